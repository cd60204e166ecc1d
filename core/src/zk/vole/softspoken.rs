//! Correlations from all-but-one OTs: Roy, "SoftSpokenOT" (CRYPTO 2022), with the repetition code.
//!
//! Each group's seeds expand to a string u and to columns. The prover moves every group's u onto the first
//! group's, and shows that it did. Read across the 128 columns, the strings are MACs and keys.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::buffer::{Authenticated, Buffer};
use super::column_hash::ColumnHasher;
use super::columns::{CHUNK_BLOCKS, STRIDE, add_rows, chunks, column_blocks, correct, spread};
use super::expander::{Expander, Generators};
use super::hash::{Digest, require_equal};
use super::pprf::{GROUPING, GROUPS, Leaves, group_bits};
use super::prg::random_block;
use super::row::LANES;
use super::transpose::{COLUMNS, transpose};
use crate::labels;
use crate::zk::field::{Gf128, inner_product};
use crate::zk::{Channel, Result};

fn message_bytes(chunk: &Range<usize>) -> usize {
    (GROUPS - 1) * chunk.len() * size_of::<Gf128>()
}

/// The prover's correlations before the check. Each chunk of `macs` still holds columns.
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
    for chunk in chunks(blocks) {
        let width = chunk.len() / LANES;
        let columns = &mut output.macs.rows_mut()[chunk.start * COLUMNS / LANES..];
        let first_sum = &mut first_sum.rows_mut()[..width];
        let mut message = Vec::with_capacity(message_bytes(&chunk));
        first_sum.copy_from_slice(expander.expand(0, &chunk, columns, width));
        for group in 1..GROUPS {
            let correction = expander.expand(group, &chunk, columns, width);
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
        let mut hasher = ColumnHasher::new(pod_read_unaligned(&seed), blocks);
        let mut columns = Buffer::zeroed(COLUMNS * STRIDE);
        let mut bits = Buffer::zeroed(CHUNK_BLOCKS);
        let mut hashed_bits = Gf128::ZERO;
        for chunk in chunks(blocks) {
            let macs = &mut output.macs[chunk.start * COLUMNS..chunk.end * COLUMNS];
            spread(macs, &mut columns);
            let bits = &mut bits[..chunk.len()];
            cast_slice_mut(bits).copy_from_slice(&output.bits[2 * chunk.start..2 * chunk.end]);
            hashed_bits += inner_product(hasher.absorb(&chunk, &columns), bits);
            transpose(&columns, STRIDE, macs);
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
    for chunk in chunks(blocks) {
        let columns = &mut keys.rows_mut()[chunk.start * COLUMNS / LANES..];
        for group in 0..GROUPS {
            expander.expand(group, &chunk, columns, chunk.len() / LANES);
        }
    }
    // The corrections wait until the challenge is out, so that both also hash and transpose at once.
    let receive = |chunk| channel.receive_exact(message_bytes(&chunk), "OT extension correction");
    let corrections: Vec<_> = chunks(blocks).map(receive).collect::<Result<_>>()?;
    let seed = random_block();
    channel.send(seed.to_bytes().to_vec())?;

    let mut hasher = ColumnHasher::new(seed, blocks);
    let mut columns = Buffer::zeroed(COLUMNS * STRIDE);
    for (chunk, message) in chunks(blocks).zip(corrections) {
        let keys = &mut keys[chunk.start * COLUMNS..chunk.end * COLUMNS];
        spread(keys, &mut columns);
        for (group, correction) in (1..GROUPS).zip(message.chunks_exact(message.len() / (GROUPS - 1))) {
            correct(columns.rows_mut(), group_bits(group), correction, delta);
        }
        hasher.absorb(&chunk, &columns);
        transpose(&columns, STRIDE, keys);
    }

    let response = channel.receive_exact(size_of::<(Gf128, Digest)>(), "OT extension response")?;
    let (hashed_bits, digest) = response.split_at(size_of::<Gf128>());
    hasher.remove_bits(pod_read_unaligned(hashed_bits), delta);
    require_equal(&hasher.digest(labels::SOFTSPOKEN_CHECK), digest, "OT extension consistency check")?;
    keys.truncate(count);
    Ok(keys)
}
