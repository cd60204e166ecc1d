//! The verifier's half of one batch. It grows its trees three times from their roots, and so stores no leaf: for
//! the corrections, for the check and for the keys.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::plan::{Batch, RESERVED};
use crate::zk::field::{Gf128, pack};
use crate::zk::vole::batch::{FOREST, MASK, Public, path};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::coin::Seed;
use crate::zk::vole::ggm::{self, Corrections};
use crate::zk::vole::lpn;
use crate::zk::vole::prg::{Cipher, random_block};
use crate::zk::vole::row::Row;
use crate::zk::vole::weights::WeightedSum;
use crate::zk::{Channel, Result};

pub struct FullTrees {
    batch: Batch,
    public: Public,
    base: Buffer,
    delta: Zeroizing<Gf128>,
    /// Its key is a fresh secret, so the prover can neither know nor steer a root.
    roots: Cipher,
}

impl FullTrees {
    pub fn new(batch: Batch, seed: &Seed, delta: Gf128, base: Buffer) -> Self {
        let (public, roots) = (Public::new(seed, batch.number), Cipher::new(random_block()));
        Self { batch, public, base, delta: Zeroizing::new(delta), roots }
    }

    fn grow(&self, forest: usize, leaves: &mut [Gf128]) -> Corrections {
        let mut roots = [Row::default()];
        self.roots.fill(forest, 0, cast_slice_mut(&mut roots));
        let (level_keys, path) = (self.public.level_keys(forest), cast_slice(&self.base[path(forest)]));
        ggm::expand(&level_keys, roots[0], *self.delta, path, cast_slice_mut(leaves))
    }

    pub fn send_corrections(&self, channel: &mut dyn Channel) -> Result<()> {
        let mut leaves = Buffer::zeroed(FOREST);
        self.batch.messages().try_for_each(|forests| {
            let mut message = Vec::with_capacity(forests.len() * size_of::<Corrections>());
            forests.for_each(|forest| message.extend_from_slice(bytes_of(&self.grow(forest, &mut leaves))));
            channel.send(message)
        })
    }

    pub fn answer_request(&self, channel: &mut dyn Channel) -> Result<()> {
        let request = channel.receive_exact(size_of::<[Gf128; 2]>(), "tree check request")?;
        let [challenge, weighted_holes]: [Gf128; 2] = pod_read_unaligned(&request);
        let (mut sum, mut leaves) = (WeightedSum::new(challenge), Buffer::zeroed(FOREST));
        let mut weighted_leaves = Zeroizing::new(pack(&self.base[MASK]) + weighted_holes * *self.delta);
        for forest in 0..self.batch.forests {
            self.grow(forest, &mut leaves);
            *weighted_leaves += sum.weigh(forest, &leaves);
        }
        // Hashed, because the sum itself would give Δ to a prover that lied about its holes.
        channel.send(self.public.digest(*weighted_leaves).to_vec())
    }

    /// The keys of the random bits of `forests`.
    pub fn expand(&mut self, forests: Range<usize>, keys: &mut [Gf128]) {
        for (forest, leaves) in forests.zip(keys.chunks_exact_mut(FOREST)) {
            self.grow(forest, leaves);
            lpn::encode(self.public.matrix.rows(forest), &self.base, leaves, |_, _, _| ());
        }
    }

    pub fn next_base(&mut self) -> Buffer {
        let mut base = Buffer::zeroed(RESERVED * FOREST);
        self.expand(0..RESERVED, &mut base);
        base
    }
}
