//! [`Rule`] as the part of [`Inference`] that protocol 1 has, and proofs in either.

use crate::calculus::{Calculus, Declaration, Inference, Instruction, Multiplex, Rule};
use crate::tables::{AnyRule, Proof, Step};
use crate::version::Version;

impl zeroize::DefaultIsZeroes for Rule {}

impl AnyRule for Rule {
    const VERSION: Version = Version::V1;
}

impl From<Rule> for Inference {
    fn from(rule: Rule) -> Self {
        Self::ALL[rule as usize]
    }
}

impl Rule {
    /// `inference` must be a rule of protocol 1.
    pub(super) fn of(inference: Inference) -> Self {
        Self::ALL[inference as usize]
    }

    pub fn declaration(self) -> &'static Declaration {
        Inference::from(self).declaration()
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    /// The reads and constraints that check a step of this rule.
    pub fn instruction(self) -> &'static Instruction {
        Inference::from(self).instruction()
    }
}

impl Calculus {
    /// [`Self::rules_in`] protocol 1.
    pub fn rules(self) -> impl Iterator<Item = Rule> {
        self.rules_in(Version::V1).map(Rule::of)
    }

    /// [`Self::categories_in`] protocol 1.
    pub fn categories(self, multiplex: Multiplex) -> Vec<Vec<Rule>> {
        let categories = self.categories_in(Version::V1, multiplex).into_iter();
        categories.map(|rules| rules.into_iter().map(Rule::of).collect()).collect()
    }
}

impl<R: AnyRule> Proof<R> {
    pub(super) fn renamed<S: AnyRule>(&self, rename: impl Fn(R) -> S) -> Proof<S> {
        Proof {
            problem: self.problem.clone(),
            calculus: self.calculus,
            alphabet: self.alphabet.clone(),
            terms: self.terms.clone(),
            strings: self.strings.clone(),
            formulas: self.formulas.clone(),
            steps: self
                .steps
                .iter()
                .map(|step| Step { rule: rename(step.rule), premises: step.premises })
                .collect(),
        }
    }
}
