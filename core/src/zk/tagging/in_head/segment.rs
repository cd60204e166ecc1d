//! The part of the seeds' streams that commits one string, and has a consistency check of its own.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::labels;
use crate::zk::Result;
use crate::zk::field::Gf128;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::{CHUNK_BLOCKS, COLUMNS, Grouping, Tile, chunks, column_blocks, tiled_chunks};
use crate::zk::vole::hash::{Digest, require_equal};
use crate::zk::vole::prg::WeightSeed;

/// More threads than this wait for memory or for the one that sends.
const MOST_HELPERS: usize = 3;

/// The string's blocks, then zeros, then one random block that masks the check.
#[derive(Clone, Copy)]
pub struct Segment {
    /// The length of the string.
    pub bits: usize,
    /// Where it starts in the streams.
    pub first_block: usize,
}

impl Segment {
    pub fn first(bits: usize) -> Self {
        Self { bits, first_block: 0 }
    }

    pub fn followed_by(self, bits: usize) -> Self {
        Self { bits, first_block: self.first_block + self.blocks() }
    }

    pub fn blocks(self) -> usize {
        column_blocks(self.bits)
    }

    pub fn hasher(self, seed: impl Into<WeightSeed>) -> ColumnHasher {
        ColumnHasher::new(seed, self.blocks())
    }

    pub fn whole(self) -> Window {
        Window { segment: self, start: 0, end: self.blocks() }
    }

    /// Cuts it into windows of so many of the string's bits, a multiple of a chunk's. The last has the mask too.
    pub fn windows(self, bits: usize) -> impl Iterator<Item = Window> {
        (0..self.bits).step_by(bits).map(move |start| Window {
            segment: self,
            start: start / COLUMNS,
            end: if start + bits < self.bits { (start + bits) / COLUMNS } else { self.blocks() },
        })
    }
}

/// Consecutive chunks of a segment. Blocks are counted from the segment's start.
#[derive(Clone, Copy)]
pub struct Window {
    pub segment: Segment,
    pub start: usize,
    end: usize,
}

impl Window {
    pub fn blocks(self) -> usize {
        self.end - self.start
    }

    /// How many of the string's bits it holds.
    pub fn bits(self) -> usize {
        self.segment.bits.min(self.end * COLUMNS) - self.start * COLUMNS
    }

    pub fn is_last(self) -> bool {
        self.end == self.segment.blocks()
    }

    pub fn chunks(self) -> impl Iterator<Item = Range<usize>> {
        chunks(self.blocks()).map(move |chunk| self.start + chunk.start..self.start + chunk.end)
    }

    /// The chunks, each with its tiles of the window's `columns`.
    pub fn tiled(self, columns: &mut [Gf128]) -> impl Iterator<Item = (Range<usize>, &mut [Tile])> {
        self.chunks().zip(tiled_chunks(columns).map(|(_, tiles)| tiles))
    }
}

/// A chunk's corrections are its blocks for one tree after another.
pub fn correction_bytes(trees: Grouping, chunk: &Range<usize>) -> usize {
    trees.count * chunk.len() * Gf128::BYTES
}

/// How many helpers this many blocks keep busy for longer than they take to start.
pub fn helpers_for(blocks: usize) -> usize {
    (blocks.saturating_sub(CHUNK_BLOCKS / 2) / CHUNK_BLOCKS).min(MOST_HELPERS)
}

/// The prover's claim that every tree was corrected to the same string.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Response {
    pub hashed_bits: Gf128,
    pub hashed_columns: Digest,
}

impl Response {
    pub fn new(hashed_bits: Gf128, columns: &ColumnHasher) -> Self {
        Self { hashed_bits, hashed_columns: columns.digest(labels::IN_HEAD_CHECK) }
    }

    /// Holds the claim to the hashes of all the verifier's columns.
    pub fn check(&self, columns: &mut ColumnHasher, delta: Gf128) -> Result<()> {
        columns.remove_bits(self.hashed_bits, delta);
        let expected = Self::new(self.hashed_bits, columns);
        require_equal(&expected.hashed_columns, &self.hashed_columns, "corrections' consistency check")
    }
}
