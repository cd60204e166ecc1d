//! One run between a prover and a verifier. `docs/protocol.md` lists its messages.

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
pub use verifier::{Verified, VerifyError, verify_in};

pub use crate::circuit::{Padding, Sizes};
pub use crate::v1::protocol::{VERSION, cost, verify};
pub use crate::version::Version;
