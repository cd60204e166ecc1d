//! Correlations from all-but-one OTs: Roy, "SoftSpokenOT" (CRYPTO 2022), with the repetition code.
//!
//! Each group's seeds expand to a string u and to columns. The prover moves every group's u onto the first
//! group's, and shows that it did. Read across the 128 columns, the strings are MACs and keys.

use std::array::from_fn;
use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use zeroize::Zeroizing;

use super::buffer::{Authenticated, Buffer};
use super::column_hash::ColumnHasher;
use super::columns::{CHUNK_BLOCKS, COLUMNS, Tile, chunks, column_blocks, tiled_chunks};
use super::expander::{Expander, Generators};
use super::hash::{Digest, require_equal};
use super::pprf::{GROUPING, GROUPS, Leaves, group_bits};
use super::prg::random_block;
use super::row::{Row, bit_mask};
use super::simd::vectorised;
use super::transpose::transpose;
use crate::labels;
use crate::zk::field::{Gf128, inner_product};
use crate::zk::{Channel, Result};

fn message_bytes(chunk: &Range<usize>) -> usize {
    (GROUPS - 1) * chunk.len() * size_of::<Gf128>()
}

/// The prover's correlations before the check. `macs` still holds tiles of columns.
pub struct Columns {
    pub output: Authenticated,
    count: usize,
}

/// Streams the corrections for `count` correlations, a multiple of 128.
pub fn send_columns(channel: &mut dyn Channel, leaves: &Leaves, count: usize) -> Result<Columns> {
    let blocks = column_blocks(count);
    let mut output = Authenticated::zeroed(blocks * COLUMNS);
    let generators = Generators::all(GROUPING, leaves.as_flattened());
    let mut expander = Expander::new(&generators, Gf128::ZERO);
    let mut first_sum = Buffer::zeroed(CHUNK_BLOCKS);
    for (chunk, tiles) in tiled_chunks(&mut output.macs) {
        let first_sum = &mut first_sum.rows_mut()[..tiles.len()];
        let mut message = Vec::with_capacity(message_bytes(&chunk));
        first_sum.copy_from_slice(expander.expand(0, chunk.start, tiles));
        for group in 1..GROUPS {
            let correction = expander.expand(group, chunk.start, tiles);
            add_rows(correction, first_sum);
            message.extend_from_slice(cast_slice(correction));
        }
        output.bits[2 * chunk.start..2 * chunk.end].copy_from_slice(cast_slice(first_sum));
        channel.send(message)?;
    }
    Ok(Columns { output, count })
}

impl Columns {
    pub fn answer_challenge(self, channel: &mut dyn Channel) -> Result<Authenticated> {
        let Self { mut output, count } = self;
        let seed = channel.receive_exact(size_of::<Gf128>(), "OT extension challenge")?;
        let blocks = column_blocks(count);
        let mut hasher = ColumnHasher::new(pod_read_unaligned::<Gf128>(&seed), blocks);
        let mut bits = Buffer::zeroed(CHUNK_BLOCKS);
        let mut hashed_bits = Gf128::ZERO;
        for (chunk, tiles) in tiled_chunks(&mut output.macs) {
            let bits = &mut bits[..chunk.len()];
            cast_slice_mut(bits).copy_from_slice(&output.bits[2 * chunk.start..2 * chunk.end]);
            hashed_bits += inner_product(hasher.absorb(&chunk, tiles), bits);
            transpose(tiles);
        }
        channel.send([bytes_of(&hashed_bits), &hasher.digest(labels::SOFTSPOKEN_CHECK)].concat())?;
        output.macs.truncate(count);
        output.bits.truncate(count / 64);
        Ok(output)
    }
}

/// Returns `count` keys, once the prover has shown that all columns share one bit string.
pub fn receive(channel: &mut dyn Channel, leaves: &Leaves, delta: Gf128, count: usize) -> Result<Buffer> {
    let blocks = column_blocks(count);
    let mut keys = Buffer::zeroed(blocks * COLUMNS);
    let generators = Generators::all_but_first(GROUPING, leaves.as_flattened());
    let mut expander = Expander::new(&generators, Gf128::ZERO);
    // Expanding needs nothing from the prover, so both parties do it at once, without waking each other.
    for (chunk, tiles) in tiled_chunks(&mut keys) {
        for group in 0..GROUPS {
            expander.expand(group, chunk.start, tiles);
        }
    }
    // The corrections wait until the challenge is out, so that both also hash and transpose at once.
    let receive = |chunk| channel.receive_exact(message_bytes(&chunk), "OT extension correction");
    let corrections: Vec<_> = chunks(blocks).map(receive).collect::<Result<_>>()?;
    let seed = random_block();
    channel.send(seed.to_bytes().to_vec())?;

    let mut hasher = ColumnHasher::new(seed, blocks);
    for ((chunk, tiles), message) in tiled_chunks(&mut keys).zip(corrections) {
        correct(tiles, &message, delta);
        hasher.absorb(&chunk, tiles);
        transpose(tiles);
    }

    let response = channel.receive_exact(size_of::<(Gf128, Digest)>(), "OT extension response")?;
    let (hashed_bits, digest) = response.split_at(size_of::<Gf128>());
    hasher.remove_bits(pod_read_unaligned(hashed_bits), delta);
    require_equal(&hasher.digest(labels::SOFTSPOKEN_CHECK), digest, "OT extension consistency check")?;
    keys.truncate(count);
    Ok(keys)
}

/// Adds each group's correction to those of its columns whose bit of Δ is set.
fn correct(tiles: &mut [Tile], message: &[u8], delta: Gf128) {
    let masks = Zeroizing::new(from_fn::<_, COLUMNS, _>(|bit| bit_mask(delta, bit)));
    let (corrections, width) = (message.as_chunks().0, tiles.len());
    vectorised(
        #[inline(always)]
        || {
            for (offset, tile) in tiles.iter_mut().enumerate() {
                for group in 1..GROUPS {
                    let correction = Row::from_bytes(&corrections[(group - 1) * width + offset]);
                    for bit in group_bits(group) {
                        tile[bit] ^= correction & Row::splat(masks[bit]);
                    }
                }
            }
        },
    );
}

fn add_rows(sums: &mut [Row], terms: &[Row]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum ^= term;
    }
}
