//! Proofs whose steps name their rules by [`Rule`], unless they say otherwise.

use super::calculus::Rule;
use crate::calculus::Inference;
use crate::protocol::Version;
use crate::tables::{Derivation, DerivationStep, RuleName};

pub type Proof<R = Rule> = Derivation<R>;
pub type Step<R = Rule> = DerivationStep<R>;

/// What a step names its rule by: a [`Rule`] of protocol 1, or an [`Inference`] of any.
pub trait AnyRule: Copy + Default + Into<Inference> {
    /// The newest protocol whose rules it can name.
    const VERSION: Version;
}

impl AnyRule for Inference {
    const VERSION: Version = Version::NEWEST;
}

impl AnyRule for Rule {
    const VERSION: Version = Version::V1;
}

/// A copy of `proof` whose steps name their rules in another way.
pub(super) fn renamed<R: RuleName, S: RuleName>(proof: &Proof<R>, rename: impl Fn(R) -> S) -> Proof<S> {
    let step = |step: &Step<R>| Step { rule: rename(step.rule), premises: step.premises };
    Proof {
        problem: proof.problem.clone(),
        calculus: proof.calculus,
        alphabet: proof.alphabet.clone(),
        terms: proof.terms.clone(),
        strings: proof.strings.clone(),
        formulas: proof.formulas.clone(),
        steps: proof.steps.iter().map(step).collect(),
    }
}
