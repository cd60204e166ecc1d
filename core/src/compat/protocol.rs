//! A run's released functions. Those that take no version are for protocol 1.

use crate::circuit::{self, Instance};
use crate::limits::{LimitExceeded, Limits};
use crate::pattern::PatternError;
use crate::protocol::run::{self, RunError};
pub use crate::protocol::run::{StoredProofError, prove};
use crate::protocol::{PreparedProof, Verified, Version};
use crate::statement::{Statement, Which};
use crate::v1::{self, backend::Counter};
use crate::zk::{self, Channel};

/// The protocol of the functions that take no [`Version`].
pub const VERSION: u32 = Version::V1 as u32;

/// [`RunError`], with the nearest [`PatternError`] for a side that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum VerifyError {
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, PatternError),
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    #[error(transparent)]
    Protocol(#[from] zk::Error),
}

/// [`run::verify`].
pub fn verify_in(
    version: Version,
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> Result<Verified, VerifyError> {
    run::verify(version, channel, statement, limits).map_err(|error| match error {
        RunError::Pattern(which, error) => VerifyError::Pattern(which, error.into()),
        RunError::Limit(exceeded) => exceeded.into(),
        RunError::Protocol(error) => error.into(),
    })
}

/// [`verify_in`] protocol 1.
pub fn verify(
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> Result<Verified, VerifyError> {
    verify_in(Version::V1, channel, statement, limits)
}

pub(crate) fn cost_in(version: Version, instance: &Instance) -> Counter {
    match version {
        Version::V1 => v1::circuit::cost(instance),
        Version::V2 => {
            let cost = circuit::cost(instance);
            Counter::of(cost.bits, 128 * cost.elements, cost.constraints)
        }
    }
}

/// What a run of this instance will commit and check in protocol 1.
pub fn cost(instance: &Instance) -> zk::Result<Counter> {
    Ok(cost_in(Version::V1, instance))
}

impl PreparedProof {
    /// How many bits a run commits, and how many constraints it checks.
    pub fn cost(&self) -> zk::Result<Counter> {
        Ok(cost_in(self.version, &self.instance))
    }
}
