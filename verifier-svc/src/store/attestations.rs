//! The verifier's tables. They hold nothing that is secret from an operator.

use crepe_proto::v1::{Attestation, AttestationState, Key};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::database::Schema;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result, Tables};
use prost::Message;

use crate::attestation::PublicKey;

pub const SCHEMA: Schema = Schema {
    file_name: "verifier.db",
    application_id: i32::from_be_bytes(*b"CrpV"),
    migrations: &[include_str!("v1.sql"), include_str!("v2.sql"), include_str!("v3.sql")],
};

pub const TABLES: Tables = Tables::new(SCHEMA, &[include_str!("postgres-v1.sql")]);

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

pub fn add_key(db: &Db<'_>, key: &PublicKey, now_millis: i64) -> Result<()> {
    db.execute(
        "INSERT INTO keys (position, keyid, public_key_pem, created_ms)
         VALUES ((SELECT coalesce(max(position), 0) + 1 FROM keys), ?1, ?2, ?3) ON CONFLICT DO NOTHING",
        &[&key.keyid(), &key.to_pem(), &now_millis],
    )?;
    Ok(())
}

pub fn keys(db: &Db<'_>, current_keyid: &str) -> Result<Vec<Key>> {
    let sql = "SELECT keyid, public_key_pem, keyid = ?1, created_ms FROM keys ORDER BY position DESC";
    db.all(sql, &[&current_keyid], |row| {
        let create_time = Some(timestamp(row.get(3)?));
        Ok(Key { keyid: row.get(0)?, public_key_pem: row.get(1)?, current: row.get(2)?, create_time })
    })
}
