//! The verifier's tables. They hold nothing that is secret from an operator.

use crepe_proto::v1::{Attestation, AttestationState, Key};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::database::{Result, Schema, find, record};
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use prost::Message;
use rusqlite::Connection;

use crate::attestation::PublicKey;

pub const SCHEMA: Schema = Schema {
    file_name: "verifier.db",
    application_id: i32::from_be_bytes(*b"CrpV"),
    migrations: &[include_str!("v1.sql"), include_str!("v2.sql")],
};

/// Stores a new record, or replaces the one with its id.
pub fn put(db: &Connection, record: &Attestation) -> Result<()> {
    let request_id = Some(&record.request_id).filter(|id| !id.is_empty());
    let unfinished = record.state() == AttestationState::Queued;
    db.execute(
        "INSERT INTO attestations (id, operator, request_id, unfinished, record) VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT (id) DO UPDATE SET unfinished = ?4, record = ?5",
        (&record.id, &record.operator, request_id, unfinished, record.encode_to_vec()),
    )?;
    Ok(())
}

/// The record that this operator's request id has already made, if it has.
pub fn made_by(db: &Connection, operator: &str, request_id: &str) -> Result<Option<Attestation>> {
    find(
        db,
        "SELECT record FROM attestations WHERE operator = ?1 AND request_id = ?2",
        (operator, request_id),
        record,
    )
}

pub fn get(db: &Connection, id: &str) -> Result<Attestation> {
    Ok(find(db, "SELECT record FROM attestations WHERE id = ?1", [id], record)?
        .ok_or_else(|| not_found("attestation"))?)
}

pub fn list(db: &Connection, page: PageRequest) -> Result<Page<Attestation>> {
    let sql = "SELECT position, record FROM attestations WHERE position < ?1 ORDER BY position DESC";
    page.fill(db.prepare(sql)?.query([page.before])?, record)
}

/// Closes the records that the last process left open. A run's state dies with its process.
pub fn fail_unfinished(db: &Connection, now_millis: i64) -> Result<()> {
    while let Some(open) =
        find(db, "SELECT record FROM attestations WHERE unfinished", (), record::<Attestation>)?
    {
        let (state, finish_time) = (AttestationState::Error.into(), Some(timestamp(now_millis)));
        put(db, &Attestation { state, failure: Some(Daemon::stopping()), finish_time, ..open })?;
    }
    Ok(())
}

pub fn add_key(db: &Connection, key: &PublicKey, now_millis: i64) -> Result<()> {
    db.execute(
        "INSERT INTO keys (keyid, public_key_pem, created_ms) VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING",
        (key.keyid(), key.to_pem(), now_millis),
    )?;
    Ok(())
}

pub fn keys(db: &Connection, current_keyid: &str) -> Result<Vec<Key>> {
    let mut query =
        db.prepare("SELECT keyid, public_key_pem, keyid = ?1, created_ms FROM keys ORDER BY position DESC")?;
    let keys = query.query_map([current_keyid], |row| {
        let create_time = Some(timestamp(row.get(3)?));
        Ok(Key { keyid: row.get(0)?, public_key_pem: row.get(1)?, current: row.get(2)?, create_time })
    })?;
    Ok(keys.collect::<rusqlite::Result<_>>()?)
}
