//! The records of releases, and the rules of each that have passed so far.

use crepe_proto::v1::{AttestationState, Failure, ReleaseAttestation};
use crepe_svc_common::Daemon;
use crepe_svc_common::database::{Result, find, record};
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use prost::Message;
use rusqlite::Connection;

/// Stores `new`, unless the same request has a record with no verdict: then `new` goes on in that one's place.
pub fn begin(db: &Connection, mut new: ReleaseAttestation) -> Result<ReleaseAttestation> {
    let sql = "SELECT record FROM release_attestations
               WHERE operator = ?1 AND prover = ?2 AND old_sha256 = ?3 AND new_sha256 = ?4 AND resumable";
    let key = (&new.operator, &new.prover, &new.old_sha256, &new.new_sha256);
    if let Some(earlier) = find(db, sql, key, record::<ReleaseAttestation>)? {
        (new.id, new.create_time) = (earlier.id, earlier.create_time);
    }
    db.execute(
        "INSERT INTO release_attestations (id, operator, prover, old_sha256, new_sha256, resumable, record)
         VALUES (?1, ?2, ?3, ?4, ?5, 1, ?6) ON CONFLICT (id) DO UPDATE SET record = ?6",
        (&new.id, &new.operator, &new.prover, &new.old_sha256, &new.new_sha256, new.encode_to_vec()),
    )?;
    Ok(new)
}

/// Returns the record as it then stands. Of two calls that shared it, the first to reach a verdict has given it that.
pub fn end(db: &Connection, mut ended: ReleaseAttestation) -> Result<ReleaseAttestation> {
    let (envelope, is_resumable) =
        (std::mem::take(&mut ended.envelope_json), ended.state() == AttestationState::Error);
    db.execute(
        "UPDATE release_attestations SET resumable = ?2, record = ?3, envelope = ?4 WHERE id = ?1 AND resumable",
        (&ended.id, is_resumable, ended.encode_to_vec(), envelope),
    )?;
    if !is_resumable {
        db.execute("DELETE FROM passed_rules WHERE attestation = ?1", [&ended.id])?;
    }
    get(db, &ended.id)
}

pub fn get(db: &Connection, id: &str) -> Result<ReleaseAttestation> {
    let found = find(db, "SELECT record, envelope FROM release_attestations WHERE id = ?1", [id], |row| {
        let mut whole: ReleaseAttestation = record(row)?;
        whole.envelope_json = row.get("envelope")?;
        Ok(whole)
    });
    Ok(found?.ok_or_else(|| not_found("attestation of a release"))?)
}

pub fn list(db: &Connection, page: PageRequest) -> Result<Page<ReleaseAttestation>> {
    let sql = "SELECT position, record FROM release_attestations WHERE position < ?1 ORDER BY position DESC";
    page.fill(db.prepare(sql)?.query([page.before])?, record)
}

/// Marks the records that the last process was working on as interrupted.
pub fn interrupt_running(db: &Connection) -> Result<()> {
    let mut query = db.prepare("SELECT record FROM release_attestations WHERE resumable")?;
    let open: Vec<ReleaseAttestation> = query.query_and_then((), record)?.collect::<Result<_>>()?;
    for mut running in open.into_iter().filter(|open| open.state() == AttestationState::Running) {
        fail(&mut running, Daemon::stopping());
        end(db, running)?;
    }
    Ok(())
}

pub fn fail(record: &mut ReleaseAttestation, failure: Failure) {
    record.set_state(crate::runs::state_after(&failure));
    record.failure = Some(failure);
}

/// Stores a rule's own attestation, and the record as it stands with that rule.
pub fn pass_rule(db: &Connection, record: &ReleaseAttestation, position: u32, envelope: &str) -> Result<()> {
    let id = &record.id;
    db.execute(
        "UPDATE release_attestations SET record = ?2 WHERE id = ?1 AND resumable",
        (id, record.encode_to_vec()),
    )?;
    let sql = "INSERT INTO passed_rules (attestation, position, envelope)
               SELECT id, ?2, ?3 FROM release_attestations WHERE id = ?1 AND resumable
               ON CONFLICT (attestation, position) DO UPDATE SET envelope = ?3";
    Ok(db.execute(sql, (id, position, envelope)).map(drop)?)
}

pub fn passed_rule(db: &Connection, id: &str, position: u32) -> Result<Option<String>> {
    let sql = "SELECT envelope FROM passed_rules WHERE attestation = ?1 AND position = ?2";
    find(db, sql, (id, position), |row| Ok(row.get(0)?))
}
