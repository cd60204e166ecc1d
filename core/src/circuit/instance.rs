//! The circuit's public input.

use super::Sizes;
use crate::statement::{Claim, Digest, Encoding, Which};

/// A side of the statement, as both parties know it.
#[derive(Clone, Debug)]
pub enum KnownSide {
    Open(Encoding),
    Hidden(Digest),
}

/// The circuit's public input. Its sizes must have been admitted by the proof system.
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

    /// Whether the claim says that this side is exactly one string.
    pub(crate) fn is_one_string(&self, which: Which) -> bool {
        self.claim.is_text(which)
    }
}
