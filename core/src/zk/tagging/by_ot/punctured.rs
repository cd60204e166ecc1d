//! The prover's half of one batch: trees that each lack a leaf, the bits that they stand for, and their check.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::plan::{Batch, RESERVED};
use crate::zk::field::{Gf128, pack, with_multiplier};
use crate::zk::vole::batch::{FOREST, MASK, Public, holes, path};
use crate::zk::vole::buffer::Authenticated;
use crate::zk::vole::coin::Seed;
use crate::zk::vole::ggm::{self, Corrections};
use crate::zk::vole::hash::{Digest, require_equal};
use crate::zk::vole::lpn::{self, DIMENSION, SecretBits};
use crate::zk::vole::prg::random_block;
use crate::zk::vole::weights::WeightedSum;
use crate::zk::{Channel, Result};

pub struct PuncturedTrees {
    batch: Batch,
    public: Public,
    base: Authenticated,
    secret_bits: Box<Zeroizing<SecretBits>>,
    corrections: Vec<Corrections>,
    /// Secret until the last correction has arrived.
    challenge: Zeroizing<Gf128>,
    sum: WeightedSum,
    weighted_leaves: Zeroizing<Gf128>,
    response: Option<Digest>,
}

impl PuncturedTrees {
    pub fn new(batch: Batch, seed: &Seed, base: Authenticated) -> Self {
        let mut secret_bits = Box::new(Zeroizing::new([0; DIMENSION]));
        for (row, entry) in secret_bits.iter_mut().enumerate() {
            *entry = lpn::row_bits(&base.bits, row);
        }
        let challenge = Zeroizing::new(random_block());
        Self {
            batch,
            public: Public::new(seed, batch.number),
            secret_bits,
            corrections: Vec::with_capacity(batch.forests),
            sum: WeightedSum::new(*challenge),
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
        for forests in self.batch.messages() {
            let message =
                channel.receive_exact(forests.len() * size_of::<Corrections>(), "tree correction")?;
            let corrections = message.chunks_exact(size_of::<Corrections>());
            self.corrections.extend(corrections.map(pod_read_unaligned::<Corrections>));
            for forest in forests {
                weighted_holes += self.sum.weight_of_holes(forest, &Zeroizing::new(holes(bits, forest)));
            }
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
            lpn::write_noise_bits(&Zeroizing::new(holes(&self.base.bits, forest)), bits);
            for (row, indices) in self.public.matrix.rows(forest).iter().enumerate() {
                lpn::encode_bits(row, indices, &self.secret_bits, bits);
            }
        }
    }

    /// The MACs of `forests`. The check passes only if each forest was expanded just once.
    pub fn expand(&mut self, forests: Range<usize>, macs: &mut [Gf128]) {
        let Self { public, base, sum, .. } = self;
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
            let rows = public.matrix.rows(forest);
            with_multiplier!(
                |m| lpn::encode(rows, &base.macs, leaves, |row, _, noise| sum.add_row(m, row, noise))
            );
            *self.weighted_leaves += sum.finish(forest);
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
