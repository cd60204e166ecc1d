//! A finished proof in the clear. The generator makes one, and a proof system takes it.

use std::fmt;

use zeroize::{DefaultIsZeroes, Zeroize};

use super::{Alphabet, Problem};
use crate::calculus::{Calculus, Edition, Inference, Row, TermId};

/// A position in the step table, and in the formula table beside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub u32);

impl StepId {
    /// The position, for indexing a table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a step may cite: another step's conclusion, or a term's own row, which says how it is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Premise {
    /// The conclusion of this step.
    Step(StepId),
    /// The row of this term.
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

/// What a step names its rule by. Crêpe itself uses [`Inference`], and released programs may use another type.
pub trait RuleName: Copy + Default + Into<Inference> {}

impl<R: Copy + Default + Into<Inference>> RuleName for R {}

/// No rule cites more premises than this.
pub const MAX_PREMISES: usize = 4;

/// One use of a rule. Its conclusion is in the table of formulas.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub struct DerivationStep<R = Inference> {
    /// The rule that is used.
    pub rule: R,
    /// In the order of the rule's declaration, without its table look-ups. The spare ones are ignored.
    pub premises: [Premise; MAX_PREMISES],
}

impl<R: RuleName> DefaultIsZeroes for DerivationStep<R> {}

impl<R: RuleName> DerivationStep<R> {
    /// A use of `rule` on the `given` premises.
    pub fn new(rule: R, given: &[Premise]) -> Self {
        let mut premises = [Premise::default(); MAX_PREMISES];
        premises[..given.len()].copy_from_slice(given);
        Self { rule, premises }
    }

    /// The premises that the rule takes.
    pub fn cited(&self) -> &[Premise] {
        &self.premises[..self.inference().instruction().premise_count()]
    }

    pub(crate) fn inference(&self) -> Inference {
        self.rule.into()
    }
}

/// A derivation of ⊥ from the assumption that a problem's claim is false.
#[derive(Clone)]
pub struct Derivation<R: RuleName = Inference> {
    /// The claim that is proved.
    pub problem: Problem,
    /// The rules that the steps use.
    pub calculus: Calculus,
    /// How the characters are grouped into letters.
    pub alphabet: Alphabet,
    /// Starts with [`Problem::terms`]. Each row's `x` is its own position.
    pub terms: Vec<Row>,
    /// Row 0 stands for the empty string, and is inert. Each other row's `x` is its own position.
    pub strings: Vec<Row>,
    /// The conclusion of each step.
    pub formulas: Vec<Row>,
    /// In logical order, from Assume to the contradiction.
    pub steps: Vec<DerivationStep<R>>,
}

impl<R: RuleName> Derivation<R> {
    /// The number of steps, before any padding.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// The earliest edition of the calculus that has every rule that the proof uses.
    pub(crate) fn edition(&self) -> Edition {
        self.steps.iter().map(|step| step.inference().edition()).fold(Edition::First, Edition::max)
    }
}

impl<R: RuleName> fmt::Debug for Derivation<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Proof(..)")
    }
}

impl<R: RuleName> Drop for Derivation<R> {
    fn drop(&mut self) {
        self.terms.zeroize();
        self.strings.zeroize();
        self.formulas.zeroize();
        self.steps.zeroize();
    }
}
