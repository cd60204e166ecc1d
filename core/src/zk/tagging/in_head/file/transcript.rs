//! Fiat and Shamir's transformation, with a proof of work before each challenge.
//!
//! Whatever is written or read goes through here, so a challenge depends on every byte before it.

use std::sync::OnceLock;

use bytemuck::{Pod, bytes_of, must_cast, pod_read_unaligned};
use bytes::Bytes;

use super::Round;
use crate::labels;
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::field::Gf128;
use crate::zk::vole::hash::Digest;
use crate::zk::vole::prg::WeightSeed;
use crate::zk::{Channel, Error, Result};

/// A thread tries so many counters before it looks up.
const TRIES: u64 = 256;
/// Less work than this is done before a helper has started.
const WORK_BITS_FOR_A_HELPER: u32 = 11;
const MOST_HELPERS: u32 = 7;

#[derive(Clone)]
pub struct Transcript(blake3::Hasher);

/// What one round draws.
pub struct Challenges {
    pub seed: WeightSeed,
    pub element: Gf128,
}

impl Default for Transcript {
    fn default() -> Self {
        Self(blake3::Hasher::new_derive_key(labels::PROOF_FILE_TRANSCRIPT))
    }
}

impl Transcript {
    /// For a proof that is one of several, and is bound to their `header`'s hash and to its own `position`.
    pub fn of_rule(header: &Digest, position: u32) -> Self {
        let mut hasher = blake3::Hasher::new_derive_key(labels::RULE_PROOF_TRANSCRIPT);
        hasher.update(header).update(&position.to_le_bytes());
        Self(hasher)
    }

    pub fn write(&mut self, channel: &mut dyn Channel, message: Vec<u8>) -> Result<()> {
        #[cfg(test)]
        let message = super::tests::told(&self.digest(), message);
        self.0.update(&message);
        channel.send(message)
    }

    pub fn read(&mut self, channel: &mut dyn Channel, length: usize) -> Result<Bytes> {
        let message = channel.receive_exact(length, "proof file")?;
        self.0.update(&message);
        Ok(message)
    }

    pub(super) fn write_value(&mut self, channel: &mut dyn Channel, value: &impl Pod) -> Result<()> {
        self.write(channel, bytes_of(value).to_vec())
    }

    pub(super) fn read_value<T: Pod>(&mut self, channel: &mut dyn Channel) -> Result<T> {
        Ok(pod_read_unaligned(&self.read(channel, size_of::<T>())?))
    }

    pub(super) fn digest(&self) -> Digest {
        self.0.finalize().into()
    }

    /// Finds and writes a counter that shows the round's work.
    pub(super) fn grind(&mut self, channel: &mut dyn Channel, round: Round) -> Result<Challenges> {
        let (digest, bits) = (self.digest(), round.work_bits());
        let (starts, found) = (Queue::new((0..u64::MAX - TRIES).step_by(TRIES as usize)), OnceLock::new());
        let search = || {
            while let (None, Some(start)) = (found.get(), starts.take()) {
                let counter = (start..start + TRIES).find(|&counter| shows_work(&digest, counter, bits));
                counter.map(|counter| found.set(counter));
            }
        };
        with_helpers(bits.saturating_sub(WORK_BITS_FOR_A_HELPER).min(MOST_HELPERS) as usize, search, search);
        let counter = *found.get().expect("no round's work is near 64 bits");
        self.write_value(channel, &counter.to_le_bytes())?;
        Ok(challenges(&digest, counter))
    }

    /// Reads a counter, which must show the round's work.
    pub(super) fn check_work(&mut self, channel: &mut dyn Channel, round: Round) -> Result<Challenges> {
        let (digest, counter) = (self.digest(), u64::from_le_bytes(self.read_value(channel)?));
        if shows_work(&digest, counter, round.work_bits()) {
            Ok(challenges(&digest, counter))
        } else {
            Err(Error::CheckFailed("proof-of-work check"))
        }
    }
}

pub(super) fn shows_work(digest: &Digest, counter: u64, bits: u32) -> bool {
    let [first, _]: [[u8; 16]; 2] = must_cast(*blake3::keyed_hash(digest, &counter.to_le_bytes()).as_bytes());
    u128::from_le_bytes(first).trailing_zeros() >= bits
}

/// They follow, in the same output, the 16 bytes that show the work.
fn challenges(digest: &Digest, counter: u64) -> Challenges {
    let mut output = [0; 4 * Gf128::BYTES];
    blake3::Hasher::new_keyed(digest).update(&counter.to_le_bytes()).finalize_xof().fill(&mut output);
    let [_, key, stream, element]: [Gf128; 4] = pod_read_unaligned(&output);
    Challenges { seed: WeightSeed { key, stream: stream.to_u128() as u64 }, element }
}
