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
use crate::zk::vole::columns::{COLUMNS, tiled_chunks};
use crate::zk::vole::expander::Expander;
use crate::zk::vole::hash::require_equal;
use crate::zk::vole::row::Row;
use crate::zk::vole::transpose::transpose;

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
    let covered = seeds.generators.grouping.covered_bits();
    let mut keys = strings.each_ref().map(|string| Buffer::public(string.segment.blocks() * COLUMNS));
    let jobs = Queue::new(strings.iter().zip(&mut keys).enumerate().flat_map(|(number, (string, keys))| {
        tiled_chunks(keys).zip(&string.corrections).map(move |job| (number, job))
    }));
    let work = || {
        let mut hashers =
            strings.each_ref().map(|string| ColumnHasher::new(string.hash_seed, string.segment.blocks()));
        let mut expander = Expander::new(&seeds.generators, seeds.nonce);
        while let Some((number, ((chunk, tiles), corrections))) = jobs.take() {
            let start = strings[number].segment.first_block + chunk.start;
            for (tree, correction) in corrections.chunks_exact(chunk.len() * Gf128::BYTES).enumerate() {
                expander.expand_corrected(tree, start, tiles, correction, delta);
            }
            tiles.iter_mut().for_each(|tile| tile[covered..].fill(Row::default()));
            hashers[number].absorb(&chunk, tiles);
            transpose(tiles);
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
