//! Tags without base OTs: VOLE-in-the-head (Baum et al., CRYPTO 2023), with the verifier's own challenges.
//!
//! The prover commits to seeds and makes its MACs from them alone. Only after its answer does the verifier
//! open Δ, and get all the seeds but those that Δ picks, from which it makes the keys. `trees`, `segment`,
//! `macs` and `keys` compute and touch no channel. docs/protocol.md lists every message.

pub mod file;
mod keys;
#[cfg(feature = "prover")]
mod macs;
#[cfg(feature = "runs")]
mod messages;
#[cfg(feature = "runs")]
mod prover;
mod segment;
#[cfg(test)]
mod tests;
mod trees;
#[cfg(feature = "runs")]
mod verifier;

use std::ops::Range;

#[cfg(feature = "runs")]
use self::messages::DeltaOpening;
use self::segment::Segment;
use super::Lengths;
use crate::zk::field::Gf128;
use crate::zk::vole::buffer::HUGE_PAGE;
use crate::zk::vole::columns::{COLUMNS, Grouping};
use crate::zk::{Channel, Error};
#[cfg(feature = "runs")]
use crate::zk::{
    Result,
    tagging::{Keys, Macs},
};

/// One tree for each group. At depth k a bit costs 2^k / k AES blocks and 128 / k bits of traffic.
const TREES: Grouping = Grouping::covering(4);

/// What a call returns when it comes too early, too late, or after a failure.
const OUT_OF_TURN: Error = Error::CheckFailed("order of the committed strings");

/// The prover's side. Each string is one stretch.
#[cfg(feature = "runs")]
pub fn prover(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Macs>> {
    Ok(Box::new(prover::Prover::new(channel, lengths)))
}

/// The verifier's side. Its first `advance` takes all of the prover's messages.
#[cfg(feature = "runs")]
pub fn verifier(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Keys>> {
    Ok(Box::new(verifier::Verifier::start(channel, lengths, DeltaOpening::random())?))
}

/// The most memory that one party's tags and corrections take at once, in bytes.
pub fn memory_bytes(lengths: Lengths) -> u64 {
    /// Each string's tags may end in a huge page. The third is for key schedules and the threads' scratch.
    const FIXED: usize = 3 * HUGE_PAGE;
    const BLOCK_BYTES: usize = (COLUMNS + TREES.count + 1) * Gf128::BYTES;
    let blocks = lengths.tape.div_ceil(COLUMNS as u64) + lengths.supplement.div_ceil(COLUMNS as u64);
    blocks.saturating_mul(BLOCK_BYTES as u64).saturating_add(FIXED as u64)
}

/// The tape's, then the supplement's.
fn segments(lengths: Lengths) -> [Segment; 2] {
    let tape = Segment::first(lengths.tape as usize);
    [tape, tape.followed_by(lengths.supplement as usize)]
}

/// Notes that the numbered string is committed up to the end of `chunk`.
fn report_progress(channel: &mut dyn Channel, segments: [Segment; 2], number: usize, chunk: &Range<usize>) {
    let lengths = segments.map(|segment| segment.bits);
    let done = lengths[..number].iter().sum::<usize>() + lengths[number].min(chunk.end * COLUMNS);
    channel.progress(done as u64, lengths.iter().sum::<usize>() as u64);
}
