//! What the owner asks to have proved, and how.

use crate::calculus::{Calculus, Multiplex};
use crate::circuit::Padding;
use crate::pattern::ReadOptions;
use crate::statement::{Claim, Opening, Side, Statement};

/// One side, as its owner knows it.
#[derive(Clone, Debug)]
pub enum Input {
    Public { pattern: String, options: ReadOptions },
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
    pub claim: Claim,
    pub left: Input,
    pub right: Input,
    pub calculus: Calculus,
    pub multiplex: Multiplex,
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
