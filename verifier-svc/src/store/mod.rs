//! The verifier's tables. They hold nothing that is secret from an operator.

pub mod attestations;
pub mod keys;
pub mod releases;

use crepe_proto::v1::{AttestationState, Failure, Reason};
use crepe_svc_common::database::Schema;
use crepe_svc_common::sql::Tables;

pub const SCHEMA: Schema = Schema {
    file_name: "verifier.db",
    application_id: i32::from_be_bytes(*b"CrpV"),
    migrations: &[include_str!("v1.sql"), include_str!("v2.sql"), include_str!("v3.sql")],
};

pub const TABLES: Tables = Tables::new(SCHEMA, &[include_str!("postgres-v1.sql")]);

/// The state of a record whose run has ended in `failure`.
pub fn state_after(failure: &Failure) -> AttestationState {
    if failure.reason() == Reason::Rejected { AttestationState::Rejected } else { AttestationState::Error }
}
