//! The circuit's public names, which take no version.

use super::{Deferred, commit};
use crate::calculus::{Inference, Multiplex};
use crate::circuit::{Instance, Padding, Sizes, SizesError, Witness};
use crate::limits::Limits;
use crate::tables::Proof;
use crate::v1::backend::Backend;
use crate::version::Version::V1;
use crate::zk::Result;

/// The part of protocol 1's circuit that comes before the challenge.
pub fn commit_and_check<B: Backend>(
    b: &mut B,
    instance: &Instance,
    witness: Option<&Witness>,
) -> Result<Deferred<B>> {
    let proof = witness.map(|witness| witness.proof.renamed(Inference::from));
    let witness = witness.zip(proof.as_ref()).map(|(witness, proof)| witness.of_copy(proof));
    commit(b, instance, witness.as_ref())
}

impl<'a> Witness<'a> {
    /// `sizes` must hold `proof`, which need not be valid.
    pub fn new(proof: &'a Proof, salts: [[u8; 32]; 2], sizes: &Sizes) -> Self {
        Self::new_in(V1, proof, salts, sizes)
    }
}

impl Sizes {
    /// The smallest buckets that hold `proof` and `padding` in protocol 1.
    pub fn fitting(proof: &Proof, multiplex: Multiplex, padding: &Padding) -> Self {
        Self::fitting_in(V1, proof, multiplex, padding)
    }

    /// [`Self::validate_in`] protocol 1.
    pub fn validate(&self, limits: &Limits) -> std::result::Result<(), SizesError> {
        self.validate_in(V1, limits)
    }

    /// [`Self::memory_bytes_in`] protocol 1.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes_in(V1)
    }
}
