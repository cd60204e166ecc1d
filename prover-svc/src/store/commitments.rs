//! Commitments and their openings.

use crepe_core::statement::{Digest, Opening};
use crepe_proto::v1::{Commitment, CommitmentDetails, Failure, Reading, Reason};
use crepe_svc_common::database::{Result, damaged, find, record};
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use prost::Message;
use rusqlite::{Connection, OptionalExtension};
use zeroize::Zeroizing;

use super::RequestKey;

/// A commitment that is ready to be stored.
pub struct New {
    pub record: Commitment,
    /// An opening does not say how its pattern was read.
    pub reading: Option<Reading>,
    pub opening_json: Zeroizing<String>,
}

pub fn insert(db: &Connection, owner: &str, key: Option<&RequestKey>, new: &New) -> Result<()> {
    let (request_id, request_digest) = RequestKey::columns(key);
    db.execute(
        "INSERT INTO commitments (owner, sha256, position, request_id, request_digest, record, opening, reading)
         VALUES (?1, ?2, (SELECT coalesce(max(position), 0) + 1 FROM commitments WHERE owner = ?1), ?3, ?4, ?5, ?6, ?7)",
        (owner, &new.record.sha256, request_id, request_digest, new.record.encode_to_vec(), &*new.opening_json, new.reading.as_ref().map(Reading::encode_to_vec)),
    )?;
    Ok(())
}

/// The commitment that this request has already made, if it has.
pub fn made_by(db: &Connection, owner: &str, key: Option<&RequestKey>) -> Result<Option<Commitment>> {
    let Some(key) = key else { return Ok(None) };
    let sql = "SELECT request_digest, record FROM commitments WHERE owner = ?1 AND request_id = ?2";
    find(db, sql, (owner, &key.id), |row| key.check(row).and_then(|()| record(row)))
}

pub fn find_record(db: &Connection, owner: &str, sha256: Digest) -> Result<Option<Commitment>> {
    find(
        db,
        "SELECT record FROM commitments WHERE owner = ?1 AND sha256 = ?2",
        (owner, sha256.to_string()),
        record,
    )
}

pub fn get(db: &Connection, owner: &str, sha256: Digest) -> Result<Commitment> {
    Ok(find_record(db, owner, sha256)?.ok_or_else(|| not_found("commitment"))?)
}

pub fn details(db: &Connection, owner: &str, sha256: Digest) -> Result<Option<CommitmentDetails>> {
    let sql = "SELECT reading FROM commitments WHERE owner = ?1 AND sha256 = ?2";
    find(db, sql, (owner, sha256.to_string()), |row| {
        let reading = row.get::<_, Option<Vec<u8>>>(0)?.map(|bytes| Reading::decode(&*bytes));
        let mut details = CommitmentDetails::default();
        details.sha256 = sha256.to_string();
        details.reading = reading.transpose().map_err(|_| damaged("reading"))?;
        Ok(details)
    })
}

pub fn list(db: &Connection, owner: &str, page: PageRequest) -> Result<Page<Commitment>> {
    let sql =
        "SELECT position, record FROM commitments WHERE owner = ?1 AND position < ?2 ORDER BY position DESC";
    page.fill(db.prepare(sql)?.query((owner, page.before))?, record)
}

pub fn opening(db: &Connection, owner: &str, sha256: Digest) -> Result<Opening> {
    let sql = "SELECT opening FROM commitments WHERE owner = ?1 AND sha256 = ?2";
    let json =
        find(db, sql, (owner, sha256.to_string()), |row| Ok(Zeroizing::new(row.get::<_, String>(0)?)))?;
    let opening = Opening::from_json(json.ok_or_else(|| not_found("commitment"))?.as_bytes()).ok();
    Ok(opening.filter(|opening| opening.digest() == sha256).ok_or_else(|| damaged("opening"))?)
}

pub fn delete(db: &Connection, owner: &str, sha256: Digest) -> Result<()> {
    let key = (owner, &*sha256.to_string());
    let users = "SELECT id FROM submissions WHERE owner = ?1 AND left_commitment = ?2
                 UNION ALL SELECT id FROM submissions WHERE owner = ?1 AND right_commitment = ?2";
    if let Some(id) = db.query_row(users, key, |row| row.get::<_, String>(0)).optional()? {
        let message = format!("submission {id} uses this commitment; delete that first");
        return Err(Failure::new(Reason::InUse, message).into());
    }
    let deleted = db.execute("DELETE FROM commitments WHERE owner = ?1 AND sha256 = ?2", key)?;
    if deleted == 0 { Err(not_found("commitment").into()) } else { Ok(()) }
}
