//! The owner's released functions, which take a version of the protocol where the present ones take a proof system.

use crate::error::Error;
use crate::generator::Verdict;
use crate::limits::{Budget, Limits};
use crate::owner::{Recipe, Unproved, prove_relation};
pub use crate::protocol::PrepareError;
use crate::protocol::{PreparedProof, ProofSystem, Submission, Version};
use crate::release::{Relation, Secrets};
use crate::statement::Opening;
use crate::tables::Derivation;

/// [`Submission::derive`].
pub fn find_derivation(
    submission: &Submission,
    version: Version,
    budget: &Budget,
) -> Result<Verdict<Derivation>, PrepareError> {
    submission.derive(ProofSystem::Run(version), budget).map_err(|error| match error {
        Error::Prepare(error) => error,
        Error::Pattern(which, error) => PrepareError::Pattern(which, error.into()),
        Error::File(_) | Error::OtherStatement => unreachable!("deriving touches no file"),
    })
}

/// [`ProofSystem::prepare`].
pub fn arrange_in(
    version: Version,
    submission: &Submission,
    proof: &Derivation,
    limits: &Limits,
) -> Result<PreparedProof, PrepareError> {
    ProofSystem::Run(version).prepare(submission, proof, limits)
}

/// The old and the new opening of the rule that has this id in the manifests.
pub fn openings_of<'a>(releases: [&'a Secrets; 2], id: &str) -> Result<[&'a Opening; 2], Unproved> {
    let [old, new] = releases.map(|release| release.rule(id)?.1);
    old.zip(new).map(Into::into).ok_or(Unproved::Unread)
}

/// [`prove_relation`] in protocol 2, whose proofs can also be written to a file.
pub fn prove_rule(
    openings: [&Opening; 2],
    recipe: Recipe,
    budget: &Budget,
) -> Result<(Relation, PreparedProof), Unproved> {
    prove_relation(ProofSystem::Run(Version::V2), openings, recipe, budget)
}
