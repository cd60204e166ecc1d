//! The versions of the protocol. Each fixes a set of rules, a circuit and the messages of a run.

use std::fmt;

/// A version of the protocol. A prover and a verifier use the newest that both speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Proves by a bisimulation. It is frozen: its rules, its circuit and its generator's output.
    V1 = 1,
    /// Adds the rules of inclusion, which reach across counted gaps and large unions.
    V2 = 2,
}

impl Version {
    /// Oldest first.
    pub const ALL: &[Self] = &[Self::V1, Self::V2];
    pub const NEWEST: Self = Self::V2;

    pub fn number(self) -> u32 {
        self as u32
    }

    pub fn from_number(number: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|version| version.number() == number)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}
