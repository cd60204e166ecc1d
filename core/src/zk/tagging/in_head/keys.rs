//! The verifier's work: from opened seeds and corrections to keys that have passed the consistency check.

use bytemuck::bytes_of;
use bytes::Bytes;

use super::segment::{Response, Segment, helpers_for};
use super::trees::Seeds;
use crate::zk::Result;
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::field::Gf128;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::{CHUNK_BLOCKS, STRIDE, correct};
use crate::zk::vole::expander::Expander;
use crate::zk::vole::hash::require_equal;
use crate::zk::vole::row::LANES;
use crate::zk::vole::transpose::{COLUMNS, transpose};

/// What passed between the parties about one string.
pub struct Committed {
    pub segment: Segment,
    /// For each chunk, exactly `correction_bytes`.
    pub corrections: Vec<Bytes>,
    pub hash_seed: Gf128,
    pub response: Response,
}

/// A key for each bit of each segment. With Δ open, the prover could compute them too, so they are not wiped.
pub fn checked_keys<const N: usize>(
    seeds: &Seeds,
    delta: Gf128,
    strings: &[Committed; N],
) -> Result<[Buffer; N]> {
    let trees = seeds.generators.grouping;
    let mut keys = strings.each_ref().map(|string| Buffer::public(string.segment.blocks() * COLUMNS));
    let jobs = Queue::new(strings.iter().zip(&mut keys).enumerate().flat_map(|(number, (string, keys))| {
        let chunks = string.segment.chunks().zip(&string.corrections);
        chunks.zip(keys.chunks_mut(CHUNK_BLOCKS * COLUMNS)).map(move |job| (number, job))
    }));
    let work = || {
        let mut hashers =
            strings.each_ref().map(|string| ColumnHasher::new(string.hash_seed, string.segment.blocks()));
        let mut expander = Expander::new(&seeds.generators, seeds.nonce);
        let mut columns = Buffer::zeroed(COLUMNS * STRIDE);
        while let Some((number, ((chunk, corrections), keys))) = jobs.take() {
            let place = strings[number].segment.place(&chunk);
            for (tree, correction) in corrections.chunks_exact(chunk.len() * Gf128::BYTES).enumerate() {
                expander.expand(tree, &place, columns.rows_mut(), STRIDE / LANES);
                correct(columns.rows_mut(), trees.bits(tree), correction, delta);
            }
            hashers[number].absorb(&chunk, &columns);
            transpose(&columns, STRIDE, keys);
        }
        hashers
    };
    let blocks = strings.iter().map(|string| string.segment.blocks()).sum();
    let (hashers, helped) = with_helpers(helpers_for(blocks), work, work);
    for (number, (mut hasher, Committed { response, .. })) in hashers.into_iter().zip(strings).enumerate() {
        helped.iter().for_each(|others| hasher.merge(&others[number]));
        hasher.remove_bits(response.hashed_bits, delta);
        let expected = Response::new(response.hashed_bits, &hasher);
        require_equal(bytes_of(&expected), bytes_of(response), "corrections' consistency check")?;
    }
    drop(jobs);
    Ok(keys)
}
