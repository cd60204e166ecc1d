//! One batch of Ferret: what each part of its base is for, and its public values.

use std::array::from_fn;
use std::ops::Range;

use bytemuck::bytes_of;

use super::coin::Seed;
use super::ggm::{DEPTH, Holes, LEAVES, LevelKeys};
use super::hash::{Digest, hash};
use super::lpn::{self, DIMENSION, Matrix};
use super::prg::Cipher;
use super::row::LANES;
use crate::labels;
use crate::zk::field::Gf128;

/// Correlations that one forest yields.
pub const FOREST: usize = LEAVES * LANES;
/// The LPN secrets' place in a batch's base.
pub const SECRET: Range<usize> = 0..DIMENSION * LANES;
/// The place of the correlations that mask the consistency check.
pub const MASK: Range<usize> = SECRET.end..SECRET.end + 128;

/// The place of the correlations that pick one forest's noise positions.
pub const fn path(forest: usize) -> Range<usize> {
    let start = MASK.end + forest * DEPTH * LANES;
    start..start + DEPTH * LANES
}

/// The place of one forest in a batch's output.
pub const fn leaves(forest: usize) -> Range<usize> {
    forest * FOREST..(forest + 1) * FOREST
}

pub const fn base_length(forests: usize) -> usize {
    path(forests).start.next_multiple_of(128)
}

/// The base's bits are random already, so they serve as the noise positions with no message.
pub fn holes(bits: &[u64], forest: usize) -> Holes {
    let first_row = path(forest).start / LANES;
    from_fn(|lane| {
        let turn = |level| usize::from(lpn::row_bits(bits, first_row + level) >> lane & 1);
        (0..DEPTH).fold(0, |hole, level| hole | turn(level) << level)
    })
}

/// What both parties derive from the tossed seed for one batch.
pub struct Public {
    pub matrix: Matrix,
    level_keys: Cipher,
    salt: [Gf128; 2],
}

impl Public {
    pub fn new(seed: &Seed, number: u64) -> Self {
        let [matrix, level_keys, salt @ ..]: [Gf128; 4] =
            hash(labels::FERRET_BATCH, &[seed, &number.to_le_bytes()]);
        Self { matrix: Matrix::new(matrix), level_keys: Cipher::new(level_keys), salt }
    }

    pub fn level_keys(&self, forest: usize) -> LevelKeys {
        let mut keys = LevelKeys::default();
        self.level_keys.fill(forest, 0, &mut keys);
        keys
    }

    pub fn digest(&self, weighted_leaves: Gf128) -> Digest {
        hash(labels::FERRET_CHECK, &[bytes_of(&self.salt), bytes_of(&weighted_leaves)])
    }
}
