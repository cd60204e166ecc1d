//! What an operator sees: logs, metrics, and the cost of each run.

pub(crate) mod logging;
pub(crate) mod meter;
pub mod metrics;
