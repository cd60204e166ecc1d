//! Releases, and which verifiers may have them proved. A release is ready once none of its rules is pending.

use crepe_core::Recipe;
use crepe_proto::v1::{Progress, Release};
use crepe_svc_common::database::damaged;
use crepe_svc_common::paging::{Page, PageRequest};
use crepe_svc_common::request::not_found;
use crepe_svc_common::sql::{Db, Result, Row};
use prost::Message;

use super::proofs::{EVERY_VERIFIER, audience};
use super::release_rules::{self, NewRule};

fn to_json(recipe: &Recipe) -> String {
    serde_json::to_string(recipe).expect("a recipe holds only names and numbers")
}

pub fn insert(db: &Db<'_>, owner: &str, release: &Release, rules: &[NewRule]) -> Result<()> {
    let options = release.options.clone().unwrap_or_default();
    let (recipe, record) = (to_json(&options.recipe()?), release.encode_to_vec());
    db.execute(
        "INSERT INTO releases (serial, id, owner, position, old_sha256, new_sha256, recipe, must_align, ready, record)
         VALUES ((SELECT coalesce(max(serial), 0) + 1 FROM releases), ?1, ?2,
                 (SELECT coalesce(max(position), 0) + 1 FROM releases WHERE owner = ?2), ?3, ?4, ?5, ?6, FALSE, ?7)",
        &[&release.id, &owner, &release.old_sha256, &release.new_sha256, &recipe, &options.pad_alike, &record],
    )?;
    for verifier in audience(&options.verifiers) {
        db.execute(
            "INSERT INTO release_verifiers (release, verifier) VALUES (?1, ?2)",
            &[&release.id, &verifier],
        )?;
    }
    rules.iter().try_for_each(|rule| release_rules::insert(db, &release.id, rule))
}

fn described(db: &Db<'_>, row: &Row<'_>) -> Result<Release> {
    let mut release: Release = row.record()?;
    let progress = release.progress.get_or_insert_default();
    let pending = release_rules::count_pending(db, &release.id)?;
    *progress = Progress { done: progress.total.saturating_sub(pending), ..*progress };
    release.ready = row.get("ready")?;
    Ok(release)
}

pub fn get(db: &Db<'_>, owner: &str, id: &str) -> Result<Release> {
    let sql = "SELECT ready, record FROM releases WHERE owner = ?1 AND id = ?2";
    db.find(sql, &[&owner, &id], |row| described(db, row))?.ok_or_else(|| not_found("release"))
}

/// The owner's release that has the manifests of this one.
pub fn like(db: &Db<'_>, owner: &str, release: &Release) -> Result<Option<Release>> {
    let sql = "SELECT record FROM releases WHERE old_sha256 = ?1 AND new_sha256 = ?2 AND owner = ?3";
    db.find(sql, &[&release.old_sha256, &release.new_sha256, &owner], |row| row.record())
}

pub fn list(db: &Db<'_>, owner: &str, page: PageRequest) -> Result<Page<Release>> {
    let sql = "SELECT position, ready, record FROM releases WHERE owner = ?1";
    page.query(db, sql, &[&owner], |row| described(db, row))
}

pub fn delete(db: &Db<'_>, owner: &str, id: &str) -> Result<()> {
    let deleted = db.execute("DELETE FROM releases WHERE owner = ?1 AND id = ?2", &[&owner, &id])?;
    if deleted == 0 { Err(not_found("release")) } else { Ok(()) }
}

pub fn unfinished(db: &Db<'_>) -> Result<Vec<String>> {
    db.column("SELECT id FROM releases WHERE NOT ready ORDER BY serial", &[])
}

pub fn is_unfinished(db: &Db<'_>, id: &str) -> Result<bool> {
    Ok(db.value("SELECT ready FROM releases WHERE id = ?1", &[&id])? == Some(false))
}

pub fn recipe(db: &Db<'_>, id: &str) -> Result<Recipe> {
    let json = db.value::<String>("SELECT recipe FROM releases WHERE id = ?1", &[&id])?;
    serde_json::from_str(&json.ok_or_else(|| not_found("release"))?).map_err(|_| damaged("recipe"))
}

/// Withdraws the release if a rule is pending again.
pub fn reopen(db: &Db<'_>, id: &str, must_align: bool) -> Result<()> {
    if release_rules::count_pending(db, id)? > 0 {
        db.execute(
            "UPDATE releases SET ready = FALSE, must_align = must_align OR ?2 WHERE id = ?1",
            &[&id, &must_align],
        )?;
    }
    Ok(())
}

/// The rules to prove next. If there are none, the release is ready from now on.
pub fn next_round(db: &Db<'_>, id: &str) -> Result<Vec<u32>> {
    let must_align = db.value("SELECT must_align FROM releases WHERE id = ?1", &[&id])?;
    if must_align == Some(true) && release_rules::count_pending(db, id)? == 0 {
        let (mut recipe, sizes) = (recipe(db, id)?, release_rules::sizes(db, id)?);
        recipe.padding = sizes.iter().fold(recipe.padding, |padding, (_, sizes)| padding.covering(sizes));
        db.execute(
            "UPDATE releases SET recipe = ?2, must_align = FALSE WHERE id = ?1",
            &[&id, &to_json(&recipe)],
        )?;
        sizes.iter().try_for_each(|(position, _)| release_rules::requeue(db, id, *position))?;
    }
    let pending = release_rules::pending(db, id)?;
    db.execute("UPDATE releases SET ready = ?2 WHERE id = ?1", &[&id, &pending.is_empty()])?;
    Ok(pending)
}

/// The id of the newest release with these manifests that is ready for `verifier`.
pub fn offered(db: &Db<'_>, [old, new]: &[String; 2], verifier: &str) -> Result<Option<String>> {
    let sql = "SELECT id FROM releases JOIN release_verifiers ON release = id
               WHERE old_sha256 = ?1 AND new_sha256 = ?2 AND ready AND verifier IN (?3, ?4) ORDER BY serial DESC LIMIT 1";
    db.value(sql, &[old, new, &verifier, &EVERY_VERIFIER])
}
