//! The random linear hash of Ferret's consistency check.
//!
//! Leaf 64·i + j of a batch weighs χ = a_i·b_j. The hash of a difference is a non-zero polynomial of degree 2 in
//! the a and b, so it vanishes with probability 2/2^128. A forest's weights take 32 AES blocks in place of 2048.

use zeroize::Zeroizing;

use super::batch::FOREST;
use super::ggm::Holes;
use super::lpn::Lanes;
use super::prg::Cipher;
use super::row::LANES;
use crate::zk::field::{Gf128, Multiplier, Wide, inner_product, with_multiplier};

const RUN: usize = 64;
const RUNS: usize = FOREST / RUN;
const OUTER_STREAM: usize = 0;
const INNER_STREAM: usize = 1;

/// A running Σ χ·leaf, one forest at a time.
pub struct WeightedSum {
    cipher: Cipher,
    inner: [Gf128; RUN],
    runs: Zeroizing<[Wide; RUNS]>,
}

impl WeightedSum {
    pub fn new(challenge: Gf128) -> Self {
        let (cipher, mut inner) = (Cipher::new(challenge), [Gf128::ZERO; RUN]);
        cipher.fill(INNER_STREAM, 0, &mut inner);
        Self { cipher, inner, runs: Zeroizing::new([Wide::default(); RUNS]) }
    }

    #[inline(always)]
    pub fn add_row(&mut self, multiplier: impl Multiplier, row: usize, leaves: &Lanes) {
        let (run, offset) = (row * LANES / RUN, row * LANES % RUN);
        let mut sum = self.runs[run];
        for (&weight, &leaf) in self.inner[offset..offset + LANES].iter().zip(leaves) {
            sum += multiplier.wide(weight, leaf);
        }
        self.runs[run] = sum;
    }

    /// Returns the sum of the rows added so far, as those of `forest`, and starts again.
    pub fn finish(&mut self, forest: usize) -> Gf128 {
        let mut outer = [Gf128::ZERO; RUNS];
        self.cipher.fill(OUTER_STREAM, forest * RUNS, &mut outer);
        inner_product(&outer, &*Zeroizing::new(std::mem::take(&mut *self.runs).map(Wide::reduce)))
    }

    /// Σ χ·leaf over one whole forest.
    pub fn weigh(&mut self, forest: usize, leaves: &[Gf128]) -> Gf128 {
        with_multiplier!(|m| for (run, leaves) in self.runs.iter_mut().zip(leaves.as_chunks::<RUN>().0) {
            *run =
                self.inner.iter().zip(leaves).fold(*run, |sum, (&weight, &leaf)| sum + m.wide(weight, leaf));
        });
        self.finish(forest)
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
