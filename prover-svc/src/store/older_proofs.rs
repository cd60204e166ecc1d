//! The proofs in protocols older than a submission's answer: made, failed or pending.

use crepe_core::Version;
use crepe_proto::v1::{Failure, Warning};
use crepe_svc_common::database::damaged;
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result, Row};
use prost::Message;

use super::proofs;

/// Where one such proof stands. `P` is the proof itself, or its public sizes as JSON.
pub enum State<P> {
    Pending,
    Ready(P),
    Failed(Failure),
}

/// Stores `state` with a submission's answer. Does nothing if the answer has been deleted meanwhile.
pub fn put(db: &Db<'_>, id: &str, version: Version, state: State<&proofs::New>) -> Result<()> {
    let (proof, failure) = match state {
        State::Pending => (None, None),
        State::Ready(proof) => (Some(proof), None),
        State::Failed(failure) => (None, Some(failure.encode_to_vec())),
    };
    db.execute(
        "INSERT INTO older_proofs (submission, protocol_version, failure, leaked_json, memory_mib, proof)
         SELECT serial, ?2, ?3, ?4, ?5, ?6 FROM submissions JOIN proofs ON submission = serial WHERE id = ?1
         ON CONFLICT (submission, protocol_version) DO UPDATE SET crashes = 0, failure = excluded.failure,
             leaked_json = excluded.leaked_json, memory_mib = excluded.memory_mib, proof = excluded.proof",
        &[
            &id,
            &version.number(),
            &failure,
            &proof.map(|proof| &proof.leaked_json),
            &proof.map(|proof| proof.memory_mib),
            &proof.map(|proof| &proof.bytes),
        ],
    )?;
    Ok(())
}

/// Each of a submission's, oldest protocol first.
pub fn of(db: &Db<'_>, id: &str) -> Result<Vec<(Version, State<String>)>> {
    let sql = "SELECT protocol_version, leaked_json, failure FROM submissions JOIN older_proofs ON submission = serial
               WHERE id = ?1 ORDER BY protocol_version";
    let read = |row: &Row<'_>| {
        let state = match (row.get(1)?, row.message("failure")?) {
            (Some(leaked_json), _) => State::Ready(leaked_json),
            (None, Some(failure)) => State::Failed(failure),
            (None, None) => State::Pending,
        };
        Ok((version(row, 0)?, state))
    };
    db.all(sql, &[&id], read)
}

/// What the owner is told of a proof that is not ready.
pub fn warning((version, state): &(Version, State<String>)) -> Option<Warning> {
    let verifier = format!("a verifier that speaks only protocol {}", version.number());
    let message = match state {
        State::Ready(_) => return None,
        State::Pending => format!(
            "{verifier} must upgrade, or wait: the proof in that protocol is still being generated, and may reach a limit"
        ),
        State::Failed(failure) => {
            format!("{verifier} must upgrade: there is no proof in that protocol, as {failure}")
        }
    };
    Some(Warning { message, ..Warning::default() })
}

fn version(row: &Row<'_>, column: usize) -> Result<Version> {
    Version::from_number(row.get(column)?).ok_or_else(|| damaged("protocol number"))
}

/// Makes a row for every protocol in `wanted` that is older than an answer, and drops other protocols' rows
/// unless they hold a proof.
pub fn reconcile(db: &Db<'_>, wanted: &[Version]) -> Result<()> {
    for &version in Version::ALL {
        let sql = if wanted.contains(&version) {
            "INSERT INTO older_proofs (submission, protocol_version)
             SELECT submission, ?1 FROM proofs WHERE protocol_version > ?1 ON CONFLICT DO NOTHING"
        } else {
            "DELETE FROM older_proofs WHERE protocol_version = ?1 AND memory_mib IS NULL"
        };
        db.execute(sql, &[&version.number()])?;
    }
    Ok(())
}

/// The submission and the protocol of each pending proof, oldest submission first.
pub fn pending(db: &Db<'_>) -> Result<Vec<(String, Version)>> {
    let sql = "SELECT id, protocol_version FROM submissions JOIN older_proofs ON submission = serial
               WHERE memory_mib IS NULL AND failure IS NULL ORDER BY serial";
    db.all(sql, &[], |row| Ok((row.get(0)?, version(row, 1)?)))
}

pub fn is_pending(db: &Db<'_>, id: &str, version: Version) -> Result<bool> {
    Ok(of(db, id)?.iter().any(|(other, state)| *other == version && matches!(state, State::Pending)))
}

/// Counts an attempt as a crash until [`put`] says otherwise, and returns how many there have been in a row.
pub fn count_attempt(db: &Db<'_>, id: &str, version: Version) -> Result<u32> {
    let sql = "UPDATE older_proofs SET crashes = crashes + 1
               WHERE submission = (SELECT serial FROM submissions WHERE id = ?1) AND protocol_version = ?2
               RETURNING crashes";
    db.value(sql, &[&id, &version.number()])?.ok_or_else(|| not_found("submission"))
}
