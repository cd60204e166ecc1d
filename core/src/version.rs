//! The versions of the protocol. Each fixes a set of rules, a circuit and the messages of a run.

use std::fmt;

use crate::circuit::{Instance, Secrets, Sizes};
use crate::zk::backend::Counter;
use crate::zk::field::Gf128;
use crate::zk::{Channel, Result, Tape};
use crate::{protocol, v1};

/// A version of the protocol. A prover and a verifier use the newest that both speak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Proves by a bisimulation. It is frozen: its rules, its circuit and its generator's output.
    V1 = 1,
    /// Adds the rules of inclusion, which reach across counted gaps and large unions. Its circuit commits fewer
    /// bits, and a small run needs no oblivious transfer.
    V2 = 2,
}

/// All that differs between versions once a proof's tables are made.
pub(crate) struct Scheme {
    /// Whether the circuit can hold well-formed sizes.
    pub fits: fn(&Sizes) -> bool,
    pub memory_bytes: fn(&Sizes) -> u64,
    pub cost: fn(&Instance) -> Counter,
    /// What the circuit commits for a witness, without judging it.
    pub record: fn(&Instance, &Secrets) -> Result<Tape>,
    /// Whether a tape passes in the clear, under this challenge.
    pub is_satisfied: fn(&Instance, &Tape, Gf128) -> bool,
    /// The two sides of a run, after the hello.
    pub prove: fn(&mut dyn Channel, &Instance, &Tape) -> Result<()>,
    pub verify: fn(&mut dyn Channel, &Instance) -> Result<()>,
}

impl Version {
    /// Oldest first.
    pub const ALL: &[Self] = &[Self::V1, Self::V2];
    pub const NEWEST: Self = Self::V2;

    pub(crate) fn scheme(self) -> &'static Scheme {
        match self {
            Self::V1 => &v1::protocol::SCHEME,
            Self::V2 => &protocol::SCHEME,
        }
    }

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
