//! The storage layer, on tables of its own. Ignored tests need `integration-tests/scripts/with-postgres`.

mod addresses;
mod certificates;
mod importing;
mod leases;
mod pooler;
mod psql;
mod queries;
mod rig;
mod server;
