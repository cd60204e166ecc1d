//! The generator's released functions. Those that take no version are for protocol 1, whose search is breadth first
//! and so always finds a shortest counterexample.

use std::fmt;

use super::calculus::Rule;
use super::owner::{arrange_in, find_derivation};
use super::tables::{Proof, renamed};
use crate::calculus::{Calculus, Edition, Inference};
use crate::generator::{Refutation, Verdict, derive_in, settle_in};
use crate::limits::{Budget, Limits, Stopped};
pub use crate::protocol::PrepareError;
use crate::protocol::Version::{self, V1};
use crate::protocol::{PreparedProof, Submission};
use crate::statement::Which;
use crate::tables::{Derivation, Problem};

/// [`Problem::decide`].
pub fn settle(problem: &Problem, budget: &Budget) -> Result<Verdict<()>, Stopped> {
    problem.decide(budget)
}

/// [`Problem::derive`], for a run in this version of the protocol.
pub fn derive(
    problem: &Problem,
    calculus: Calculus,
    version: Version,
    budget: &Budget,
) -> Result<Verdict<Derivation>, Stopped> {
    derive_in(version.edition(), problem, calculus, budget)
}

/// A shortest string that one side accepts and the other does not.
#[derive(Clone, PartialEq, Eq)]
pub struct Counterexample {
    pub witness: String,
    pub accepted_by: Which,
}

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Counterexample(..)")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome<T> {
    Holds(T),
    Fails(Counterexample),
}

impl<T> Outcome<T> {
    /// Carries on from a claim that holds.
    pub fn try_map<U, E>(self, next: impl FnOnce(T) -> Result<U, E>) -> Result<Outcome<U>, E> {
        match self {
            Self::Holds(value) => next(value).map(Outcome::Holds),
            Self::Fails(counterexample) => Ok(Outcome::Fails(counterexample)),
        }
    }
}

fn outcome<T, U>(verdict: Verdict<T>, convert: impl FnOnce(T) -> U) -> Outcome<U> {
    match verdict {
        Verdict::Holds(value) => Outcome::Holds(convert(value)),
        Verdict::Fails(Refutation { witness, accepted_by, .. }) => {
            Outcome::Fails(Counterexample { witness, accepted_by })
        }
    }
}

fn proof(derivation: Derivation) -> Proof {
    renamed(&derivation, Rule::of)
}

/// The paper's EQUIV, breadth first and visiting each pair of derivatives once.
pub fn decide(problem: &Problem, budget: &Budget) -> Result<Outcome<()>, Stopped> {
    Ok(outcome(settle_in(Edition::First, problem, budget)?, drop))
}

/// Decides the claim and, if it holds, proves it in protocol 1.
pub fn generate(problem: &Problem, calculus: Calculus, budget: &Budget) -> Result<Outcome<Proof>, Stopped> {
    Ok(outcome(derive(problem, calculus, V1, budget)?, proof))
}

/// Does all the work of protocol 1 that depends on a secret, so that none is left for a run.
pub fn prepare(submission: &Submission, budget: &Budget) -> Result<Outcome<PreparedProof>, PrepareError> {
    find_proof(submission, budget)?.try_map(|proof| arrange(submission, &proof, budget.limits()))
}

/// The first half of [`prepare`]: from the patterns to finished tables.
pub fn find_proof(submission: &Submission, budget: &Budget) -> Result<Outcome<Proof>, PrepareError> {
    Ok(outcome(find_derivation(submission, V1, budget)?, proof))
}

/// The second half: pads the submission's proof, and records and checks what a run will commit.
pub fn arrange(
    submission: &Submission,
    proof: &Proof,
    limits: &Limits,
) -> Result<PreparedProof, PrepareError> {
    arrange_in(V1, submission, &renamed(proof, Inference::from), limits)
}
