//! The proof systems. Each takes a finished derivation and proves it in zero knowledge: in a [`run`] between a prover
//! and a verifier, or in a [`file`](mod@file) that anyone can check. Only a passed check gives a [`Verified`].

pub mod file;
#[cfg(feature = "prover")]
mod prepare;
#[cfg(feature = "prover")]
mod prepared;
#[cfg(feature = "runs")]
pub mod run;
mod submission;
mod system;
#[cfg(test)]
mod tests;
mod verified;
mod version;

#[cfg(feature = "prover")]
pub use prepare::PrepareError;
#[cfg(feature = "prover")]
pub use prepared::PreparedProof;
pub use submission::{Input, Submission};
pub use system::ProofSystem;
pub use verified::{ProofKind, Verified};
pub use version::Version;

pub use crate::circuit::{Padding, Sizes};
#[cfg(feature = "compat")]
pub use crate::compat::protocol::*;
