//! Which verifier has had which statement proved. Runs are counted, so that no verifier can fill the disk.

use crepe_proto::v1::HistoryEntry;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::sql::{Db, Result, Row};

use super::proofs::{Offer, Origin};

/// Counts a run that is about to begin, and returns its entry's position.
pub fn begin(db: &Db<'_>, verifier: &str, offer: &Offer, now_millis: i64) -> Result<Option<i64>> {
    let (origin, rule) = match &offer.origin {
        Origin::Submission(id) => (id, None),
        Origin::Rule { release, position } => (release, Some(*position)),
    };
    let (statement, version) = (offer.statement.to_string(), offer.version.number());
    db.value(
        "INSERT INTO history
             (owner, position, verifier, origin, rule, statement_sha256, protocol_version, begun, finished, first_ms, last_ms)
         VALUES (?1, (SELECT coalesce(max(position), 0) + 1 FROM history WHERE owner = ?1), ?2, ?3, ?4, ?5, ?6, 1, 0, ?7, ?7)
         ON CONFLICT (origin, statement_sha256, verifier, protocol_version)
             DO UPDATE SET begun = history.begun + 1, last_ms = ?7
         RETURNING position",
        &[&offer.owner, &verifier, origin, &rule, &statement, &version, &now_millis],
    )
}

pub fn finish(db: &Db<'_>, owner: &str, position: Option<i64>) -> Result<()> {
    let sql = "UPDATE history SET finished = finished + 1 WHERE owner = ?1 AND position = ?2";
    db.execute(sql, &[&owner, &position]).map(drop)
}

/// An empty `verifier` stands for all.
pub fn list(db: &Db<'_>, owner: &str, verifier: &str, page: PageRequest) -> Result<Page<HistoryEntry>> {
    page.query(
        db,
        "SELECT * FROM history WHERE owner = ?1 AND ?2 IN (verifier, '')",
        &[&owner, &verifier],
        entry,
    )
}

fn entry(row: &Row<'_>) -> Result<HistoryEntry> {
    let mut entry = HistoryEntry::default();
    entry.rule_position = row.get("rule")?;
    *if entry.rule_position.is_some() { &mut entry.release_id } else { &mut entry.submission_id } =
        row.get("origin")?;
    (entry.verifier, entry.statement_sha256) = (row.get("verifier")?, row.get("statement_sha256")?);
    entry.protocol = row.get("protocol_version")?;
    (entry.runs_begun, entry.runs_finished) = (row.get("begun")?, row.get("finished")?);
    entry.first_time = Some(timestamp(row.get("first_ms")?));
    entry.last_time = Some(timestamp(row.get("last_ms")?));
    Ok(entry)
}
