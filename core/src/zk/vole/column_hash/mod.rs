//! The linear universal hash by which a prover shows that all columns share one bit string.

#[cfg(target_arch = "x86_64")]
mod clmul;

use std::ops::Range;

use bytemuck::{cast_slice, must_cast};
use zeroize::Zeroizing;

use super::columns::{CHUNK_BLOCKS, COLUMNS, Tile, chunks};
use super::hash::{Digest, hash};
use super::prg::{WeightSeed, WeightStream};
use super::row::{LANES, bit_mask};
use crate::zk::field::{Gf128, Multiplier, Wide, inner_product, with_multiplier};
use crate::zk::tally;

/// Hashes each column alone, to Σ χ_i·block_i in GF(2^128). Chunks may come in any order.
pub struct ColumnHasher {
    seed: WeightSeed,
    stream: WeightStream,
    blocks: usize,
    weights: [Gf128; CHUNK_BLOCKS],
    sums: Zeroizing<[Gf128; COLUMNS]>,
}

impl ColumnHasher {
    pub fn new(seed: impl Into<WeightSeed>, blocks: usize) -> Self {
        let (seed, sums) = (seed.into(), Zeroizing::new([Gf128::ZERO; COLUMNS]));
        Self { seed, stream: WeightStream::new(seed), blocks, weights: [Gf128::ZERO; CHUNK_BLOCKS], sums }
    }

    /// The same hash, of nothing yet, for another thread.
    pub fn fork(&self) -> Self {
        Self::new(self.seed, self.blocks)
    }

    fn draw_weights(&mut self, chunk: &Range<usize>) {
        let weights = &mut self.weights[..chunk.len()];
        self.stream.fill(chunk.start as u64, weights);
        if chunk.end == self.blocks {
            // The last block is thrown away. With a fixed weight it hides the others under any seed.
            weights[chunk.len() - 1] = Gf128::ONE;
        }
    }

    /// Hashes one chunk of every column, and returns the weights that it used.
    pub fn absorb(&mut self, chunk: &Range<usize>, tiles: &[Tile]) -> &[Gf128] {
        self.draw_weights(chunk);
        let weights = &self.weights[..chunk.len()];
        tally::products(chunk.len() * COLUMNS);
        add_weighted(&mut self.sums, weights.as_chunks().0, tiles);
        weights
    }

    /// The hash of one whole column, which is kept apart from the others.
    pub fn hash_of(&mut self, column: &[Gf128]) -> Gf128 {
        chunks(self.blocks).fold(Gf128::ZERO, |sum, chunk| {
            self.draw_weights(&chunk);
            sum + inner_product(&self.weights[..chunk.len()], &column[chunk])
        })
    }

    /// Takes in the chunks that `other` has hashed.
    pub fn merge(&mut self, other: &Self) {
        self.sums.iter_mut().zip(&*other.sums).for_each(|(sum, &term)| *sum += term);
    }

    /// Turns the hashes of the verifier's columns into those of the prover's, given the hash of its bits.
    pub fn remove_bits(&mut self, hashed_bits: Gf128, delta: Gf128) {
        for (bit, sum) in self.sums.iter_mut().enumerate() {
            *sum += hashed_bits & bit_mask(delta, bit);
        }
    }

    pub fn digest(&self, label: &str) -> Digest {
        hash(label, &[cast_slice(&*self.sums)])
    }
}

fn add_weighted(sums: &mut [Gf128; COLUMNS], weights: &[[Gf128; LANES]], tiles: &[Tile]) {
    #[cfg(target_arch = "x86_64")]
    if clmul::add_weighted(sums, weights, tiles) {
        return;
    }
    let mut unreduced = Zeroizing::new([Wide::default(); COLUMNS]);
    with_multiplier!(|m| for (tile, weights) in tiles.iter().zip(weights) {
        for (sum, &row) in unreduced.iter_mut().zip(tile) {
            let blocks: [Gf128; LANES] = must_cast(row);
            *sum = weights.iter().zip(blocks).fold(*sum, |sum, (&weight, block)| sum + m.wide(weight, block));
        }
    });
    sums.iter_mut().zip(&*unreduced).for_each(|(sum, term)| *sum += term.reduce());
}
