//! From a submission to a proof that is ready to run.

use crate::circuit::{Instance, KnownSide, Sizes, SizesError, Witness};
use crate::generator::{Verdict, derive};
use crate::limits::{Budget, Limits, Stopped};
use crate::pattern::PatternError;
use crate::protocol::{Input, PreparedProof, Submission, Version};
use crate::statement::{Claim, Encoding, Side, Which};
use crate::tables::{Derivation, Problem, is_one_string};

/// Why a submission has neither a proof nor a refutation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PrepareError {
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, PatternError),
    #[error("the left side of a membership claim must be a commitment to plain text")]
    NotOneString,
    #[error("the proof's padded sizes are beyond what the protocol can hold")]
    TooLarge,
    #[error("the generated proof does not pass its own check, which is a fault in Crêpe")]
    Invalid,
    #[error(transparent)]
    Stopped(#[from] Stopped),
}

/// From the patterns to finished tables.
pub fn find_derivation(
    submission: &Submission,
    version: Version,
    budget: &Budget,
) -> Result<Verdict<Derivation>, PrepareError> {
    Ok(derive(&problem_of(submission, budget.limits())?, submission.calculus, version, budget)?)
}

pub(crate) fn problem_of(submission: &Submission, limits: &Limits) -> Result<Problem, PrepareError> {
    let encode = |which, input: &Input| match input {
        Input::Hidden(opening) => Ok(opening.encoding.clone()),
        Input::Public { pattern, options } => match submission.claim.read(which, pattern, *options, limits) {
            Ok(parsed) => Ok(Encoding::new(&parsed.regex, None)),
            Err(error) => Err(PrepareError::Pattern(which, error)),
        },
    };
    let (left, right) = (encode(Which::Left, &submission.left)?, encode(Which::Right, &submission.right)?);
    if submission.claim == Claim::Member && !is_one_string(&left) {
        return Err(PrepareError::NotOneString);
    }
    Ok(Problem { claim: submission.claim, left, right })
}

/// Pads the submission's proof, and records and checks what a run will commit.
///
/// That ends the work that depends on a secret, so none is left for a run.
pub fn arrange_in(
    version: Version,
    submission: &Submission,
    proof: &Derivation,
    limits: &Limits,
) -> Result<PreparedProof, PrepareError> {
    let sizes = Sizes::fitting_in(version, proof, submission.multiplex, &submission.padding);
    sizes.validate_in(version, limits).map_err(|error| match error {
        SizesError::Limit(limit) => PrepareError::Stopped(limit.into()),
        SizesError::Unsupported => PrepareError::TooLarge,
    })?;
    let prepared = record(version, submission, proof, sizes);
    if prepared.satisfies_circuit() { Ok(prepared) } else { Err(PrepareError::Invalid) }
}

fn record(version: Version, submission: &Submission, proof: &Derivation, sizes: Sizes) -> PreparedProof {
    let statement = submission.statement();
    let side = |which| match statement.side(which) {
        Side::Committed { sha256 } => KnownSide::Hidden(*sha256),
        Side::Public { .. } => KnownSide::Open(proof.problem.side(which).clone()),
    };
    let salts = [&submission.left, &submission.right].map(|input| match input {
        Input::Hidden(opening) => opening.salt,
        Input::Public { .. } => [0; 32],
    });
    let witness = Witness::new_in(version, proof, salts, &sizes);
    let instance =
        Instance { claim: statement.claim, left: side(Which::Left), right: side(Which::Right), sizes };
    PreparedProof::record(version, statement, instance, &witness)
}
