//! The random linear hash of Ferret's consistency check.
//!
//! Leaf 64·i + j of a batch weighs χ = a_i·b_j. The hash of a difference is a non-zero polynomial of degree 2 in
//! the a and b, so it vanishes with probability 2/2^128. A forest's weights take 32 AES blocks in place of 2048.

#[cfg(target_arch = "x86_64")]
mod clmul;

use bytemuck::{cast_slice, cast_slice_mut};
use zeroize::Zeroizing;

use super::batch::FOREST;
use super::ggm::Holes;
use super::lpn::{Rows, Secret};
use super::prg::Cipher;
use super::row::{LANES, Row};
use crate::zk::field::{Gf128, inner_product};

const RUN: usize = 64;
const RUN_ROWS: usize = RUN / LANES;
const RUNS: usize = FOREST / RUN;
const OUTER_STREAM: usize = 0;
const INNER_STREAM: usize = 1;

/// The χ of one batch.
pub struct Weights {
    cipher: Cipher,
    inner: [Gf128; RUN],
}

impl Weights {
    pub fn new(challenge: Gf128) -> Self {
        let (cipher, mut inner) = (Cipher::new(challenge), [Gf128::ZERO; RUN]);
        cipher.fill(INNER_STREAM, 0, &mut inner);
        Self { cipher, inner }
    }

    /// Σ χ·leaf over one forest. The leaves stay as they are.
    pub fn weigh(&self, forest: usize, leaves: &mut [Gf128]) -> Gf128 {
        self.weigh_and(forest, cast_slice_mut(leaves), |_, _| ())
    }

    /// The same, while it turns the leaves into MACs or keys. The products fill the encoding's waits for the cache.
    pub fn weigh_and_encode(
        &self,
        forest: usize,
        leaves: &mut [Gf128],
        rows: &Rows,
        secret: Secret,
    ) -> Gf128 {
        self.weigh_and(
            forest,
            cast_slice_mut(leaves),
            #[inline(always)]
            |number, row| secret.encode_row(rows, number, row),
        )
    }

    /// Each row, once weighed, goes to `then` with its number.
    fn weigh_and(&self, forest: usize, leaves: &mut [Row], then: impl FnMut(usize, &mut Row)) -> Gf128 {
        let (mut outer, mut sums) = ([Gf128::ZERO; RUNS], Zeroizing::new([Gf128::ZERO; RUNS]));
        self.cipher.fill(OUTER_STREAM, forest * RUNS, &mut outer);
        self.weigh_runs(leaves, &mut sums, then);
        inner_product(&outer, &*sums)
    }

    fn weigh_runs(
        &self,
        leaves: &mut [Row],
        sums: &mut [Gf128; RUNS],
        mut then: impl FnMut(usize, &mut Row),
    ) {
        #[cfg(target_arch = "x86_64")]
        if let Some(clmul) = clmul::Clmul::detect() {
            return clmul.weigh_runs(&self.inner, leaves, sums, then);
        }
        for (run, (sum, rows)) in sums.iter_mut().zip(leaves.chunks_exact_mut(RUN_ROWS)).enumerate() {
            *sum = inner_product(&self.inner, cast_slice(rows));
            (run * RUN_ROWS..).zip(rows).for_each(|(number, row)| then(number, row));
        }
    }

    /// Σ χ over one forest's holes.
    pub fn weight_of_holes(&self, forest: usize, holes: &Holes) -> Gf128 {
        (0..LANES).map(|lane| self.weight(forest, holes[lane] * LANES + lane)).sum()
    }

    /// Recomputed and not looked up, because `leaf` is secret.
    pub fn weight(&self, forest: usize, leaf: usize) -> Gf128 {
        self.cipher.block(OUTER_STREAM, forest * RUNS + leaf / RUN)
            * self.cipher.block(INNER_STREAM, leaf % RUN)
    }
}
