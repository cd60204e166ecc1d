//! Decides a claim, and generates its proof. Only the patterns' owner runs this.

mod draft;
mod graph;
mod meter;
mod paper;
mod readable;
mod strategy;
mod tidy;
mod verdict;

pub(crate) use readable::prefer_ascii;
pub use verdict::{Refutation, Verdict};

use self::graph::inclusion::{self, congruence};
use self::strategy::{Method, first_answer, shortest};
use crate::calculus::{Calculus, Edition};
#[cfg(feature = "compat")]
pub use crate::compat::generator::*;
use crate::limits::{Budget, Stopped};
use crate::tables::{Alphabet, Derivation, Problem};

/// [`settle_silently`], or `None` if that takes more than `effort` units of work, of which a second has several million.
pub(crate) fn settle_within(
    problem: &Problem,
    budget: &Budget,
    effort: u64,
) -> Result<Option<Verdict<()>>, Stopped> {
    budget.attempt(effort, |budget| settle_silently(Edition::NEWEST, problem, budget))
}

/// Decides a claim. If it fails, the witness is printable ASCII wherever such a text would do.
pub(crate) fn settle_in(
    edition: Edition,
    problem: &Problem,
    budget: &Budget,
) -> Result<Verdict<()>, Stopped> {
    Ok(for_showing(settle_silently(edition, problem, budget)?, edition, problem, budget))
}

/// Decides a claim for a caller that shows nobody the witness, and so spends no work on making it readable.
pub(crate) fn settle_silently(
    edition: Edition,
    problem: &Problem,
    budget: &Budget,
) -> Result<Verdict<()>, Stopped> {
    let alphabet = Alphabet::of(problem, budget)?;
    first_answer(edition, budget, |method, budget| decide_by(method, problem, &alphabet, budget))
}

/// Decides a claim and, if it holds, proves it with the rules that `edition` has.
pub(crate) fn derive_in(
    edition: Edition,
    problem: &Problem,
    calculus: Calculus,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    Ok(for_showing(derive_silently(problem, calculus, edition, budget)?, edition, problem, budget))
}

/// The same, for a caller that shows nobody the witness.
pub(crate) fn derive_silently(
    problem: &Problem,
    calculus: Calculus,
    edition: Edition,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    derive_over(problem, &Alphabet::of(problem, budget)?, calculus, edition, budget)
}

fn for_showing<T>(verdict: Verdict<T>, edition: Edition, problem: &Problem, budget: &Budget) -> Verdict<T> {
    match verdict {
        Verdict::Fails(found) => Verdict::Fails(prefer_ascii(edition, problem, found, budget)),
        holds => holds,
    }
}

pub(crate) fn derive_over(
    problem: &Problem,
    alphabet: &Alphabet,
    calculus: Calculus,
    edition: Edition,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    match calculus {
        Calculus::Graph => {
            first_answer(edition, budget, |method, budget| prove_by(method, problem, alphabet, budget))?
                .try_map(|found| shortest(edition, found, budget))
        }
        Calculus::Paper => {
            first_answer(edition, budget, |method, budget| decide_by(method, problem, alphabet, budget))?
                .try_map(|()| paper::prove(problem, alphabet, budget)?.tidy(calculus))
        }
    }
}

/// For tests, since a small claim is otherwise proved by a bisimulation.
#[doc(hidden)]
pub fn derive_by_inclusion(problem: &Problem, budget: &Budget) -> Result<Verdict<Derivation>, Stopped> {
    prove_by(Method::Inclusion, problem, &Alphabet::of(problem, budget)?, budget)
}

/// For tests, since congruence is otherwise tried only on large claims. It proves what it can, and refutes nothing.
#[doc(hidden)]
pub fn derive_by_congruence(problem: &Problem, budget: &Budget) -> Result<Option<Derivation>, Stopped> {
    congruence::prove(problem, &Alphabet::of(problem, budget)?, budget)
}

fn decide_by(
    method: Method,
    problem: &Problem,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<Verdict<()>, Stopped> {
    match method {
        Method::Bisimulation => graph::search(problem, alphabet, budget)?.try_map(|_| Ok(())),
        Method::Inclusion => inclusion::search(problem, alphabet, budget)?.try_map(|_| Ok(())),
    }
}

fn prove_by(
    method: Method,
    problem: &Problem,
    alphabet: &Alphabet,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    let draft = match method {
        Method::Bisimulation => graph::search(problem, alphabet, budget)?.try_map(|found| found.prove()),
        Method::Inclusion => inclusion::search(problem, alphabet, budget)?.try_map(|found| found.prove()),
    };
    draft?.try_map(|draft| draft.tidy(Calculus::Graph))
}
