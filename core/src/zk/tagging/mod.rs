//! How a run commits its bits. Each bit gets a tag: a MAC for the prover, and for the verifier the key
//! mac + bit·Δ.
//!
//! A run commits two strings. The tape is known from the start. The supplement follows the circuit's
//! challenge. Both parties take the tags of one and then of the other, a stretch at a time, and at the end the
//! prover's answer goes to the verifier.

#[cfg(feature = "runs")]
pub mod by_ot;
pub mod in_head;

use std::sync::Arc;

use super::field::Gf128;
use super::vole::buffer::Buffer;
use super::vole::prg::WeightSeed;
use super::{Channel, MAX_DEGREE, Result, Tape};

/// The lengths of the two strings, in bits. Neither is zero, and the supplement's is a multiple of 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub tape: u64,
    pub supplement: u64,
}

impl Lengths {
    /// Up to here, oblivious transfers cost more than it does for the parties to work one after the other.
    const MOST_IN_THE_HEAD: u64 = 1 << 20;

    fn are_small(self) -> bool {
        self.tape.saturating_add(self.supplement) <= Self::MOST_IN_THE_HEAD
    }
}

#[cfg(feature = "runs")]
pub fn prover(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Macs>> {
    if lengths.are_small() { in_head::prover(channel, lengths) } else { by_ot::prover(channel, lengths) }
}

#[cfg(feature = "runs")]
pub fn verifier(channel: &mut dyn Channel, lengths: Lengths) -> Result<Box<dyn Keys>> {
    if lengths.are_small() { in_head::verifier(channel, lengths) } else { by_ot::verifier(channel, lengths) }
}

/// The most memory that either party takes for runs of up to these lengths.
#[cfg(feature = "runs")]
pub fn memory_bytes(lengths: Lengths) -> u64 {
    if lengths.are_small() {
        return in_head::memory_bytes(lengths);
    }
    let largest_small = Lengths { tape: Lengths::MOST_IN_THE_HEAD - 128, supplement: 128 };
    by_ot::memory_bytes(lengths).max(in_head::memory_bytes(largest_small))
}

/// The prover's last word on the constraints.
pub type Answer = [Gf128; MAX_DEGREE];

/// The tags of some consecutive bits of one string.
pub struct Stretch<'a> {
    /// Never empty.
    pub tags: &'a [Gf128],
    /// The verifier drew it after these bits, and all before them, were committed.
    pub weight_seed: WeightSeed,
}

/// What both parties can do.
pub trait Tags {
    /// The stretch that the last call of `advance` moved to.
    fn stretch(&self) -> Stretch<'_>;

    /// A buffer that starts with that stretch's tags, if another thread may keep it after the next `advance`.
    fn shared_stretch(&self) -> Option<Arc<Buffer>> {
        None
    }

    /// The circuit's challenge, which the verifier drew after the whole tape was committed. It is asked for only
    /// when the current stretch is the tape's last.
    fn challenge(&self) -> Gf128;
}

/// The prover's side. No branch, address, length or error depends on a bit of either string.
pub trait Macs: Tags {
    /// Moves to the next stretch of `string`: the whole tape until its last stretch has been handed out, and
    /// from then on the whole supplement.
    fn advance(&mut self, channel: &mut dyn Channel, string: &Tape) -> Result<()>;

    /// Ends the run. `answer` depends on the MACs, so it leaves only when every check on them has passed.
    fn finish(self: Box<Self>, channel: &mut dyn Channel, answer: &Answer) -> Result<()>;
}

/// The verifier's side.
pub trait Keys: Tags {
    fn delta(&self) -> Gf128;

    /// Moves to the next stretch.
    fn advance(&mut self, channel: &mut dyn Channel) -> Result<()>;

    /// Returns an answer that the prover gave while Δ was hidden from it, if every check on the keys has passed.
    fn finish(self: Box<Self>, channel: &mut dyn Channel) -> Result<Answer>;
}
