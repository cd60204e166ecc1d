//! The verifier's side of a run.

use serde::{Deserialize, Serialize};

use super::{Version, hello};
use crate::circuit::{Instance, KnownSide, Sizes, SizesError};
use crate::limits::{LimitExceeded, Limits};
use crate::pattern::PatternError;
use crate::statement::{Digest, Encoding, Side, Statement, Which};
use crate::zk::{self, Channel};

/// Evidence that this verifier has checked a proof of a statement. Only a run or a proof file that has passed
/// every check makes one.
#[derive(Debug)]
pub struct Verified {
    pub(super) version: Version,
    pub(super) kind: ProofKind,
    pub(super) statement: Statement,
    pub(super) sizes: Sizes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProofKind {
    /// A run, which convinces only its verifier.
    Interactive,
    /// A proof file, which anyone who has it can check again.
    File { sha256: Digest },
}

impl Verified {
    pub fn kind(&self) -> ProofKind {
        self.kind
    }

    pub fn version(&self) -> Version {
        self.version
    }

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn sizes(&self) -> &Sizes {
        &self.sizes
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, PatternError),
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    #[error(transparent)]
    Protocol(#[from] zk::Error),
}

/// Reads a public side for itself, and takes no one's word for what it means.
pub(super) fn known_side(
    statement: &Statement,
    which: Which,
    limits: &Limits,
) -> Result<KnownSide, PatternError> {
    Ok(match statement.side(which) {
        Side::Committed { sha256 } => KnownSide::Hidden(*sha256),
        Side::Public { pattern, options } => KnownSide::Open(Encoding::new(
            &statement.claim.read(which, pattern, *options, limits)?.regex,
            None,
        )),
    })
}

/// Joins what the verifier knows to the sizes that the prover names, if they fit it and the limits.
pub(super) fn instance(
    version: Version,
    statement: &Statement,
    [left, right]: [KnownSide; 2],
    sizes: Sizes,
    limits: &Limits,
) -> Result<Instance, SizesError> {
    sizes.validate_in(version, limits)?;
    let fits =
        |side: &KnownSide, shape| !matches!(side, KnownSide::Open(encoding) if encoding.shape != shape);
    if !fits(&left, sizes.left) || !fits(&right, sizes.right) {
        return Err(SizesError::Unsupported);
    }
    Ok(Instance { claim: statement.claim, left, right, sizes })
}

/// Checks the prover's proof of `statement`. All state of the run, Δ included, ends with this call.
pub fn verify_in(
    version: Version,
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> Result<Verified, VerifyError> {
    let side =
        |which| known_side(statement, which, limits).map_err(|error| VerifyError::Pattern(which, error));
    let sides = [side(Which::Left)?, side(Which::Right)?];
    let instance = instance(version, statement, sides, hello::receive(version, channel, statement)?, limits)
        .map_err(|error| match error {
            SizesError::Limit(limit) => VerifyError::Limit(limit),
            SizesError::Unsupported => zk::Error::Malformed("announcement of sizes").into(),
        })?;
    (version.scheme().verify)(channel, &instance)?;
    Ok(Verified {
        version,
        kind: ProofKind::Interactive,
        statement: statement.clone(),
        sizes: instance.sizes,
    })
}
