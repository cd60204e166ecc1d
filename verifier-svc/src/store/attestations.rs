//! The records of single statements, whether a prover or a file proved them.

use crepe_proto::v1::{Attestation, AttestationState};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result};
use prost::Message;

/// Stores a new record, or replaces the one with its id.
pub fn put(db: &Db<'_>, record: &Attestation) -> Result<()> {
    let request_id = Some(&record.request_id).filter(|id| !id.is_empty());
    let unfinished = record.state() == AttestationState::Queued;
    db.execute(
        "INSERT INTO attestations (position, id, operator, request_id, unfinished, record)
         VALUES ((SELECT coalesce(max(position), 0) + 1 FROM attestations), ?1, ?2, ?3, ?4, ?5)
         ON CONFLICT (id) DO UPDATE SET unfinished = ?4, record = ?5",
        &[&record.id, &record.operator, &request_id, &unfinished, &record.encode_to_vec()],
    )?;
    Ok(())
}

/// The record that this operator's request id has already made, if it has.
pub fn made_by(db: &Db<'_>, operator: &str, request_id: &str) -> Result<Option<Attestation>> {
    let sql = "SELECT record FROM attestations WHERE operator = ?1 AND request_id = ?2";
    db.find(sql, &[&operator, &request_id], |row| row.record())
}

pub fn get(db: &Db<'_>, id: &str) -> Result<Attestation> {
    let found = db.find("SELECT record FROM attestations WHERE id = ?1", &[&id], |row| row.record())?;
    found.ok_or_else(|| not_found("attestation"))
}

pub fn list(db: &Db<'_>, page: PageRequest) -> Result<Page<Attestation>> {
    page.query(db, "SELECT position, record FROM attestations WHERE TRUE", &[], |row| row.record())
}

/// The ids of the records that await a run's end.
pub fn unfinished(db: &Db<'_>) -> Result<Vec<String>> {
    db.column("SELECT id FROM attestations WHERE unfinished", &[])
}

/// Closes a record whose run will never end.
pub fn interrupt(db: &Db<'_>, id: &str, now_millis: i64) -> Result<()> {
    let (state, finish_time) = (AttestationState::Error.into(), Some(timestamp(now_millis)));
    put(db, &Attestation { state, failure: Some(Daemon::stopping()), finish_time, ..get(db, id)? })
}
