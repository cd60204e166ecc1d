//! What each proof system can hold: which rules, which sizes, and in how much memory.

use super::Version;
use crate::calculus::Edition;
use crate::circuit::{self, Instance, KnownSide, Sizes, SizesError};
use crate::limits::{Limit, Limits};
use crate::pattern::ReadError;
use crate::statement::{Encoding, Side, Statement, Which};
#[cfg(feature = "protocol-1")]
use crate::v1;

/// A way to prove a finished derivation in zero knowledge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofSystem {
    /// A run in this version of the protocol. It convinces one verifier, who cannot pass it on.
    #[cfg(feature = "runs")]
    Run(Version),
    /// A proof file, which anyone can check.
    File,
}

impl ProofSystem {
    /// The version of the protocol whose circuit it evaluates.
    pub(super) const fn circuit(self) -> Version {
        match self {
            #[cfg(feature = "runs")]
            Self::Run(version) => version,
            Self::File => Version::V2,
        }
    }

    /// The rules that a derivation may use, if this system is to prove it.
    pub(crate) fn edition(self) -> Edition {
        self.circuit().edition()
    }

    /// An upper estimate of the memory that either party needs for a proof of these sizes.
    pub fn memory_bytes(self, sizes: &Sizes) -> u64 {
        match self {
            #[cfg(feature = "protocol-1")]
            Self::Run(Version::V1) => v1::circuit::sizes::memory_bytes(sizes),
            #[cfg(feature = "runs")]
            Self::Run(Version::V2) => circuit::memory_bytes(sizes),
            Self::File => circuit::file_memory_bytes(sizes),
        }
    }

    /// Admits sizes from a peer or a file, without allocating in proportion to them.
    pub(crate) fn admit(self, sizes: &Sizes, limits: &Limits) -> Result<(), SizesError> {
        sizes.check_form(self.edition(), limits)?;
        limits.admit(Limit::MemoryMib, self.memory_bytes(sizes).div_ceil(1 << 20))?;
        let fits = match self.circuit() {
            #[cfg(feature = "protocol-1")]
            Version::V1 => v1::circuit::sizes::rows_fit(sizes),
            Version::V2 => circuit::fits(sizes),
        };
        if fits { Ok(()) } else { Err(SizesError::Unsupported) }
    }

    /// Joins what the verifier knows to the sizes that the prover names, if they fit it and the limits.
    pub(super) fn instance(
        self,
        statement: &Statement,
        [left, right]: [KnownSide; 2],
        sizes: Sizes,
        limits: &Limits,
    ) -> Result<Instance, SizesError> {
        self.admit(&sizes, limits)?;
        let fits =
            |side: &KnownSide, shape| !matches!(side, KnownSide::Open(encoding) if encoding.shape != shape);
        if !fits(&left, sizes.left) || !fits(&right, sizes.right) {
            return Err(SizesError::Unsupported);
        }
        Ok(Instance { claim: statement.claim, left, right, sizes })
    }
}

/// Reads a public side for itself, and takes no one's word for what it means.
pub(super) fn known_side(
    statement: &Statement,
    which: Which,
    limits: &Limits,
) -> Result<KnownSide, ReadError> {
    Ok(match statement.side(which) {
        Side::Committed { sha256 } => KnownSide::Hidden(*sha256),
        Side::Public { pattern, options } => {
            let parsed = statement.claim.read_side(which, pattern, *options, limits)?;
            KnownSide::Open(Encoding::new(&parsed.regex, None))
        }
    })
}
