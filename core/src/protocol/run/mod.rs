//! A run: a proof between a prover and a verifier who are both present. It convinces only that verifier.
//!
//! Each party blocks on a [`Channel`] to the other. `docs/protocol.md` lists the messages.
//!
//! ```
//! use crepe_core::run::{self, MemoryChannel};
//! use crepe_core::{Budget, Claim, Input, Limits, Opening, ProofSystem, Submission, Verdict, Version};
//!
//! let limits = Limits::default();
//! let hidden = |pattern| -> Result<Input, Box<dyn std::error::Error>> {
//!     let regex = crepe_core::read(pattern, Default::default(), &limits)?.regex;
//!     Ok(Input::Hidden(Opening::commit_within(&regex, None, &limits)?))
//! };
//! let submission = Submission::new(Claim::Equal, hidden("a+")?, hidden("a*a")?);
//! let system = ProofSystem::Run(Version::NEWEST);
//! let Verdict::Holds(derivation) = submission.derive(system, &Budget::new(limits))? else { panic!() };
//! let proof = system.prepare(&submission, &derivation, &limits)?;
//!
//! let (mut near, mut far) = MemoryChannel::pair();
//! let prover = std::thread::spawn(move || run::prove(&mut far, &proof));
//! let verified = run::verify(Version::NEWEST, &mut near, &submission.statement(), &limits)?;
//! assert_eq!(verified.statement().claim, Claim::Equal);
//! # prover.join().unwrap()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod hello;
mod stored;

pub use self::stored::StoredProofError;
use super::system::known_side;
use super::{PreparedProof, ProofSystem, Verified, Version};
use crate::circuit::{self, SizesError};
use crate::limits::{LimitExceeded, Limits};
use crate::pattern::ReadError;
use crate::statement::{Statement, Which};
use crate::zk::party::Prover;
use crate::zk::tagging;
#[doc(inline)]
pub use crate::zk::{Channel, Error as ProtocolError, MemoryChannel};

/// Why a verifier was not convinced by a run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// A public side of the statement cannot be read.
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, ReadError),
    /// The proof is larger than the verifier's limits allow.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// The connection broke, or the prover failed a check.
    #[error(transparent)]
    Protocol(#[from] ProtocolError),
}

/// Convinces the verifier at the other end of `channel`. Whether it fails depends on no secret.
pub fn prove(channel: &mut dyn Channel, proof: &PreparedProof) -> Result<(), ProtocolError> {
    let PreparedProof { version, statement, instance, tape, .. } = proof;
    hello::send(*version, channel, statement, proof.sizes())?;
    match version {
        #[cfg(feature = "protocol-1")]
        Version::V1 => crate::v1::run::prove(channel, instance, tape),
        Version::V2 => {
            let lengths = circuit::cost(instance).lengths();
            let macs = tagging::prover(channel, lengths)?;
            let mut prover = Prover::start(channel, macs, lengths, tape)?;
            circuit::evaluate(&mut prover, instance)?;
            prover.finish()
        }
    }
}

/// Checks the prover's proof of `statement`. All state of the run, the verifier's secret key included, ends with this call.
pub fn verify(
    version: Version,
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> Result<Verified, RunError> {
    let side = |which| known_side(statement, which, limits).map_err(|error| RunError::Pattern(which, error));
    let sides = [side(Which::Left)?, side(Which::Right)?];
    let sizes = hello::receive(version, channel, statement)?;
    let instance = ProofSystem::Run(version).instance(statement, sides, sizes, limits);
    let instance = instance.map_err(|error| match error {
        SizesError::Limit(limit) => RunError::Limit(limit),
        SizesError::Unsupported => ProtocolError::Malformed("announcement of sizes").into(),
    })?;
    Ok(Verified::by_run(version, channel, statement.clone(), instance)?)
}
