//! The versions of the protocol between a prover and a verifier.

use std::fmt;

use crate::calculus::Edition;
use crate::circuit;

/// A version of the protocol, which fixes a circuit and the messages of a run. A prover and a verifier use the newest
/// that both speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// The first version, which is kept for peers that speak no other.
    #[cfg(feature = "protocol-1")]
    V1 = 1,
    /// It can prove more claims than the first. Its circuit commits fewer bits, and a small run needs no oblivious
    /// transfer.
    V2 = 2,
}

impl Version {
    /// Every version that this build speaks, oldest first.
    pub const ALL: &[Self] = &[
        #[cfg(feature = "protocol-1")]
        Self::V1,
        Self::V2,
    ];
    /// The version to use when both parties speak it.
    pub const NEWEST: Self = Self::V2;

    /// The rules that its circuit checks.
    pub(crate) fn edition(self) -> Edition {
        match self {
            #[cfg(feature = "protocol-1")]
            Self::V1 => Edition::First,
            Self::V2 => circuit::EDITION,
        }
    }

    /// Its number in messages and in stored proofs.
    pub fn number(self) -> u32 {
        self as u32
    }

    /// The version with this number, if this build speaks it.
    pub fn from_number(number: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|version| version.number() == number)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}
