//! Submissions, and what is needed to generate their proofs again.

use std::sync::Arc;

use crepe_core::{Calculus, Digest, Input, Multiplex, Padding, Side, Statement, Which};
use crepe_proto::v1::{Failure, Submission, SubmissionState, Warning};
use crepe_svc_common::database::damaged;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result, Row};
use prost::Message;
use serde::{Deserialize, Serialize};

use super::{RequestKey, commitments, older_proofs};

/// How the owner wants a statement proved.
#[derive(Serialize, Deserialize)]
pub struct StoredRecipe {
    pub calculus: Calculus,
    pub multiplex: Multiplex,
    pub padding: Padding,
    /// The share of `generate_ms` that was spent before the job, on the hidden patterns' text.
    pub read_ms: f64,
}

/// A submission that is ready to be stored, with the commitments that it makes.
pub struct New {
    pub record: Submission,
    pub statement: Statement,
    pub recipe: StoredRecipe,
    pub warnings_if_holds: Vec<Warning>,
    pub commitments: Vec<commitments::New>,
}

/// All that a job works from.
pub struct Work {
    pub record: Submission,
    pub submission: Arc<crepe_core::Submission>,
    pub read_ms: f64,
}

fn commitment(side: &Side) -> Option<Digest> {
    if let Side::Committed { sha256 } = side { Some(*sha256) } else { None }
}

pub fn insert(db: &Db<'_>, owner: &str, key: Option<&RequestKey>, new: &New) -> Result<()> {
    for commitment in &new.commitments {
        commitments::insert(db, owner, None, commitment)?;
    }
    let used = |which| -> Result<_> {
        let Some(sha256) = commitment(new.statement.side(which)) else { return Ok(None) };
        let stored = commitments::get(db, owner, sha256).map_err(|error| error.on(which));
        Ok(Some(stored?.sha256))
    };
    let (left, right) = (used(Which::Left)?, used(Which::Right)?);
    let (request_id, request_digest) = RequestKey::columns(key);
    let recipe = serde_json::to_string(&new.recipe).expect("a recipe holds only names and numbers");
    let if_holds = Submission { warnings: new.warnings_if_holds.clone(), ..Submission::default() };
    let (record, if_holds) = (new.record.encode_to_vec(), if_holds.encode_to_vec());
    db.execute(
        "INSERT INTO submissions
             (serial, owner, position, id, request_id, request_digest, left_commitment, right_commitment, unfinished,
              recipe, record, warnings_if_holds)
         VALUES ((SELECT coalesce(max(serial), 0) + 1 FROM submissions), ?1,
                 (SELECT coalesce(max(position), 0) + 1 FROM submissions WHERE owner = ?1),
                 ?2, ?3, ?4, ?5, ?6, TRUE, ?7, ?8, ?9)",
        &[&owner, &new.record.id, &request_id, &request_digest, &left, &right, &recipe, &record, &if_holds],
    )?;
    Ok(())
}

/// A row's record as its owner sees it, with the warnings that only a claim that holds has.
fn shown(db: &Db<'_>, row: &Row<'_>) -> Result<Submission> {
    let mut record: Submission = row.record()?;
    if record.state() == SubmissionState::Holds {
        record.warnings.extend(row.message::<Submission>("warnings_if_holds")?.unwrap_or_default().warnings);
        record.warnings.extend(older_proofs::of(db, &record.id)?.iter().filter_map(older_proofs::warning));
    }
    Ok(record)
}

/// The submission that this request has already made, if it has.
pub fn made_by(db: &Db<'_>, owner: &str, key: Option<&RequestKey>) -> Result<Option<Submission>> {
    let Some(key) = key else { return Ok(None) };
    let sql = "SELECT request_digest, record, warnings_if_holds FROM submissions WHERE owner = ?1 AND request_id = ?2";
    db.find(sql, &[&owner, &key.id], |row| key.check(row).and_then(|()| shown(db, row)))
}

pub fn get(db: &Db<'_>, owner: &str, id: &str) -> Result<Submission> {
    let sql = "SELECT record, warnings_if_holds FROM submissions WHERE owner = ?1 AND id = ?2";
    db.find(sql, &[&owner, &id], |row| shown(db, row))?.ok_or_else(|| not_found("submission"))
}

/// A record, and whether its witness, if it has one, is a shortest one.
pub fn with_shortest_witness(db: &Db<'_>, owner: &str, id: &str) -> Result<Option<(Submission, bool)>> {
    let sql = "SELECT shortest_witness, record FROM submissions WHERE owner = ?1 AND id = ?2";
    db.find(sql, &[&owner, &id], |row| Ok((row.record()?, row.get(0)?)))
}

pub fn set_shortest_witness(db: &Db<'_>, serial: i64, shortest: bool) -> Result<()> {
    db.execute("UPDATE submissions SET shortest_witness = ?2 WHERE serial = ?1", &[&serial, &shortest])?;
    Ok(())
}

pub fn list(db: &Db<'_>, owner: &str, page: PageRequest) -> Result<Page<Submission>> {
    let sql = "SELECT position, record, warnings_if_holds FROM submissions WHERE owner = ?1";
    page.query(db, sql, &[&owner], |row| shown(db, row))
}

/// Deletes a submission with its proof, and returns the commitments that it used.
pub fn delete(db: &Db<'_>, owner: &str, id: &str) -> Result<Vec<String>> {
    let sql =
        "DELETE FROM submissions WHERE owner = ?1 AND id = ?2 RETURNING left_commitment, right_commitment";
    let sides = db.find(sql, &[&owner, &id], |row| Ok([row.get::<Option<String>>(0)?, row.get(1)?]))?;
    let mut kept: Vec<_> = sides.ok_or_else(|| not_found("submission"))?.into_iter().flatten().collect();
    kept.dedup();
    Ok(kept)
}

/// A record by its id alone, for the job that works on it.
fn of_job(db: &Db<'_>, id: &str) -> Result<Submission> {
    let sql = "SELECT record FROM submissions WHERE id = ?1";
    db.find(sql, &[&id], |row| row.record())?.ok_or_else(|| not_found("submission"))
}

pub fn work(db: &Db<'_>, id: &str) -> Result<Work> {
    let sql = "SELECT owner, recipe, record FROM submissions WHERE id = ?1";
    let row = db.find(sql, &[&id], |row| Ok((row.get(0)?, row.get(1)?, row.record()?)))?;
    let (owner, recipe, record): (String, String, Submission) = row.ok_or_else(|| not_found("submission"))?;
    let StoredRecipe { calculus, multiplex, padding, read_ms } =
        serde_json::from_str(&recipe).map_err(|_| damaged("recipe"))?;
    let statement = record.statement.clone().and_then(|statement| statement.try_into().ok());
    let Statement { claim, left, right } = statement.ok_or_else(|| damaged("statement"))?;
    let input = |side| match side {
        Side::Public { pattern, options } => Ok(Input::Public { pattern, options }),
        Side::Committed { sha256 } => commitments::opening(db, &owner, sha256).map(Input::Hidden),
    };
    let submission = crepe_core::Submission {
        claim,
        left: input(left)?,
        right: input(right)?,
        calculus,
        multiplex,
        padding,
    };
    Ok(Work { record, submission: Arc::new(submission), read_ms })
}

/// Replaces a record, and returns the submission's serial number.
pub fn update(db: &Db<'_>, record: &Submission) -> Result<i64> {
    let sql =
        "UPDATE submissions SET record = ?2, unfinished = ?3, resumptions = 0 WHERE id = ?1 RETURNING serial";
    let is_unfinished = record.state() == SubmissionState::Queued;
    db.value(sql, &[&record.id, &record.encode_to_vec(), &is_unfinished])?
        .ok_or_else(|| not_found("submission"))
}

/// Ends a submission's job without an answer.
pub fn fail(db: &Db<'_>, id: &str, failure: Failure) -> Result<()> {
    let state = SubmissionState::Error.into();
    update(db, &Submission { state, failure: Some(failure), ..of_job(db, id)? }).map(drop)
}

/// Forgets a submission's result and proofs, so that a job can find them again.
pub fn requeue(db: &Db<'_>, id: &str) -> Result<Submission> {
    let record = Submission {
        state: SubmissionState::Queued.into(),
        steps: 0,
        generate_ms: 0.0,
        leaked_json: String::new(),
        failure: None,
        ..of_job(db, id)?
    };
    db.execute("DELETE FROM proofs WHERE submission = ?1", &[&update(db, &record)?])?;
    Ok(record)
}

/// The ids of the submissions that await a result, oldest first.
pub fn unfinished(db: &Db<'_>) -> Result<Vec<String>> {
    db.column("SELECT id FROM submissions WHERE unfinished ORDER BY serial", &[])
}

pub fn is_unfinished(db: &Db<'_>, id: &str) -> Result<bool> {
    Ok(db.value("SELECT unfinished FROM submissions WHERE id = ?1", &[&id])? == Some(true))
}

/// Notes that a job starts again, or in another replica, and returns how often it has.
pub fn count_resumption(db: &Db<'_>, id: &str) -> Result<u32> {
    let sql = "UPDATE submissions SET resumptions = resumptions + 1 WHERE id = ?1 RETURNING resumptions";
    db.value(sql, &[&id])?.ok_or_else(|| not_found("submission"))
}
