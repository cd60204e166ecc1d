//! From a finished derivation to a proof that is ready to run or to write.

use super::{Input, PreparedProof, ProofSystem, Submission, Version};
use crate::circuit::{self, Arrangement, Instance, KnownSide, Sizes, SizesError};
use crate::limits::{Limits, Stopped};
use crate::pattern::PatternError;
use crate::statement::{Side, Which};
use crate::tables::Derivation;
#[cfg(feature = "protocol-1")]
use crate::v1;
use crate::zk::field::Gf128;

/// Why a submission has neither a proof nor a refutation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PrepareError {
    /// A public side cannot be read.
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, PatternError),
    /// The claim needs plain text on the left, and the commitment there holds a pattern.
    #[error("the left side of a membership claim must be a commitment to plain text")]
    NotOneString,
    /// No setting of the limits would admit the proof.
    #[error("the proof's padded sizes are beyond what the protocol can hold")]
    TooLarge,
    /// The derivation does not prove the submission in this proof system.
    #[error("the generated proof does not pass its own check, which is a fault in Crêpe")]
    Invalid,
    /// The work reached a limit, or was cancelled.
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

impl ProofSystem {
    /// Pads a derivation of the submission's claim, and records and checks all that the proof will commit to.
    ///
    /// That ends the work that depends on a secret, so the time of a run says nothing about the patterns.
    /// The [crate's second example](crate#step-by-step) prepares a proof.
    pub fn prepare(
        self,
        submission: &Submission,
        derivation: &Derivation,
        limits: &Limits,
    ) -> Result<PreparedProof, PrepareError> {
        if derivation.edition() > self.edition() {
            return Err(PrepareError::Invalid);
        }
        let sizes = Sizes::fitting_in(self.edition(), derivation, submission.multiplex, &submission.padding);
        self.admit(&sizes, limits).map_err(|error| match error {
            SizesError::Limit(limit) => PrepareError::Stopped(limit.into()),
            SizesError::Unsupported => PrepareError::TooLarge,
        })?;
        let prepared = record(self.circuit(), submission, derivation, sizes);
        if prepared.satisfies_circuit() { Ok(prepared) } else { Err(PrepareError::Invalid) }
    }
}

/// Records what the circuit commits for a derivation, without judging it.
fn record(version: Version, submission: &Submission, derivation: &Derivation, sizes: Sizes) -> PreparedProof {
    let statement = submission.statement();
    let side = |which| match statement.side(which) {
        Side::Committed { sha256 } => KnownSide::Hidden(*sha256),
        Side::Public { .. } => KnownSide::Open(derivation.problem.side(which).clone()),
    };
    let salts = [&submission.left, &submission.right].map(|input| match input {
        Input::Hidden(opening) => opening.salt,
        Input::Public { .. } => [0; 32],
    });
    let witness = Arrangement::new(version.edition(), derivation, salts, &sizes);
    let instance =
        Instance { claim: statement.claim, left: side(Which::Left), right: side(Which::Right), sizes };
    let tape = match version {
        #[cfg(feature = "protocol-1")]
        Version::V1 => v1::run::record(&instance, &witness),
        Version::V2 => circuit::record(&instance, &witness),
    };
    let tape = tape.expect("recording has no peer to fail it");
    PreparedProof { version, statement, instance, tape, step_count: derivation.step_count() as u64 }
}

impl PreparedProof {
    /// A run hides only a witness that is true: the verifier could learn from how a false one fails.
    pub(crate) fn satisfies_circuit(&self) -> bool {
        let challenge = Gf128::new(rand::random());
        match self.version {
            #[cfg(feature = "protocol-1")]
            Version::V1 => v1::run::is_satisfied(&self.instance, &self.tape, challenge),
            Version::V2 => circuit::is_satisfied(&self.instance, &self.tape, challenge),
        }
    }
}
