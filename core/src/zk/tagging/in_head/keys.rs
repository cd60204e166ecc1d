//! The verifier's work: from opened seeds and corrections to keys that have passed the consistency check.

use bytes::Bytes;

use super::segment::{Response, Segment, Window, helpers_for};
use super::trees::Seeds;
use crate::zk::Result;
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::field::Gf128;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::COLUMNS;
use crate::zk::vole::expander::Expander;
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

/// A key for each bit of each segment.
pub fn checked_keys<const N: usize>(
    seeds: &Seeds,
    delta: Gf128,
    strings: &[Committed; N],
) -> Result<[Buffer; N]> {
    let mut hashers = strings.each_ref().map(|string| string.segment.hasher(string.hash_seed));
    let windows = strings.each_ref().map(|string| (string.segment.whole(), string.corrections.as_slice()));
    let keys = unchecked_keys(seeds, delta, windows, &mut hashers);
    strings.iter().zip(&mut hashers).try_for_each(|(string, hasher)| string.response.check(hasher, delta))?;
    Ok(keys)
}

/// A key for each bit of each window, from its chunks' corrections. Its columns are added to its hasher, and the keys
/// mean nothing until the string's response has been checked against that.
///
/// With Δ open, the prover could compute the keys too, so they are not wiped.
pub fn unchecked_keys<const N: usize>(
    seeds: &Seeds,
    delta: Gf128,
    windows: [(Window, &[Bytes]); N],
    hashers: &mut [ColumnHasher; N],
) -> [Buffer; N] {
    let covered = seeds.generators.grouping.covered_bits();
    let mut keys = windows.map(|(window, _)| Buffer::public(window.blocks() * COLUMNS));
    let jobs = Queue::new(keys.iter_mut().enumerate().flat_map(|(number, keys)| {
        let (window, corrections) = windows[number];
        window.tiled(keys).zip(corrections).map(move |job| (number, job))
    }));
    let work = || {
        let mut hashers = hashers.each_ref().map(ColumnHasher::fork);
        let mut expander = Expander::new(&seeds.generators, seeds.nonce);
        while let Some((number, ((chunk, tiles), corrections))) = jobs.take() {
            let start = windows[number].0.segment.first_block + chunk.start;
            for (tree, correction) in corrections.chunks_exact(chunk.len() * Gf128::BYTES).enumerate() {
                expander.expand_corrected(tree, start, tiles, correction, delta);
            }
            tiles.iter_mut().for_each(|tile| tile[covered..].fill(Row::default()));
            hashers[number].absorb(&chunk, tiles);
            transpose(tiles);
        }
        hashers
    };
    let blocks = windows.iter().map(|(window, _)| window.blocks()).sum();
    let (own, helped) = with_helpers(helpers_for(blocks), work, work);
    for parts in helped.iter().chain([&own]) {
        hashers.iter_mut().zip(parts).for_each(|(hasher, part)| hasher.merge(part));
    }
    drop(jobs);
    keys
}
