//! The records of releases, and the rules of each that have passed so far.

use crepe_proto::v1::{AttestationState, Failure, ReleaseAttestation};
use crepe_svc_common::Daemon;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Params, Result};
use prost::Message;

/// Stores `new`, unless the same request has a record with no verdict: then `new` goes on in that one's place.
pub fn begin(db: &Db<'_>, mut new: ReleaseAttestation) -> Result<ReleaseAttestation> {
    let sql = "SELECT record FROM release_attestations
               WHERE operator = ?1 AND prover = ?2 AND old_sha256 = ?3 AND new_sha256 = ?4 AND resumable";
    let key: Params<'_> = &[&new.operator, &new.prover, &new.old_sha256, &new.new_sha256];
    if let Some(earlier) = db.find(sql, key, |row| row.record::<ReleaseAttestation>())? {
        (new.id, new.create_time) = (earlier.id, earlier.create_time);
    }
    db.execute(
        "INSERT INTO release_attestations
             (position, id, operator, prover, old_sha256, new_sha256, resumable, running, record)
         VALUES ((SELECT coalesce(max(position), 0) + 1 FROM release_attestations), ?1, ?2, ?3, ?4, ?5, TRUE, TRUE, ?6)
         ON CONFLICT (id) DO UPDATE SET running = TRUE, record = ?6",
        &[&new.id, &new.operator, &new.prover, &new.old_sha256, &new.new_sha256, &new.encode_to_vec()],
    )?;
    Ok(new)
}

/// Returns the record as it then stands. Of two calls that shared it, the first to reach a verdict has given it that.
pub fn end(db: &Db<'_>, mut ended: ReleaseAttestation) -> Result<ReleaseAttestation> {
    let (envelope, is_resumable) =
        (std::mem::take(&mut ended.envelope_json), ended.state() == AttestationState::Error);
    db.execute(
        "UPDATE release_attestations SET resumable = ?2, running = FALSE, record = ?3, envelope = ?4
         WHERE id = ?1 AND resumable",
        &[&ended.id, &is_resumable, &ended.encode_to_vec(), &envelope],
    )?;
    if !is_resumable {
        db.execute("DELETE FROM passed_rules WHERE attestation = ?1", &[&ended.id])?;
    }
    get(db, &ended.id)
}

pub fn get(db: &Db<'_>, id: &str) -> Result<ReleaseAttestation> {
    let found = db.find("SELECT record, envelope FROM release_attestations WHERE id = ?1", &[&id], |row| {
        let mut whole: ReleaseAttestation = row.record()?;
        whole.envelope_json = row.get("envelope")?;
        Ok(whole)
    });
    found?.ok_or_else(|| not_found("attestation of a release"))
}

pub fn list(db: &Db<'_>, page: PageRequest) -> Result<Page<ReleaseAttestation>> {
    page.query(db, "SELECT position, record FROM release_attestations WHERE TRUE", &[], |row| row.record())
}

/// The ids of the records that a call may be working on.
pub fn running(db: &Db<'_>) -> Result<Vec<String>> {
    db.column("SELECT id FROM release_attestations WHERE running", &[])
}

/// Closes a record that no call is working on any more.
pub fn interrupt(db: &Db<'_>, id: &str) -> Result<()> {
    let mut record = get(db, id)?;
    if record.state() == AttestationState::Running {
        fail(&mut record, Daemon::stopping());
    }
    end(db, record).map(drop)
}

pub fn fail(record: &mut ReleaseAttestation, failure: Failure) {
    record.set_state(super::state_after(&failure));
    record.failure = Some(failure);
}

/// Stores a rule's own attestation, and the record as it stands with that rule.
pub fn pass_rule(db: &Db<'_>, record: &ReleaseAttestation, position: u32, envelope: &str) -> Result<()> {
    let id = &record.id;
    db.execute(
        "UPDATE release_attestations SET running = TRUE, record = ?2 WHERE id = ?1 AND resumable",
        &[id, &record.encode_to_vec()],
    )?;
    let sql = "INSERT INTO passed_rules (attestation, position, envelope)
               SELECT id, ?2, ?3 FROM release_attestations WHERE id = ?1 AND resumable
               ON CONFLICT (attestation, position) DO UPDATE SET envelope = excluded.envelope";
    db.execute(sql, &[id, &position, &envelope]).map(drop)
}

pub fn passed_rule(db: &Db<'_>, id: &str, position: u32) -> Result<Option<String>> {
    let sql = "SELECT envelope FROM passed_rules WHERE attestation = ?1 AND position = ?2";
    db.value(sql, &[&id, &position])
}
