//! The changed rules of each release: their openings, results and proofs.

use crepe_core::protocol::{Sizes, Version};
use crepe_core::release::Relation;
use crepe_core::statement::{Digest, Opening};
use crepe_proto::v1::{Failure, RuleRelation};
use crepe_svc_common::database::{Result, damaged, find, record};
use crepe_svc_common::request::not_found;
use prost::Message;
use rusqlite::Connection;
use zeroize::Zeroizing;

use super::proofs::{self, EVERY_VERIFIER, Offer, Origin};

pub struct NewRule {
    pub position: u32,
    /// The old and the new opening as JSON, or why there are not two.
    pub openings: std::result::Result<[Zeroizing<String>; 2], Failure>,
}

pub enum Outcome {
    Proved(Relation, proofs::New),
    /// No relation holds.
    Different(Failure),
    /// Another try may end otherwise.
    Failed(Failure),
}

pub(super) fn insert(db: &Connection, release: &str, NewRule { position, openings }: &NewRule) -> Result<()> {
    let result = openings
        .as_ref()
        .err()
        .map(|failure| RuleRelation::new(*position, Err(failure.clone())).encode_to_vec());
    let [old, new] = [0, 1].map(|age| openings.as_ref().ok().map(|both| both[age].as_str()));
    let sql = "INSERT INTO release_rules (release, position, record, old_opening, new_opening) VALUES (?1, ?2, ?3, ?4, ?5)";
    db.prepare_cached(sql)?.execute((release, position, result, old, new))?;
    Ok(())
}

pub(super) fn count_pending(db: &Connection, release: &str) -> Result<u64> {
    let sql = "SELECT count(*) FROM release_rules WHERE release = ?1 AND record IS NULL";
    Ok(db.prepare_cached(sql)?.query_row([release], |row| row.get::<_, u32>(0))?.into())
}

pub(super) fn pending(db: &Connection, release: &str) -> Result<Vec<u32>> {
    let mut query = db.prepare(
        "SELECT position FROM release_rules WHERE release = ?1 AND record IS NULL ORDER BY position",
    )?;
    Ok(query.query_map([release], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?)
}

pub fn openings(db: &Connection, release: &str, position: u32) -> Result<[Opening; 2]> {
    let sql = "SELECT old_opening, new_opening FROM release_rules WHERE release = ?1 AND position = ?2";
    let found = find(db, sql, (release, position), |row| {
        let read = |column| -> Result<_> {
            let json = Zeroizing::new(row.get::<_, String>(column)?);
            Ok(Opening::from_json(json.as_bytes()).map_err(|_| damaged("opening"))?)
        };
        Ok([read(0)?, read(1)?])
    });
    Ok(found?.ok_or_else(|| not_found("release"))?)
}

pub fn count_resumption(db: &Connection, release: &str, position: u32) -> Result<u32> {
    let sql = "UPDATE release_rules SET resumptions = resumptions + 1 WHERE release = ?1 AND position = ?2 RETURNING resumptions";
    Ok(find(db, sql, (release, position), |row| Ok(row.get(0)?))?.ok_or_else(|| not_found("release"))?)
}

/// Does nothing if the rule has a result already, or is gone.
pub fn conclude(db: &Connection, release: &str, position: u32, outcome: &Outcome) -> Result<()> {
    let result = match outcome {
        Outcome::Proved(relation, _) => Ok(*relation),
        Outcome::Different(failure) | Outcome::Failed(failure) => Err(failure.clone()),
    };
    let sql = "UPDATE release_rules SET record = ?3 WHERE release = ?1 AND position = ?2 AND record IS NULL";
    if db.execute(sql, (release, position, RuleRelation::new(position, result).encode_to_vec()))? == 0 {
        return Ok(());
    }
    match outcome {
        Outcome::Proved(_, proof) => db.execute(
            "INSERT INTO release_proofs (release, position, statement_sha256, protocol_version, memory_mib, leaked_json, proof)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            (release, position, proof.statement.to_string(), proof.version.number(), proof.memory_mib, &proof.leaked_json, &*proof.bytes),
        )?,
        Outcome::Different(_) => db.execute(
            "UPDATE release_rules SET old_opening = NULL, new_opening = NULL WHERE release = ?1 AND position = ?2",
            (release, position),
        )?,
        Outcome::Failed(_) => 0,
    };
    Ok(())
}

pub fn requeue(db: &Connection, release: &str, position: u32) -> Result<()> {
    let key = (release, position);
    db.execute("DELETE FROM release_proofs WHERE release = ?1 AND position = ?2", key)?;
    db.execute(
        "UPDATE release_rules SET record = NULL, resumptions = 0 WHERE release = ?1 AND position = ?2",
        key,
    )?;
    Ok(())
}

/// Makes each rule pending again that ended in [`Outcome::Failed`].
pub fn requeue_failed(db: &Connection, release: &str) -> Result<()> {
    let sql = "UPDATE release_rules SET record = NULL, resumptions = 0
               WHERE release = ?1 AND record IS NOT NULL AND old_opening IS NOT NULL
               AND position NOT IN (SELECT position FROM release_proofs WHERE release = ?1)";
    Ok(db.execute(sql, [release]).map(drop)?)
}

pub fn results(db: &Connection, release: &str) -> Result<Vec<RuleRelation>> {
    let mut query = db.prepare(
        "SELECT record FROM release_rules WHERE release = ?1 AND record IS NOT NULL ORDER BY position",
    )?;
    query.query_and_then([release], record)?.collect()
}

/// The public sizes of each rule that has a proof.
pub fn sizes(db: &Connection, release: &str) -> Result<Vec<(u32, Sizes)>> {
    let mut query = db.prepare("SELECT position, leaked_json FROM release_proofs WHERE release = ?1")?;
    let read = |row: &rusqlite::Row<'_>| {
        Ok((row.get(0)?, serde_json::from_str(&row.get::<_, String>(1)?).map_err(|_| damaged("proof"))?))
    };
    query.query_and_then([release], read)?.collect()
}

/// The proof of `statement` in the newest release that is ready for `verifier`. Nothing of an unfinished release is
/// on offer, so a verifier cannot time its rules.
pub(super) fn offer(db: &Connection, statement: Digest, verifier: &str) -> Result<Option<Offer>> {
    let sql = "SELECT id, release_proofs.position, protocol_version, memory_mib
               FROM release_proofs JOIN releases ON release_proofs.release = id JOIN release_verifiers USING (release)
               WHERE statement_sha256 = ?1 AND ready AND verifier IN (?2, ?3) ORDER BY releases.rowid DESC";
    let found = find(db, sql, (statement.to_string(), verifier, EVERY_VERIFIER), |row| {
        let (origin, memory_mib) =
            (Origin::Rule { release: row.get(0)?, position: row.get(1)? }, row.get(3)?);
        Ok(Version::from_number(row.get(2)?).map(|version| Offer { origin, version, memory_mib }))
    });
    Ok(found?.flatten())
}

pub fn load_proof(db: &Connection, release: &str, position: u32) -> Result<Option<Zeroizing<Vec<u8>>>> {
    let sql = "SELECT proof FROM release_proofs WHERE release = ?1 AND position = ?2";
    find(db, sql, (release, position), |row| Ok(Zeroizing::new(row.get(0)?)))
}
