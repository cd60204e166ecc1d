//! Expands a base of correlations tenfold and more: Yang, Weng, Lan, Zhang and Wang, "Ferret" (CCS 2020),
//! with regular noise and one consistency check for all trees.
//!
//! The verifier's leaves v and the prover's w should differ by Δ at the holes alone. Once every tree is fixed,
//! the prover picks weights χ and reveals Σ χ_hole under a mask. The verifier must then show that it knows
//! Σ χ·w. Until then the leaves wait in the output, where they are weighed and encoded in one pass.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::EXHAUSTED;
use super::plan::{Batch, Schedule};
use crate::zk::field::{Gf128, pack};
use crate::zk::vole::batch::{self, FOREST, MASK, Public, holes};
use crate::zk::vole::buffer::{Authenticated, Buffer};
use crate::zk::vole::coin::Seed;
use crate::zk::vole::ggm::{self, Corrections};
use crate::zk::vole::hash::{Digest, require_equal};
use crate::zk::vole::lpn::{Secret, SecretBits};
use crate::zk::vole::prg::random_block;
use crate::zk::vole::row::Row;
use crate::zk::vole::weights::Weights;
use crate::zk::{Channel, Result};

/// Little enough work that the prover runs close behind the verifier.
const FORESTS_PER_MESSAGE: usize = 32;

pub struct Prover {
    base: Authenticated,
    seed: Seed,
    schedule: Schedule,
}

impl Prover {
    pub fn new(base: Authenticated, seed: Seed, schedule: Schedule) -> Self {
        Self { base, seed, schedule }
    }

    /// Runs one batch, and returns the part of `output` that the caller may use.
    pub fn expand(&mut self, channel: &mut dyn Channel, output: &mut Authenticated) -> Result<Range<usize>> {
        let batch = self.schedule.next().ok_or(EXHAUSTED)?;
        let mut public = Public::new(&self.seed, batch.number);
        let Authenticated { bits, macs } = &mut self.base;
        // Drawn now so that the request is ready, but secret until the last correction has arrived.
        let challenge = random_block();
        let weights = Weights::new(challenge);
        let mut weighted_holes: Gf128 = pod_read_unaligned(cast_slice(&bits[MASK.start / 64..MASK.end / 64]));
        for forests in messages(&batch) {
            let message =
                channel.receive_exact(forests.len() * size_of::<Corrections>(), "tree correction")?;
            for (forest, corrections) in forests.zip(message.chunks_exact(size_of::<Corrections>())) {
                let corrections = pod_read_unaligned(corrections);
                let holes = Zeroizing::new(holes(bits, forest));
                let (level_keys, path) = (public.level_keys(forest), cast_slice(&macs[batch::path(forest)]));
                let leaves = cast_slice_mut(&mut output.macs[batch::leaves(forest)]);
                ggm::expand_punctured(&level_keys, &holes, path, &corrections, leaves);
                weighted_holes += weights.weight_of_holes(forest, &holes);
            }
        }
        channel.send(bytes_of(&[challenge, weighted_holes]).to_vec())?;

        let mut weighted_leaves = Zeroizing::new(pack(&macs[MASK]));
        let secret_bits = SecretBits::new(bits);
        for forest in 0..batch.forests {
            let (rows, leaves) = (public.matrix.rows(forest), &mut output.macs[batch::leaves(forest)]);
            *weighted_leaves += weights.weigh_and_encode(forest, leaves, rows, Secret::new(macs));
            secret_bits.encode(
                rows,
                &Zeroizing::new(holes(bits, forest)),
                forest_bits(&mut output.bits, forest),
            );
        }
        let digest = channel.receive_exact(size_of::<Digest>(), "tree check response")?;
        require_equal(&public.digest(*weighted_leaves), &digest, "single-point consistency check")?;

        let reserved = batch.released.start;
        macs[..reserved].copy_from_slice(&output.macs[..reserved]);
        bits[..reserved / 64].copy_from_slice(&output.bits[..reserved / 64]);
        Ok(batch.released)
    }
}

pub struct Verifier {
    base: Buffer,
    seed: Seed,
    schedule: Schedule,
}

impl Verifier {
    pub fn new(base: Buffer, seed: Seed, schedule: Schedule) -> Self {
        Self { base, seed, schedule }
    }

    /// Runs one batch, and returns the part of `output` that the caller may use.
    pub fn expand(
        &mut self,
        channel: &mut dyn Channel,
        delta: Gf128,
        output: &mut Buffer,
    ) -> Result<Range<usize>> {
        let batch = self.schedule.next().ok_or(EXHAUSTED)?;
        let mut public = Public::new(&self.seed, batch.number);
        let keys = &mut self.base;
        for forests in messages(&batch) {
            let mut message = Vec::with_capacity(forests.len() * size_of::<Corrections>());
            for forest in forests {
                let (level_keys, path) = (public.level_keys(forest), cast_slice(&keys[batch::path(forest)]));
                let leaves = cast_slice_mut(&mut output[batch::leaves(forest)]);
                let corrections = ggm::expand(&level_keys, Row(rand::random()), delta, path, leaves);
                message.extend_from_slice(bytes_of(&corrections));
            }
            channel.send(message)?;
        }
        let request = channel.receive_exact(size_of::<[Gf128; 2]>(), "tree check request")?;
        let [challenge, weighted_holes]: [Gf128; 2] = pod_read_unaligned(&request);

        let weights = Weights::new(challenge);
        let mut weighted_leaves = Zeroizing::new(pack(&keys[MASK]) + weighted_holes * delta);
        for forest in 0..batch.forests {
            let (rows, leaves) = (public.matrix.rows(forest), &mut output[batch::leaves(forest)]);
            *weighted_leaves += weights.weigh_and_encode(forest, leaves, rows, Secret::new(keys));
        }
        // Hashed, because the sum itself would give Δ to a prover that lied about its holes.
        channel.send(public.digest(*weighted_leaves).to_vec())?;

        let reserved = batch.released.start;
        keys[..reserved].copy_from_slice(&output[..reserved]);
        Ok(batch.released)
    }
}

fn messages(batch: &Batch) -> impl Iterator<Item = Range<usize>> + use<> {
    let forests = batch.forests;
    (0..forests)
        .step_by(FORESTS_PER_MESSAGE)
        .map(move |start| start..forests.min(start + FORESTS_PER_MESSAGE))
}

fn forest_bits(bits: &mut [u64], forest: usize) -> &mut [u64] {
    &mut bits[forest * FOREST / 64..][..FOREST / 64]
}
