//! The prover's half of one batch: trees that each lack a leaf, the bits that they stand for, and their check.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::plan::{Batch, RESERVED};
use crate::zk::field::{Gf128, pack};
use crate::zk::vole::batch::{FOREST, MASK, Public, holes, path};
use crate::zk::vole::buffer::Authenticated;
use crate::zk::vole::coin::Seed;
use crate::zk::vole::ggm::{self, Corrections};
use crate::zk::vole::hash::{Digest, require_equal};
use crate::zk::vole::lpn::{Secret, SecretBits};
use crate::zk::vole::prg::random_block;
use crate::zk::vole::weights::Weights;
use crate::zk::{Channel, Result};

pub struct PuncturedTrees {
    batch: Batch,
    public: Public,
    base: Authenticated,
    secret_bits: SecretBits,
    corrections: Vec<Corrections>,
    /// Secret until the last correction has arrived.
    challenge: Zeroizing<Gf128>,
    weights: Weights,
    weighted_leaves: Zeroizing<Gf128>,
    response: Option<Digest>,
}

impl PuncturedTrees {
    pub fn new(batch: Batch, seed: &Seed, base: Authenticated) -> Self {
        let challenge = Zeroizing::new(random_block());
        Self {
            batch,
            public: Public::new(seed, batch.number),
            secret_bits: SecretBits::new(&base.bits),
            corrections: Vec::with_capacity(batch.forests),
            weights: Weights::new(*challenge),
            challenge,
            weighted_leaves: Zeroizing::new(pack(&base.macs[MASK])),
            response: None,
            base,
        }
    }

    /// Takes every correction, and only then reveals the weights.
    pub fn request_check(&mut self, channel: &mut dyn Channel) -> Result<()> {
        let bits = &self.base.bits;
        let mut weighted_holes: Gf128 = pod_read_unaligned(cast_slice(&bits[MASK.start / 64..MASK.end / 64]));
        for forest in 0..self.batch.forests {
            weighted_holes += self.weights.weight_of_holes(forest, &Zeroizing::new(holes(bits, forest)));
        }
        for forests in self.batch.messages() {
            let message =
                channel.receive_exact(forests.len() * size_of::<Corrections>(), "tree correction")?;
            let corrections = message.chunks_exact(size_of::<Corrections>());
            self.corrections.extend(corrections.map(pod_read_unaligned::<Corrections>));
        }
        channel.send(bytes_of(&[*self.challenge, weighted_holes]).to_vec())
    }

    /// Takes the response if it is still due. Nothing that depends on this batch's outputs may leave before that.
    pub fn await_response(&mut self, channel: &mut dyn Channel) -> Result<()> {
        if self.response.is_none() {
            let response = channel.receive_exact(size_of::<Digest>(), "tree check response")?;
            self.response = Some(pod_read_unaligned(&response));
        }
        Ok(())
    }

    /// The random bits of `forests`, which need no tree.
    pub fn bits(&mut self, forests: Range<usize>, bits: &mut [u64]) {
        for (forest, bits) in forests.zip(bits.chunks_exact_mut(FOREST / 64)) {
            let holes = Zeroizing::new(holes(&self.base.bits, forest));
            self.secret_bits.encode(self.public.matrix.rows(forest), &holes, bits);
        }
    }

    /// The MACs of `forests`. The check passes only if each forest was expanded just once.
    pub fn expand(&mut self, forests: Range<usize>, macs: &mut [Gf128]) {
        let Self { public, base, weights, .. } = self;
        for (forest, leaves) in forests.zip(macs.chunks_exact_mut(FOREST)) {
            let holes = Zeroizing::new(holes(&base.bits, forest));
            let (level_keys, path) = (public.level_keys(forest), cast_slice(&base.macs[path(forest)]));
            ggm::expand_punctured(
                &level_keys,
                &holes,
                path,
                &self.corrections[forest],
                cast_slice_mut(leaves),
            );
            let (rows, secret) = (public.matrix.rows(forest), Secret::new(&base.macs));
            *self.weighted_leaves += weights.weigh_and_encode(forest, leaves, rows, secret);
        }
    }

    pub fn next_base(&mut self) -> Authenticated {
        let mut base = Authenticated::zeroed(RESERVED * FOREST);
        self.bits(0..RESERVED, &mut base.bits);
        self.expand(0..RESERVED, &mut base.macs);
        base
    }

    pub fn check(self) -> Result<()> {
        let response = self.response.as_ref().map_or(&[][..], |response| response);
        require_equal(&self.public.digest(*self.weighted_leaves), response, "single-point consistency check")
    }
}
