//! One run between a prover and a verifier. `docs/protocol.md` lists its messages.

mod hello;
mod prover;
mod submission;
#[cfg(test)]
mod tests;
mod verifier;

#[cfg(test)]
pub(crate) use prover::prove_on;
pub use prover::{PreparedProof, StoredProofError, prove};
pub use submission::{Input, Submission};
pub use verifier::{Verified, VerifyError, verify_in};

use crate::circuit::Instance;
pub use crate::circuit::{Padding, Sizes};
pub use crate::v1::protocol::{VERSION, cost, verify};
pub use crate::version::Version;
use crate::zk::backend::Counter;

/// What a run of this instance will commit and check.
pub(crate) fn cost_in(version: Version, instance: &Instance) -> crate::zk::Result<Counter> {
    Ok(crate::v1::circuit::cost(version, instance))
}
