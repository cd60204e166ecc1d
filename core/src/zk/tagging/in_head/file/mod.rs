//! Tags for a proof that anyone can check: each challenge is a hash of all that was written before it.
//!
//! Here a channel is a file. The prover only sends. The verifier reads twice: once for the challenges, which end
//! with Δ and the seeds, and again for the keys. Both hold one window of a string at a time.
//! docs/proof-files.md has the layout, and docs/security.md the error of each round.

#[cfg(feature = "prover")]
mod prover;
mod survey;
#[cfg(test)]
mod tests;
mod transcript;
mod verifier;

use bytemuck::{Pod, Zeroable};

#[cfg(feature = "prover")]
pub use self::prover::Prover;
pub use self::survey::Survey;
pub use self::transcript::Transcript;
use super::segment::Segment;
use super::trees::{Commitment, opening_bytes};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Answer, Lengths};
use crate::zk::vole::columns::{COLUMNS, Grouping};
use crate::zk::vole::hash::Digest;

/// A bit costs 30 AES blocks and 15 bits of the file. Δ has 120 bits, and the last round's work makes up for the rest.
const TREES: Grouping = Grouping { count: 15, depth: 8 };

/// A longer string is expanded twice by the prover, since its columns are not kept.
const WINDOW_BITS: usize = 1 << 20;

/// What a challenge is for. Each comes after so much work that a try at it succeeds with chance 2^-128 at most.
#[derive(Clone, Copy, Debug)]
enum Round {
    /// The seed of a string's hash. 105 pairs of trees each collide with chance below 2^-127.
    Hash,
    /// The tape's weight seed, and the circuit's challenge, at which a false product of F factors passes with chance
    /// F / 2^127. Each of the supplement's elements stands for fewer than 32 factors.
    Tape { supplement_bits: usize },
    /// The supplement's weight seed.
    Supplement,
    /// Δ, which passes a wrong answer if it is zero or one of 32 roots.
    Delta,
}

impl Round {
    /// The one that follows the hash of the numbered string.
    fn after_string(number: usize, segments: [Segment; 2]) -> Self {
        if number == 0 { Self::Tape { supplement_bits: segments[1].bits } } else { Self::Supplement }
    }

    /// How many bits of the hash must be zero.
    fn work_bits(self) -> u32 {
        match self {
            Self::Hash | Self::Supplement => 8,
            Self::Tape { supplement_bits } => supplement_bits.next_power_of_two().ilog2() - 1,
            Self::Delta => 14,
        }
    }
}

fn delta_from(challenge: Gf128) -> Gf128 {
    Gf128::new(challenge.to_u128() % (1 << TREES.covered_bits()))
}

/// What the prover writes before Δ is drawn.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Conclusion {
    hashed_columns: [Digest; 2],
    answer: Answer,
}

/// How many bytes follow the header. None if no file could hold them.
pub fn length(lengths: Lengths) -> Option<u64> {
    const COUNTER: usize = size_of::<u64>();
    /// Far above what the circuit can hold, and far from overflow.
    const MOST_BITS: u64 = 1 << 48;
    let Lengths { tape, supplement } = lengths;
    let fits = |bits| (1..=MOST_BITS).contains(&bits) && usize::try_from(4 * bits).is_ok();
    (fits(tape) && fits(supplement) && supplement.is_multiple_of(COLUMNS as u64)).then(|| {
        let string = |segment: Segment| (TREES.count * segment.blocks() + 1) * Gf128::BYTES + 2 * COUNTER;
        let strings: usize = super::segments(lengths).map(string).iter().sum();
        (size_of::<Commitment>() + strings + size_of::<Conclusion>() + COUNTER + opening_bytes(TREES)) as u64
    })
}

/// The most memory that either party's tags, seeds and corrections take at once, in bytes.
pub fn memory_bytes(lengths: Lengths) -> u64 {
    const KEY_SCHEDULES: u64 = 4 << 20;
    let window = lengths.tape.max(lengths.supplement).min(WINDOW_BITS as u64);
    let strings = lengths.tape.saturating_add(lengths.supplement) / 8;
    super::memory_bytes(Lengths { tape: window, supplement: 0 }) + KEY_SCHEDULES + strings
}
