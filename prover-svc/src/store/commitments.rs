//! Commitments and their openings.

use crepe_core::{Digest, Opening};
use crepe_proto::v1::{Commitment, CommitmentDetails, Failure, Reading, Reason};
use crepe_svc_common::database::damaged;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result};
use prost::Message;
use zeroize::Zeroizing;

use super::RequestKey;

/// A commitment that is ready to be stored.
pub struct New {
    pub record: Commitment,
    /// An opening does not say how its pattern was read.
    pub reading: Option<Reading>,
    pub opening_json: Zeroizing<String>,
}

pub fn insert(db: &Db<'_>, owner: &str, key: Option<&RequestKey>, new: &New) -> Result<()> {
    let (request_id, request_digest) = RequestKey::columns(key);
    let (record, reading) = (new.record.encode_to_vec(), new.reading.as_ref().map(Reading::encode_to_vec));
    db.execute(
        "INSERT INTO commitments (owner, sha256, position, request_id, request_digest, record, opening, reading)
         VALUES (?1, ?2, (SELECT coalesce(max(position), 0) + 1 FROM commitments WHERE owner = ?1), ?3, ?4, ?5, ?6, ?7)",
        &[&owner, &new.record.sha256, &request_id, &request_digest, &record, &new.opening_json, &reading],
    )?;
    Ok(())
}

/// The commitment that this request has already made, if it has.
pub fn made_by(db: &Db<'_>, owner: &str, key: Option<&RequestKey>) -> Result<Option<Commitment>> {
    let Some(key) = key else { return Ok(None) };
    let sql = "SELECT request_digest, record FROM commitments WHERE owner = ?1 AND request_id = ?2";
    db.find(sql, &[&owner, &key.id], |row| key.check(row).and_then(|()| row.record()))
}

pub fn find_record(db: &Db<'_>, owner: &str, sha256: Digest) -> Result<Option<Commitment>> {
    let sql = "SELECT record FROM commitments WHERE owner = ?1 AND sha256 = ?2";
    db.find(sql, &[&owner, &sha256.to_string()], |row| row.record())
}

pub fn get(db: &Db<'_>, owner: &str, sha256: Digest) -> Result<Commitment> {
    find_record(db, owner, sha256)?.ok_or_else(|| not_found("commitment"))
}

pub fn details(db: &Db<'_>, owner: &str, sha256: Digest) -> Result<Option<CommitmentDetails>> {
    let sql = "SELECT reading FROM commitments WHERE owner = ?1 AND sha256 = ?2";
    db.find(sql, &[&owner, &sha256.to_string()], |row| {
        let mut details = CommitmentDetails::default();
        (details.sha256, details.reading) = (sha256.to_string(), row.message("reading")?);
        Ok(details)
    })
}

pub fn list(db: &Db<'_>, owner: &str, page: PageRequest) -> Result<Page<Commitment>> {
    page.query(db, "SELECT position, record FROM commitments WHERE owner = ?1", &[&owner], |row| row.record())
}

pub fn opening(db: &Db<'_>, owner: &str, sha256: Digest) -> Result<Opening> {
    let sql = "SELECT opening FROM commitments WHERE owner = ?1 AND sha256 = ?2";
    let json = db.value::<Zeroizing<String>>(sql, &[&owner, &sha256.to_string()])?;
    let opening = Opening::from_json(json.ok_or_else(|| not_found("commitment"))?.as_bytes()).ok();
    opening.filter(|opening| opening.digest() == sha256).ok_or_else(|| damaged("opening"))
}

pub fn delete(db: &Db<'_>, owner: &str, sha256: Digest) -> Result<()> {
    let sha256 = sha256.to_string();
    let users = "SELECT id FROM submissions WHERE owner = ?1 AND left_commitment = ?2
                 UNION ALL SELECT id FROM submissions WHERE owner = ?1 AND right_commitment = ?2 LIMIT 1";
    if let Some(id) = db.value::<String>(users, &[&owner, &sha256])? {
        let message = format!("submission {id} uses this commitment; delete that first");
        return Err(Failure::new(Reason::InUse, message));
    }
    let deleted =
        db.execute("DELETE FROM commitments WHERE owner = ?1 AND sha256 = ?2", &[&owner, &sha256])?;
    if deleted == 0 { Err(not_found("commitment")) } else { Ok(()) }
}
