//! What the checking circuit is given: the public [`Instance`], and the prover's [`Witness`].

mod sizes;
#[cfg(test)]
mod tests;
mod witness;

pub use sizes::{Padding, Sizes, SizesError};
pub use witness::Witness;

use crate::calculus::Inference;
use crate::statement::{Claim, Digest, Encoding, Which};
pub use crate::v1::circuit::{Deferred, commit_and_check, run};
pub(crate) use crate::v1::circuit::{commit_and_check_in, run_in};

/// A side of the statement, as both parties know it.
#[derive(Clone, Debug)]
pub enum KnownSide {
    Open(Encoding),
    Hidden(Digest),
}

/// The circuit's public input. Its sizes must have passed [`Sizes::validate_in`].
#[derive(Clone, Debug)]
pub struct Instance {
    pub claim: Claim,
    pub left: KnownSide,
    pub right: KnownSide,
    pub sizes: Sizes,
}

impl Instance {
    pub(crate) fn side(&self, which: Which) -> &KnownSide {
        match which {
            Which::Left => &self.left,
            Which::Right => &self.right,
        }
    }
}

pub(crate) type Secrets<'a> = Witness<'a, Inference>;
