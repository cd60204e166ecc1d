//! The part of the seeds' streams that commits one string, and has a consistency check of its own.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::labels;
use crate::zk::field::Gf128;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::{CHUNK_BLOCKS, Grouping, chunks, column_blocks};
use crate::zk::vole::hash::Digest;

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

    /// Ranges of blocks, counted from the segment's start.
    pub fn chunks(self) -> impl Iterator<Item = Range<usize>> {
        chunks(self.blocks())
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
}
