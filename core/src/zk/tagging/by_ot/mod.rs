//! Commits a large run's bits with correlations from base OT, SoftSpokenOT and Ferret.
//!
//! Neither party stores a batch. Each grows a few forests, encodes them and hands them out while they are in the
//! cache. The messages of the next batch pass meanwhile, in this order:
//!
//! | From | Message | When |
//! |---|---|---|
//! | verifier | tree corrections | at the start of a segment |
//! | prover | check request | a quarter of the way through it |
//! | verifier | check response | half way |
//! | prover | commitment | at three quarters |
//! | verifier | weight seed | at the start of the segment that it covers |
//!
//! The parties strictly take turns, so no bound on the channel can make both wait to send.
//!
//! The prover can compare a response only when it has grown the batch's last tree, after the circuit has used the
//! MACs. That is safe because the answer is its only message that depends on a MAC, and waits for every check.
//! The response still arrives before anything that depends on the batch's outputs leaves, so a verifier's guess
//! at the noise is as blind as Ferret assumes. docs/protocol.md has the whole argument.

mod full;
mod plan;
mod prover;
mod punctured;
mod setup;
#[cfg(test)]
mod tests;
mod verifier;

use self::plan::{Batch, STRETCH};
use super::{Keys, Lengths, Macs};
use crate::zk::field::Gf128;
use crate::zk::vole::batch::{FOREST, base_length};
use crate::zk::vole::buffer::HUGE_PAGE;
use crate::zk::vole::ggm::Corrections;
use crate::zk::{Channel, Error, Result};

/// What `advance` returns after the last stretch, and what anything returns after a failure.
const SPENT: Error = Error::CheckFailed("count of correlations");

/// Sets up the prover's side. From here to `finish`, nothing else may send or receive on `channel`.
pub fn prover(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Macs>> {
    let first = Batch::first(lengths);
    let (base, seed) = setup::prover(channel, base_length(first.forests))?;
    Ok(Box::new(prover::Prover::start(channel, lengths, base, seed)?))
}

/// Draws Δ and sets up the verifier's side.
pub fn verifier(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Keys>> {
    let first = Batch::first(lengths);
    let (delta, base, seed) = setup::verifier(channel, base_length(first.forests))?;
    Ok(Box::new(verifier::Verifier::start(channel, lengths, *delta, base, seed)?))
}

/// The most memory that one party's side takes at once, in bytes.
pub fn memory_bytes(lengths: Lengths) -> u64 {
    /// SoftSpokenOT's messages and columns, and the tables of each batch.
    const WORKSPACE: usize = 3 << 20;
    let (at_once, forests) = Batch::first(lengths).most_at_once();
    let base = (base_length(forests) * Gf128::BYTES).next_multiple_of(HUGE_PAGE);
    let messages = forests * (size_of::<Corrections>() + FOREST / 8);
    (at_once * (base + messages) + STRETCH * FOREST * Gf128::BYTES + WORKSPACE) as u64
}
