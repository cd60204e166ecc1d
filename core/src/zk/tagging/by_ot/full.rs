//! The verifier's half of one batch. It grows its trees three times from their roots, and so stores no leaf: for
//! the corrections, for the check and for the keys.

use std::iter::from_fn;
use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::plan::{Batch, RESERVED};
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::field::{Gf128, pack};
use crate::zk::vole::batch::{FOREST, MASK, Public, path};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::coin::Seed;
use crate::zk::vole::ggm::{self, Corrections};
use crate::zk::vole::lpn::Secret;
use crate::zk::vole::prg::{Cipher, random_block};
use crate::zk::vole::row::Row;
use crate::zk::vole::weights::Weights;
use crate::zk::{Channel, Result};

/// With more, starting them takes as long as a message's share of the trees.
const HELPERS: usize = 3;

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

    /// Runs `job` for each of `jobs`, with room for one forest's leaves.
    fn share<J>(&self, jobs: impl Iterator<Item = J> + Send, job: impl Fn(J, &mut [Gf128]) + Sync) {
        let jobs = Queue::new(jobs);
        let work = || {
            let mut leaves = Buffer::zeroed(FOREST);
            from_fn(|| jobs.take()).for_each(|next| job(next, &mut leaves));
        };
        // The prover waits only for the first batch.
        with_helpers(if self.batch.number == 0 { HELPERS } else { 0 }, work, work);
    }

    pub fn send_corrections(&self, channel: &mut dyn Channel) -> Result<()> {
        self.batch.messages().try_for_each(|forests| {
            let mut message = vec![0; forests.len() * size_of::<Corrections>()];
            self.share(
                forests.zip(message.chunks_exact_mut(size_of::<Corrections>())),
                |(forest, bytes), leaves| {
                    bytes.copy_from_slice(bytes_of(&self.grow(forest, leaves)));
                },
            );
            channel.send(message)
        })
    }

    pub fn answer_request(&self, channel: &mut dyn Channel) -> Result<()> {
        let request = channel.receive_exact(size_of::<[Gf128; 2]>(), "tree check request")?;
        let [challenge, weighted_holes]: [Gf128; 2] = pod_read_unaligned(&request);
        let (weights, mut sums) =
            (Weights::new(challenge), Zeroizing::new(vec![Gf128::ZERO; self.batch.forests]));
        self.share(sums.iter_mut().enumerate(), |(forest, sum), leaves| {
            self.grow(forest, leaves);
            *sum = weights.weigh(forest, leaves);
        });
        let mask = pack(&self.base[MASK]);
        let weighted_leaves =
            Zeroizing::new(mask + weighted_holes * *self.delta + sums.iter().copied().sum());
        // Hashed, because the sum itself would give Δ to a prover that lied about its holes.
        channel.send(self.public.digest(*weighted_leaves).to_vec())
    }

    /// The keys of the random bits of `forests`.
    pub fn expand(&mut self, forests: Range<usize>, keys: &mut [Gf128]) {
        for (forest, leaves) in forests.zip(keys.chunks_exact_mut(FOREST)) {
            self.grow(forest, leaves);
            Secret::new(&self.base).encode(self.public.matrix.rows(forest), cast_slice_mut(leaves));
        }
    }

    pub fn next_base(&mut self) -> Buffer {
        let mut base = Buffer::zeroed(RESERVED * FOREST);
        self.expand(0..RESERVED, &mut base);
        base
    }
}
