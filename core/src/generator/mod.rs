//! Decides a claim, and generates its proof. Only the patterns' owner runs this.

mod draft;
mod graph;
mod meter;
mod paper;
mod prepare;
mod tidy;
mod verdict;

pub use prepare::{PrepareError, arrange_in, find_derivation};
pub use verdict::{Refutation, Verdict};

use crate::calculus::Calculus;
use crate::limits::{Budget, Stopped};
use crate::tables::{Alphabet, Derivation, Problem};
pub use crate::v1::generator::{Counterexample, Outcome, arrange, decide, find_proof, generate, prepare};
use crate::version::Version;

/// Decides a claim.
pub fn settle(problem: &Problem, budget: &Budget) -> Result<Verdict<()>, Stopped> {
    settle_in(Version::NEWEST, problem, budget)
}

/// The same, or `None` if that takes more than `effort` units of work, of which a second has several million.
pub(crate) fn settle_within(
    problem: &Problem,
    budget: &Budget,
    effort: u64,
) -> Result<Option<Verdict<()>>, Stopped> {
    budget.attempt(effort, |budget| settle(problem, budget))
}

pub(crate) fn settle_in(
    _version: Version,
    problem: &Problem,
    budget: &Budget,
) -> Result<Verdict<()>, Stopped> {
    if _version == Version::V2 {
        return graph::inclusion::search(problem, &Alphabet::of(problem, budget)?, budget)?
            .try_map(|_| Ok(()));
    }
    graph::search(problem, &Alphabet::of(problem, budget)?, budget)?.try_map(|_| Ok(()))
}

/// Decides a claim and, if it holds, proves it with the rules that `version` has.
pub fn derive(
    problem: &Problem,
    calculus: Calculus,
    _version: Version,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    derive_over(problem, &Alphabet::of(problem, budget)?, calculus, _version, budget)
}

pub(crate) fn derive_over(
    problem: &Problem,
    alphabet: &Alphabet,
    calculus: Calculus,
    _version: Version,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    if _version == Version::V2 && calculus == Calculus::Graph {
        return graph::inclusion::search(problem, alphabet, budget)?.try_map(|i| i.prove()?.tidy(calculus));
    }
    graph::search(problem, alphabet, budget)?.try_map(|bisimulation| {
        let draft = match calculus {
            Calculus::Graph => bisimulation.prove()?,
            Calculus::Paper => {
                drop(bisimulation);
                paper::prove(problem, alphabet, budget)?
            }
        };
        draft.tidy(calculus)
    })
}
