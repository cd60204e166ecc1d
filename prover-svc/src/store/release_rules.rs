//! The changed rules of each release: their openings, results and proofs.

use crepe_core::release::Relation;
use crepe_core::{Digest, Opening, Sizes};
use crepe_proto::v1::{Failure, RuleRelation};
use crepe_svc_common::database::damaged;
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Params, Result};
use prost::Message;
use zeroize::Zeroizing;

use super::proofs::{self, EVERY_VERIFIER, Offer, Origin};

pub struct NewRule {
    pub position: u32,
    /// The old and the new opening as JSON, or why there are not two.
    pub openings: std::result::Result<[Zeroizing<String>; 2], Failure>,
}

/// What a rule's two patterns turned out to be to each other.
pub enum Finding {
    Proved(Relation, proofs::New),
    /// No relation holds.
    Different(Failure),
}

pub(super) fn insert(db: &Db<'_>, release: &str, NewRule { position, openings }: &NewRule) -> Result<()> {
    let result = openings
        .as_ref()
        .err()
        .map(|failure| RuleRelation::new(*position, Err(failure.clone())).encode_to_vec());
    let [old, new] = [0, 1].map(|age| openings.as_ref().ok().map(|both| &both[age]));
    let sql = "INSERT INTO release_rules (release, position, record, old_opening, new_opening) VALUES (?1, ?2, ?3, ?4, ?5)";
    db.execute(sql, &[&release, position, &result, &old, &new])?;
    Ok(())
}

pub(super) fn count_pending(db: &Db<'_>, release: &str) -> Result<u64> {
    let sql = "SELECT count(*) FROM release_rules WHERE release = ?1 AND record IS NULL";
    Ok(db.value(sql, &[&release])?.unwrap_or(0))
}

pub(super) fn pending(db: &Db<'_>, release: &str) -> Result<Vec<u32>> {
    let sql = "SELECT position FROM release_rules WHERE release = ?1 AND record IS NULL ORDER BY position";
    db.column(sql, &[&release])
}

pub fn openings(db: &Db<'_>, release: &str, position: u32) -> Result<[Opening; 2]> {
    let sql = "SELECT old_opening, new_opening FROM release_rules WHERE release = ?1 AND position = ?2";
    let found = db.find(sql, &[&release, &position], |row| {
        let read = |column: usize| {
            let json: Zeroizing<String> = row.get(column)?;
            Opening::from_json(json.as_bytes()).map_err(|_| damaged("opening"))
        };
        Ok([read(0)?, read(1)?])
    });
    found?.ok_or_else(|| not_found("release"))
}

pub fn count_resumption(db: &Db<'_>, release: &str, position: u32) -> Result<u32> {
    let sql = "UPDATE release_rules SET resumptions = resumptions + 1 WHERE release = ?1 AND position = ?2 RETURNING resumptions";
    db.value(sql, &[&release, &position])?.ok_or_else(|| not_found("release"))
}

/// Does nothing if the rule has a result already, or is gone.
pub fn conclude(db: &Db<'_>, release: &str, position: u32, outcome: &Result<Finding>) -> Result<()> {
    let result = match outcome {
        Ok(Finding::Proved(relation, _)) => Ok(*relation),
        Ok(Finding::Different(failure)) | Err(failure) => Err(failure.clone()),
    };
    let sql = "UPDATE release_rules SET record = ?3 WHERE release = ?1 AND position = ?2 AND record IS NULL";
    if db.execute(sql, &[&release, &position, &RuleRelation::new(position, result).encode_to_vec()])? == 0 {
        return Ok(());
    }
    match outcome {
        Ok(Finding::Proved(_, proof)) => db.execute(
            "INSERT INTO release_proofs (release, position, statement_sha256, protocol_version, memory_mib, leaked_json, proof)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            &[&release, &position, &proof.statement.to_string(), &proof.version.number(), &proof.memory_mib, &proof.leaked_json, &proof.bytes],
        )?,
        Ok(Finding::Different(_)) => db.execute(
            "UPDATE release_rules SET old_opening = NULL, new_opening = NULL WHERE release = ?1 AND position = ?2",
            &[&release, &position],
        )?,
        // Another try may end otherwise, so the openings stay.
        Err(_) => 0,
    };
    Ok(())
}

pub fn requeue(db: &Db<'_>, release: &str, position: u32) -> Result<()> {
    let key: Params<'_> = &[&release, &position];
    db.execute("DELETE FROM release_proofs WHERE release = ?1 AND position = ?2", key)?;
    db.execute(
        "UPDATE release_rules SET record = NULL, resumptions = 0 WHERE release = ?1 AND position = ?2",
        key,
    )?;
    Ok(())
}

/// Makes each rule pending again that ended without a [`Finding`].
pub fn requeue_failed(db: &Db<'_>, release: &str) -> Result<()> {
    let sql = "UPDATE release_rules SET record = NULL, resumptions = 0
               WHERE release = ?1 AND record IS NOT NULL AND old_opening IS NOT NULL
               AND position NOT IN (SELECT position FROM release_proofs WHERE release = ?1)";
    db.execute(sql, &[&release]).map(drop)
}

pub fn results(db: &Db<'_>, release: &str) -> Result<Vec<RuleRelation>> {
    let sql = "SELECT record FROM release_rules WHERE release = ?1 AND record IS NOT NULL ORDER BY position";
    db.all(sql, &[&release], |row| row.record())
}

/// The public sizes of each rule that has a proof.
pub fn sizes(db: &Db<'_>, release: &str) -> Result<Vec<(u32, Sizes)>> {
    db.all("SELECT position, leaked_json FROM release_proofs WHERE release = ?1", &[&release], |row| {
        Ok((row.get(0)?, serde_json::from_str(&row.get::<String>(1)?).map_err(|_| damaged("proof"))?))
    })
}

/// The proof of `statement` in the newest release that is ready for `verifier`. Nothing of an unfinished release is
/// on offer, so a verifier cannot time its rules.
pub(super) fn offer(db: &Db<'_>, statement: Digest, verifier: &str) -> Result<Option<Offer>> {
    let sql = "SELECT id, release_proofs.position, owner, protocol_version, memory_mib
               FROM release_proofs JOIN releases ON release_proofs.release = id JOIN release_verifiers USING (release)
               WHERE statement_sha256 = ?1 AND ready AND verifier IN (?2, ?3) ORDER BY serial DESC LIMIT 1";
    let found = db.find(sql, &[&statement.to_string(), &verifier, &EVERY_VERIFIER], |row| {
        Offer::read(row, statement, Origin::Rule { release: row.get(0)?, position: row.get(1)? })
    });
    Ok(found?.flatten())
}

pub fn load_proof(db: &Db<'_>, release: &str, position: u32) -> Result<Option<Zeroizing<Vec<u8>>>> {
    let sql = "SELECT proof FROM release_proofs WHERE release = ?1 AND position = ?2";
    db.value(sql, &[&release, &position])
}
