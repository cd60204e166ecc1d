//! A run of protocol 1.

use crate::circuit::Instance;
use crate::limits::Limits;
use crate::protocol::{Verified, VerifyError, cost_in, verify_in};
use crate::statement::Statement;
use crate::v1::backend::Counter;
use crate::version::Version::V1;
use crate::zk::{self, Channel};

/// The protocol of the functions that take no [`Version`](crate::protocol::Version).
pub const VERSION: u32 = V1 as u32;

/// What a run of this instance will commit and check in protocol 1.
pub fn cost(instance: &Instance) -> zk::Result<Counter> {
    cost_in(V1, instance)
}

/// [`verify_in`] protocol 1.
pub fn verify(
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> Result<Verified, VerifyError> {
    verify_in(V1, channel, statement, limits)
}
