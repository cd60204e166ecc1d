//! The circuit's released names. Those that take no version are for protocol 1.

use zeroize::Zeroizing;

use super::calculus::Rule;
use super::tables::{AnyRule, Proof, renamed};
use crate::calculus::{Edition, Inference, Multiplex};
use crate::circuit::witness::{Turn, turns};
use crate::circuit::{Arrangement, Instance, Padding, Sizes, SizesError};
use crate::limits::Limits;
use crate::protocol::{ProofSystem, Version};
use crate::v1::backend::Backend;
use crate::v1::circuit::commit;
pub use crate::v1::circuit::{Deferred, run};
use crate::zk;

pub struct Witness<'a, R: AnyRule = Rule> {
    pub proof: &'a Proof<R>,
    /// Of the left and right commitment. That of a public side is ignored.
    pub salts: Zeroizing<[[u8; 32]; 2]>,
    /// Assume, then the steps of each category, then the contradiction.
    pub turns: Vec<Turn>,
    sizes: Sizes,
}

impl<'a> Witness<'a> {
    /// `sizes` must hold `proof`, which need not be valid.
    pub fn new(proof: &'a Proof, salts: [[u8; 32]; 2], sizes: &Sizes) -> Self {
        Self { proof, salts: salts.into(), turns: turns(Edition::First, proof, sizes), sizes: sizes.clone() }
    }
}

/// The part of protocol 1's circuit that comes before the challenge.
pub fn commit_and_check<B: Backend>(
    b: &mut B,
    instance: &Instance,
    witness: Option<&Witness>,
) -> zk::Result<Deferred<B>> {
    let Some(Witness { proof, salts, turns, sizes }) = witness else { return commit(b, instance, None) };
    let proof = renamed(proof, Inference::from);
    commit(b, instance, Some(&Arrangement::with_turns(turns.clone(), &proof, **salts, sizes)))
}

impl Sizes {
    /// The smallest buckets that hold `proof` and `padding` in protocol 1.
    pub fn fitting(proof: &Proof, multiplex: Multiplex, padding: &Padding) -> Self {
        Self::fitting_in(Edition::First, proof, multiplex, padding)
    }

    /// Admits sizes from a peer, for a run in this version of the protocol.
    pub fn validate_in(&self, version: Version, limits: &Limits) -> Result<(), SizesError> {
        ProofSystem::Run(version).admit(self, limits)
    }

    /// [`Self::validate_in`] protocol 1.
    pub fn validate(&self, limits: &Limits) -> Result<(), SizesError> {
        self.validate_in(Version::V1, limits)
    }

    /// An upper estimate of the memory that either party needs for a run in this version of the protocol.
    pub fn memory_bytes_in(&self, version: Version) -> u64 {
        ProofSystem::Run(version).memory_bytes(self)
    }

    /// [`Self::memory_bytes_in`] protocol 1.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes_in(Version::V1)
    }
}
