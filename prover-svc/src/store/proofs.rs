//! Finished proofs, and which verifiers may have them run.

use crepe_core::{Digest, PreparedProof, Version};
use crepe_svc_common::sql::{Db, Result, Row};
use zeroize::Zeroizing;

use super::release_rules;

pub(super) const EVERY_VERIFIER: &str = "";

/// The names that an offer to these verifiers is stored under.
pub(super) fn audience(verifiers: &[String]) -> impl Iterator<Item = &str> {
    verifiers.iter().map(String::as_str).chain(verifiers.is_empty().then_some(EVERY_VERIFIER))
}

/// A proof that is ready to be stored.
pub struct New {
    pub(super) statement: Digest,
    pub(super) version: Version,
    pub leaked_json: String,
    pub(super) memory_mib: u32,
    pub(super) bytes: Zeroizing<Vec<u8>>,
}

impl From<&PreparedProof> for New {
    fn from(proof: &PreparedProof) -> Self {
        Self {
            statement: proof.statement().digest(),
            version: proof.version(),
            leaked_json: serde_json::to_string(proof.sizes()).expect("sizes hold only names and numbers"),
            memory_mib: proof.memory_bytes().div_ceil(1 << 20).try_into().unwrap_or(u32::MAX),
            bytes: proof.to_bytes(),
        }
    }
}

/// What a proof was made for.
#[derive(Clone)]
pub enum Origin {
    Submission(String),
    Rule { release: String, position: u32 },
}

impl Origin {
    pub fn submission(&self) -> Option<&str> {
        if let Self::Submission(id) = self { Some(id) } else { None }
    }

    pub fn release(&self) -> Option<&str> {
        if let Self::Rule { release, .. } = self { Some(release) } else { None }
    }

    pub fn load(&self, db: &Db<'_>, version: Version) -> Result<Option<Zeroizing<Vec<u8>>>> {
        match self {
            Self::Submission(id) => load(db, id, version),
            Self::Rule { release, position } => release_rules::load_proof(db, release, *position),
        }
    }
}

/// A proof that one verifier may have run.
#[derive(Clone)]
pub struct Offer {
    pub owner: String,
    pub statement: Digest,
    pub origin: Origin,
    pub version: Version,
    pub memory_mib: u32,
}

impl Offer {
    /// Nothing is on offer in a protocol that a later release has written.
    pub(super) fn read(row: &Row<'_>, statement: Digest, origin: Origin) -> Result<Option<Self>> {
        let (owner, memory_mib) = (row.get("owner")?, row.get("memory_mib")?);
        let version = Version::from_number(row.get("protocol_version")?);
        Ok(version.map(|version| Self { owner, statement, origin, version, memory_mib }))
    }
}

pub fn insert(db: &Db<'_>, serial: i64, verifiers: &[String], new: &New) -> Result<()> {
    db.execute(
        "INSERT INTO proofs (submission, protocol_version, memory_mib, proof) VALUES (?1, ?2, ?3, ?4)",
        &[&serial, &new.version.number(), &new.memory_mib, &new.bytes],
    )?;
    for verifier in audience(verifiers) {
        db.execute(
            "INSERT INTO offers (statement_sha256, verifier, submission) VALUES (?1, ?2, ?3)",
            &[&new.statement.to_string(), &verifier, &serial],
        )?;
    }
    Ok(())
}

/// The proofs of the newest submission of `statement` that is meant for `verifier`, one for each protocol.
/// An earlier submission's never stand in: the owner may have submitted again to pad more. If there is no
/// submission, a release may have one.
///
/// A statement that is false, unfinished or meant for others has no entry in the index that this searches,
/// just like one that was never submitted.
pub fn offers(db: &Db<'_>, statement: Digest, verifier: &str) -> Result<Vec<Offer>> {
    let sql = "WITH newest AS (SELECT serial, id, owner FROM submissions WHERE serial =
                   (SELECT max(submission) FROM offers WHERE statement_sha256 = ?1 AND verifier IN (?2, ?3)))
               SELECT id, owner, protocol_version, memory_mib FROM newest JOIN proofs ON submission = serial
               UNION ALL
               SELECT id, owner, protocol_version, memory_mib FROM newest JOIN older_proofs ON submission = serial
               WHERE memory_mib IS NOT NULL";
    let read = |row: &Row<'_>| Offer::read(row, statement, Origin::Submission(row.get("id")?));
    let rows = db.all(sql, &[&statement.to_string(), &verifier, &EVERY_VERIFIER], read)?;
    let offers: Vec<_> = rows.into_iter().flatten().collect();
    if offers.is_empty() {
        release_rules::offer(db, statement, verifier).map(Vec::from_iter)
    } else {
        Ok(offers)
    }
}

/// A submission's stored proof in one protocol.
pub fn load(db: &Db<'_>, submission_id: &str, version: Version) -> Result<Option<Zeroizing<Vec<u8>>>> {
    let sql = "SELECT proof FROM submissions JOIN proofs ON submission = serial
               WHERE id = ?1 AND protocol_version = ?2
               UNION ALL
               SELECT proof FROM submissions JOIN older_proofs ON submission = serial
               WHERE id = ?1 AND protocol_version = ?2 AND memory_mib IS NOT NULL";
    db.value(sql, &[&submission_id, &version.number()])
}

/// The number of the protocol that a submission's answer is in, if its claim holds.
pub fn protocol(db: &Db<'_>, submission_id: &str) -> Result<Option<u32>> {
    let sql = "SELECT protocol_version FROM submissions JOIN proofs ON submission = serial WHERE id = ?1";
    db.value(sql, &[&submission_id])
}

/// The ids of the submissions whose answers are in a protocol that this prover does not run.
pub fn outdated(db: &Db<'_>, min_protocol: Version) -> Result<Vec<String>> {
    let sql = "SELECT id FROM submissions JOIN proofs ON submission = serial
               WHERE protocol_version NOT BETWEEN ?1 AND ?2";
    db.column(sql, &[&min_protocol.number(), &Version::NEWEST.number()])
}
