//! The prover's work on one string: from seeds to corrections and columns, and from columns to MACs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::mpsc;

use bytemuck::cast_slice;
use zeroize::Zeroizing;

use super::segment::{Segment, Window, correction_bytes, helpers_for};
use super::trees::Seeds;
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::field::Gf128;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::COLUMNS;
use crate::zk::vole::expander::Expander;
use crate::zk::vole::prg::random_block;
use crate::zk::vole::simd::vectorised;
use crate::zk::vole::transpose::transpose;
use crate::zk::{Result, Tape};

/// The blocks that a segment commits.
pub struct Padded(Zeroizing<Vec<Gf128>>);

impl Padded {
    pub fn new(segment: Segment, string: &Tape) -> Self {
        let mut blocks = Zeroizing::new(vec![Gf128::ZERO; segment.blocks()]);
        for (block, position) in blocks.iter_mut().zip((0..segment.bits as u64).step_by(COLUMNS)) {
            *block = Gf128::new(string.wide_window(position));
        }
        blocks[segment.blocks() - 1] = random_block();
        Self(blocks)
    }

    pub fn hash(&self, hasher: &mut ColumnHasher) -> Gf128 {
        hasher.hash_of(&self.0)
    }
}

/// One chunk of every tree's u.
pub struct Pads {
    pub chunk: Range<usize>,
    bytes: Zeroizing<Vec<u8>>,
}

impl Pads {
    /// What moves each tree's u onto the string.
    pub fn into_corrections(mut self, string: &Padded) -> Vec<u8> {
        let string: &[u8] = cast_slice(&string.0[self.chunk]);
        vectorised(
            #[inline(always)]
            || {
                for pad in self.bytes.chunks_exact_mut(string.len()) {
                    pad.iter_mut().zip(string).for_each(|(pad, bits)| *pad ^= bits);
                }
            },
        );
        std::mem::take(&mut self.bytes)
    }
}

/// The prover's columns, in tiles. They do not depend on the string.
pub struct Columns {
    window: Window,
    stored: Buffer,
}

impl Columns {
    /// Gives `deliver` each chunk's pads, in order and on this thread, while later ones are being made.
    pub fn expand(
        seeds: &Seeds,
        window: Window,
        mut deliver: impl FnMut(Pads) -> Result<()>,
    ) -> Result<Self> {
        let mut stored = Buffer::zeroed(window.blocks() * COLUMNS);
        let jobs = Queue::new(window.tiled(&mut stored));
        let trees = seeds.generators.grouping;
        let worker = || {
            let (mut expander, jobs) = (Expander::new(&seeds.generators, seeds.nonce), &jobs);
            std::iter::from_fn(move || {
                let (chunk, tiles) = jobs.take()?;
                let mut bytes = Zeroizing::new(Vec::with_capacity(correction_bytes(trees, &chunk)));
                for tree in 0..trees.count {
                    let pad = expander.expand(tree, window.segment.first_block + chunk.start, tiles);
                    bytes.extend_from_slice(cast_slice(pad));
                }
                Some(Pads { chunk, bytes })
            })
        };
        let (made, from_helpers) = mpsc::channel();
        let (mut waiting, mut next) = (BTreeMap::new(), window.start);
        let mut deliver_ready = |own: Option<Pads>| {
            waiting.extend(from_helpers.try_iter().chain(own).map(|pads: Pads| (pads.chunk.start, pads)));
            while let Some(pads) = waiting.remove(&next) {
                next = pads.chunk.end;
                deliver(pads)?;
            }
            Ok(())
        };
        let lead = || {
            let delivered = worker().try_for_each(|pads| deliver_ready(Some(pads)));
            // After a failure, this stops the helpers.
            while jobs.take().is_some() {}
            delivered
        };
        let help = || worker().for_each(|pads| made.send(pads).expect("the receiver outlives the helpers"));
        // The work doubles with each level of the trees, and at depth 5 a chunk outlasts the start of a thread.
        with_helpers(helpers_for((window.blocks() << trees.depth) >> 5), lead, help).0?;
        deliver_ready(None)?;
        drop(jobs);
        Ok(Self { window, stored })
    }

    /// Adds the columns to `hasher`, and turns them into a MAC for each bit of the window.
    pub fn into_macs(self, hasher: &mut ColumnHasher) -> Buffer {
        let Self { window, mut stored } = self;
        let jobs = Queue::new(window.tiled(&mut stored));
        let work = || {
            let mut hasher = hasher.fork();
            while let Some((chunk, tiles)) = jobs.take() {
                hasher.absorb(&chunk, tiles);
                transpose(tiles);
            }
            hasher
        };
        // A chunk takes at most a third as long here as it took to expand.
        let (own, helped) = with_helpers(helpers_for(window.blocks() / 3), work, work);
        helped.iter().chain([&own]).for_each(|part| hasher.merge(part));
        drop(jobs);
        stored
    }
}
