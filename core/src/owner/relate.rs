//! How a rule's new pattern relates to its old one.

use super::{PrepareError, arrange_in, problem_of};
use crate::calculus::{Calculus, Multiplex};
use crate::generator::{Refutation, Verdict, derive_silently, prefer_ascii, settle_silently};
use crate::limits::{Budget, Stopped};
use crate::protocol::{Input, Padding, PreparedProof, Submission, file};
use crate::release::{Relation, Secrets};
use crate::statement::{Encoding, Opening, Which};
use crate::tables::Problem;
use crate::version::Version;

/// A text that only the new pattern accepts, and one that only the old does, where there is one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Difference {
    pub gained: Option<Refutation>,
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

pub fn compare(old: &Encoding, new: &Encoding, budget: &Budget) -> Result<Difference, Stopped> {
    let problem = |relation: Relation| {
        let (claim, [left, right]) = relation.claim([old.clone(), new.clone()]);
        Problem { claim, left, right }
    };
    let refute = |relation| -> Result<_, Stopped> {
        Ok(match settle_silently(Version::NEWEST, &problem(relation), budget)? {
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
        ..prefer_ascii(Version::NEWEST, &problem(refuted), found, budget)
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
    pub calculus: Calculus,
    pub multiplex: Multiplex,
    pub padding: Padding,
}

impl Recipe {
    pub fn new(calculus: Calculus, multiplex: Multiplex, padding: Padding) -> Self {
        Self { calculus, multiplex, padding }
    }
}

/// Why a rule that has changed has no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unproved {
    #[error("each of its two patterns accepts something that the other does not")]
    Different,
    #[error("its pattern could not be read when it was sealed")]
    Unread,
    #[error(transparent)]
    Failed(#[from] PrepareError),
}

/// The old and the new opening of the rule that has this id in the manifests.
pub fn openings_of<'a>(releases: [&'a Secrets; 2], id: &str) -> Result<[&'a Opening; 2], Unproved> {
    let [old, new] = releases.map(|release| release.rule(id)?.1);
    old.zip(new).map(Into::into).ok_or(Unproved::Unread)
}

/// Proves the closest relation that holds between a rule's old and its new commitment.
pub fn prove_rule(
    [old, new]: [&Opening; 2],
    Recipe { calculus, multiplex, padding }: Recipe,
    budget: &Budget,
) -> Result<(Relation, PreparedProof), Unproved> {
    let attempt = |relation: Relation| {
        let (claim, [left, right]) = relation.claim([old, new].map(|opening| Input::Hidden(opening.clone())));
        let submission = Submission { claim, left, right, calculus, multiplex, padding };
        let problem = problem_of(&submission, budget.limits())?;
        derive_silently(&problem, calculus, file::PROTOCOL, budget)?.try_map(|tables| {
            arrange_in(file::PROTOCOL, &submission, &tables, budget.limits()).map(|proof| (relation, proof))
        })
    };
    let verdict = match attempt(Relation::Equal)? {
        Verdict::Fails(found) => attempt(left_open_by(&found))?,
        holds => holds,
    };
    if let Verdict::Holds(proved) = verdict { Ok(proved) } else { Err(Unproved::Different) }
}
