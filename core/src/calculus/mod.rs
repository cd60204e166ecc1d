//! The rules of proof, and the rows that they speak of.

mod edition;
#[doc(hidden)]
mod instruction;
#[cfg(test)]
mod manual;
mod notation;
#[doc(hidden)]
mod row;
#[doc(hidden)]
mod rules;

use serde::{Deserialize, Serialize};

pub use edition::Edition;
pub use instruction::{Constraint, Instruction, Operand, Place, Read, Source, Spot};
pub use row::{Field, Letter, Row, StringId, Tag, TermId};
pub use rules::{Declaration, Group, Inference};

#[cfg(feature = "compat")]
pub use crate::compat::calculus::Rule;

/// A set of rules, and the generator that uses them. The choice is public.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Calculus {
    /// Visits each pair of derivatives once, with derived rules.
    #[default]
    Graph,
    /// The paper's rules and its PROOF algorithm.
    Paper,
}

/// How well the rule of each step is hidden.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Multiplex {
    /// The verifier learns the padded number of steps.
    #[default]
    Full,
    /// The verifier learns the padded number of steps in each of three groups.
    Grouped,
    /// The verifier learns the padded number of steps of each rule.
    None,
}

impl Calculus {
    fn groups(self) -> [Group; 3] {
        match self {
            Self::Graph => [Group::GraphNormal, Group::GraphDerivative, Group::GraphBisim],
            Self::Paper => [Group::PaperGlue, Group::PaperConstant, Group::PaperLinear],
        }
    }

    /// The rules for the steps between the first and the last, apart from padding.
    pub fn rules_of(self, edition: Edition) -> impl Iterator<Item = Inference> {
        let known = Inference::ALL.iter().copied().filter(move |rule| rule.edition() <= edition);
        known.filter(move |rule| self.groups().contains(&rule.declaration().group))
    }

    /// The rule of the last step, which derives the contradiction.
    pub fn last_rule(self) -> Inference {
        match self {
            Self::Graph => Inference::ContraBisim,
            Self::Paper => Inference::Contra,
        }
    }

    /// The kinds of term that a proof may add to those of its patterns.
    pub fn term_tags(self) -> &'static [Tag] {
        match self {
            Self::Graph => &[Tag::Union, Tag::Concat, Tag::Star],
            Self::Paper => &[Tag::Union, Tag::Concat, Tag::Star, Tag::Epsilon, Tag::Derive],
        }
    }

    /// Splits [`Self::rules_of`] into the categories within which a step's rule is hidden, in checking order.
    pub fn categories_of(self, edition: Edition, multiplex: Multiplex) -> Vec<Vec<Inference>> {
        let of_group =
            |group| self.rules_of(edition).filter(|rule| rule.declaration().group == group).collect();
        match multiplex {
            Multiplex::Full => vec![self.rules_of(edition).collect()],
            Multiplex::Grouped => self.groups().map(of_group).into(),
            Multiplex::None => self.rules_of(edition).map(|rule| vec![rule]).collect(),
        }
    }
}
