//! The storage layer, on tables of its own. Ignored tests need `integration-tests/scripts/with-postgres`.

mod importing;
mod leases;
mod queries;
mod rig;
mod server;
