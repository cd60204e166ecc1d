//! How the 128 columns of a subspace VOLE, one for each bit of Δ, are grouped and cut into chunks.

use std::ops::Range;

use super::row::{LANES, Row, bit_mask};
use super::simd::vectorised;
use super::transpose::COLUMNS;
use crate::zk::field::Gf128;

/// Blocks of each column in one message. A chunk's 128 columns stay in the second-level cache.
pub const CHUNK_BLOCKS: usize = 128;
/// One cache line of slack keeps the columns out of each other's cache sets.
pub const STRIDE: usize = CHUNK_BLOCKS + LANES;

/// Cuts the low bits of Δ into `count` groups of `depth` bits. The last is shorter if Δ ends first.
#[derive(Clone, Copy)]
pub struct Grouping {
    pub count: usize,
    pub depth: usize,
}

impl Grouping {
    /// Groups for all of Δ.
    pub const fn covering(depth: usize) -> Self {
        Self { count: COLUMNS.div_ceil(depth), depth }
    }

    /// Which bits of Δ, and so which columns, a group covers.
    pub fn bits(self, group: usize) -> Range<usize> {
        group * self.depth..COLUMNS.min((group + 1) * self.depth)
    }
}

/// Blocks in a column: enough for `count` correlations, and at least one more to mask the check.
pub fn column_blocks(count: usize) -> usize {
    (count.div_ceil(COLUMNS) + 1).next_multiple_of(LANES)
}

pub fn chunks(blocks: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    (0..blocks).step_by(CHUNK_BLOCKS).map(move |start| start..blocks.min(start + CHUNK_BLOCKS))
}

/// Copies one chunk's columns, stored end to end, to [`STRIDE`] blocks apart.
pub fn spread(stored: &[Gf128], columns: &mut [Gf128]) {
    let length = stored.len() / COLUMNS;
    for (column, stored) in columns.chunks_exact_mut(STRIDE).zip(stored.chunks_exact(length)) {
        column[..length].copy_from_slice(stored);
    }
}

/// Adds a group's correction to those of its columns, [`STRIDE`] blocks apart, whose bit of Δ is set.
pub fn correct(columns: &mut [Row], bits: Range<usize>, correction: &[u8], delta: Gf128) {
    vectorised(
        #[inline(always)]
        || {
            for bit in bits {
                let mask = Row::splat(bit_mask(delta, bit));
                let column = &mut columns[bit * STRIDE / LANES..];
                for (row, bytes) in column.iter_mut().zip(correction.as_chunks().0) {
                    *row ^= Row::from_bytes(bytes) & mask;
                }
            }
        },
    );
}

pub fn add_rows(sums: &mut [Row], terms: &[Row]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum ^= term;
    }
}
