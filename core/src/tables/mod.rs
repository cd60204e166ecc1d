//! A proof as tables of terms, strings, formulas and steps, and the checker that reads them in the clear.

mod alphabet;
mod check;
mod listing;
mod problem;
mod resolve;

use std::fmt;

use zeroize::{DefaultIsZeroes, Zeroize};

pub use alphabet::{Alphabet, Column, Interval};
pub use check::{CheckError, Fault};
pub use listing::Line;
pub use problem::{Placement, Problem, is_one_string};
pub use resolve::{Entry, MAX_READS, MAX_WALKS, StepRows};

use crate::calculus::{Calculus, Inference, Row, Rule, TermId};
use crate::version::Version;

/// A position in the step table, and in the formula table beside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub u32);

impl StepId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a step may cite: another step's conclusion, or a term's own row, which says how it is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    Step(StepId),
    Term(TermId),
}

impl Default for Premise {
    fn default() -> Self {
        Self::Term(TermId::EMPTY)
    }
}

impl From<StepId> for Premise {
    fn from(step: StepId) -> Self {
        Self::Step(step)
    }
}

impl From<TermId> for Premise {
    fn from(term: TermId) -> Self {
        Self::Term(term)
    }
}

/// What a step names its rule by: a [`Rule`] of protocol 1, or an [`Inference`] of any.
pub trait AnyRule: Copy + Default + Into<Inference> {
    /// The newest protocol whose rules it can name.
    const VERSION: Version;
}

impl AnyRule for Inference {
    const VERSION: Version = Version::NEWEST;
}

pub const MAX_PREMISES: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub struct Step<R = Rule> {
    pub rule: R,
    /// In the order of the rule's declaration, without its table look-ups. The spare ones are ignored.
    pub premises: [Premise; MAX_PREMISES],
}

impl<R: AnyRule> DefaultIsZeroes for Step<R> {}

impl<R: AnyRule> Step<R> {
    pub fn new(rule: R, given: &[Premise]) -> Self {
        let mut premises = [Premise::default(); MAX_PREMISES];
        premises[..given.len()].copy_from_slice(given);
        Self { rule, premises }
    }

    pub fn cited(&self) -> &[Premise] {
        &self.premises[..self.inference().instruction().premise_count()]
    }

    pub(crate) fn inference(&self) -> Inference {
        self.rule.into()
    }
}

/// A derivation of ⊥ from the assumption that a problem's claim is false.
#[derive(Clone)]
pub struct Proof<R: AnyRule = Rule> {
    pub problem: Problem,
    pub calculus: Calculus,
    pub alphabet: Alphabet,
    /// Starts with [`Problem::terms`]. Each row's `x` is its own position.
    pub terms: Vec<Row>,
    /// Row 0 stands for the empty string, and is inert. Each other row's `x` is its own position.
    pub strings: Vec<Row>,
    /// The conclusion of each step.
    pub formulas: Vec<Row>,
    /// In logical order, from Assume to the contradiction.
    pub steps: Vec<Step<R>>,
}

/// A proof that may use the rules of any version of the protocol.
pub type Derivation = Proof<Inference>;

impl<R: AnyRule> Proof<R> {
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }
}

impl<R: AnyRule> fmt::Debug for Proof<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Proof(..)")
    }
}

impl<R: AnyRule> Drop for Proof<R> {
    fn drop(&mut self) {
        self.terms.zeroize();
        self.strings.zeroize();
        self.formulas.zeroize();
        self.steps.zeroize();
    }
}
