//! How a rule's new pattern relates to its old one.

use crate::calculus::{Calculus, Edition, Multiplex};
use crate::generator::{Refutation, Verdict, derive_silently, prefer_ascii, settle_silently};
use crate::limits::{Budget, Stopped};
use crate::protocol::{Input, Padding, PrepareError, PreparedProof, ProofSystem, Submission};
use crate::release::Relation;
use crate::statement::{Encoding, Opening, Which};
use crate::tables::Derivation;

/// A text that only the new pattern accepts, and one that only the old does, where there is one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Difference {
    /// A text that only the new pattern accepts.
    pub gained: Option<Refutation>,
    /// A text that only the old pattern accepts.
    pub lost: Option<Refutation>,
}

impl Difference {
    /// The closest relation that holds, if any does.
    pub fn relation(&self) -> Option<Relation> {
        match (&self.gained, &self.lost) {
            (None, None) => Some(Relation::Equal),
            (Some(_), None) => Some(Relation::Wider),
            (None, Some(_)) => Some(Relation::Narrower),
            (Some(_), Some(_)) => None,
        }
    }
}

/// The one relation that a text which separates the old pattern, on the left, from the new leaves possible.
fn left_open_by(found: &Refutation) -> Relation {
    if found.accepted_by == Which::Right { Relation::Wider } else { Relation::Narrower }
}

/// Finds what the new version of a pattern gains and loses against the old one. It makes no proof.
pub fn compare(old: &Encoding, new: &Encoding, budget: &Budget) -> Result<Difference, Stopped> {
    let problem = |relation: Relation| relation.problem([old, new]);
    let refute = |relation| -> Result<_, Stopped> {
        Ok(match settle_silently(Edition::NEWEST, &problem(relation), budget)? {
            Verdict::Holds(()) => None,
            Verdict::Fails(found) => Some(found),
        })
    };
    let Some(found) = refute(Relation::Equal)? else { return Ok(Difference::default()) };
    let relation = left_open_by(&found);
    let (first, second) = (Some(found), refute(relation)?);
    let (gained, lost) = if relation == Relation::Wider { (first, second) } else { (second, first) };
    // The examples are improved last, so that this work cannot use up the time that a decision needs.
    let example = |found: Refutation, refuted| Refutation {
        accepted_by: found.accepted_by,
        ..prefer_ascii(Edition::NEWEST, &problem(refuted), found, budget)
    };
    Ok(Difference {
        gained: gained.map(|found| example(found, Relation::Narrower)),
        lost: lost.map(|found| example(found, Relation::Wider)),
    })
}

/// How the owner wants each rule of a release proved.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Recipe {
    /// The rules that the proofs use.
    pub calculus: Calculus,
    /// How well the rule of each step is hidden.
    pub multiplex: Multiplex,
    /// The least sizes that each proof is padded to.
    pub padding: Padding,
}

impl Recipe {
    /// A recipe with these three choices.
    pub fn new(calculus: Calculus, multiplex: Multiplex, padding: Padding) -> Self {
        Self { calculus, multiplex, padding }
    }
}

/// Why a rule that has changed has no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unproved {
    /// Neither version includes the other, so there is no relation to prove.
    #[error("each of its two patterns accepts something that the other does not")]
    Different,
    /// One version was sealed as text, so it has no opening.
    #[error("its pattern could not be read when it was sealed")]
    Unread,
    /// The work reached a limit, or was cancelled.
    #[error(transparent)]
    Failed(#[from] PrepareError),
}

/// The closest relation that holds between a rule's old and its new commitment, with its derivation.
pub(super) fn derive_relation(
    openings: [&Opening; 2],
    calculus: Calculus,
    edition: Edition,
    budget: &Budget,
) -> Result<(Relation, Derivation), Unproved> {
    let versions = openings.map(|opening| &opening.encoding);
    let attempt = |relation: Relation| {
        let verdict = derive_silently(&relation.problem(versions), calculus, edition, budget);
        Ok::<_, PrepareError>((relation, verdict?))
    };
    let closest = match attempt(Relation::Equal)? {
        (_, Verdict::Fails(found)) => attempt(left_open_by(&found))?,
        holds => holds,
    };
    match closest {
        (relation, Verdict::Holds(derivation)) => Ok((relation, derivation)),
        (_, Verdict::Fails(_)) => Err(Unproved::Different),
    }
}

/// Proves the closest relation that holds between a rule's old and its new commitment.
pub fn prove_relation(
    system: ProofSystem,
    openings: [&Opening; 2],
    recipe: Recipe,
    budget: &Budget,
) -> Result<(Relation, PreparedProof), Unproved> {
    let (relation, derivation) = derive_relation(openings, recipe.calculus, system.edition(), budget)?;
    let (claim, [left, right]) = relation.claim(openings.map(|opening| Input::Hidden(opening.clone())));
    let Recipe { calculus, multiplex, padding } = recipe;
    let submission = Submission { claim, left, right, calculus, multiplex, padding };
    Ok((relation, system.prepare(&submission, &derivation, budget.limits())?))
}
