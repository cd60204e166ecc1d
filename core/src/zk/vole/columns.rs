//! How the 128 columns of a subspace VOLE, one for each bit of Δ, are grouped and cut into chunks.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::row::{LANES, Row};
use crate::zk::field::Gf128;

pub const COLUMNS: usize = 128;
/// Blocks of each column in one message. A chunk's 128 columns stay in the second-level cache.
pub const CHUNK_BLOCKS: usize = 128;
pub const CHUNK_TILES: usize = CHUNK_BLOCKS / LANES;

/// Four blocks of every column. They become 512 tags where they lie, within the first-level cache.
pub type Tile = [Row; COLUMNS];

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

    /// The columns from here on belong to no group, and are zero.
    pub fn covered_bits(self) -> usize {
        COLUMNS.min(self.count * self.depth)
    }

    /// Which bits of Δ, and so which columns, a group covers.
    #[inline]
    pub fn bits(self, group: usize) -> Range<usize> {
        group * self.depth..COLUMNS.min((group + 1) * self.depth)
    }
}

/// Blocks in a column: enough for `count` correlations, and at least one more to mask the check.
pub fn column_blocks(count: usize) -> usize {
    (count.div_ceil(COLUMNS) + 1).next_multiple_of(LANES)
}

pub fn chunks(blocks: usize) -> impl Iterator<Item = Range<usize>> {
    (0..blocks).step_by(CHUNK_BLOCKS).map(move |start| start..blocks.min(start + CHUNK_BLOCKS))
}

/// The chunks of some columns, each with its tiles.
pub fn tiled_chunks(columns: &mut [Gf128]) -> impl Iterator<Item = (Range<usize>, &mut [Tile])> {
    chunks(columns.len() / COLUMNS).zip(cast_slice_mut(columns).chunks_mut(CHUNK_TILES))
}
