//! What an operator sees: health, logs, metrics, and the cost of each run.

pub mod health;
pub(crate) mod logging;
pub(crate) mod meter;
pub mod metrics;
