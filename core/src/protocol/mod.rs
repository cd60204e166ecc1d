//! A proof in zero knowledge: a run between a prover and a verifier, or a [`file`](mod@file) that anyone can check.
//! `docs/protocol.md` lists a run's messages.

pub mod file;
mod hello;
mod prover;
mod run;
mod submission;
#[cfg(test)]
mod tests;
mod verifier;

pub use prover::{PreparedProof, StoredProofError, prove};
pub(crate) use run::SCHEME;
pub use submission::{Input, Submission};
pub use verifier::{ProofKind, Verified, VerifyError, verify_in};

pub use crate::circuit::{Padding, Sizes};
pub use crate::v1::protocol::{VERSION, cost, verify};
pub use crate::version::Version;
