//! What the owner asks to have proved, and how.

use crate::calculus::{Calculus, Multiplex};
use crate::circuit::Padding;
use crate::pattern::ReadOptions;
use crate::statement::{Claim, Opening, Side, Statement};

/// One side, as its owner knows it.
#[derive(Clone, Debug)]
pub enum Input {
    /// A side that everyone may see.
    Public {
        /// The pattern, or the plain text of a membership claim.
        pattern: String,
        /// How the pattern is read.
        options: ReadOptions,
    },
    /// A side that others know only by its commitment.
    Hidden(Opening),
}

impl Input {
    /// What everyone else knows of it.
    pub fn side(&self) -> Side {
        match self {
            Self::Public { pattern, options } => Side::Public { pattern: pattern.clone(), options: *options },
            Self::Hidden(opening) => Side::Committed { sha256: opening.digest() },
        }
    }
}

/// A claim as its owner knows it, and how it is to be proved.
#[derive(Clone, Debug)]
pub struct Submission {
    /// What is claimed of the two sides.
    pub claim: Claim,
    /// The first side.
    pub left: Input,
    /// The second side.
    pub right: Input,
    /// The rules that the proof uses.
    pub calculus: Calculus,
    /// How well the rule of each step is hidden.
    pub multiplex: Multiplex,
    /// The least sizes that the proof is padded to.
    pub padding: Padding,
}

impl Submission {
    /// In the default calculus, with each step's rule hidden and the least padding.
    pub fn new(claim: Claim, left: Input, right: Input) -> Self {
        let (calculus, multiplex, padding) = Default::default();
        Self { claim, left, right, calculus, multiplex, padding }
    }

    /// What everyone else knows of it.
    pub fn statement(&self) -> Statement {
        Statement { claim: self.claim, left: self.left.side(), right: self.right.side() }
    }
}
