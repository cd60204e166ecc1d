//! Tells a path that is really new from one whose rules were moved there. Every rule of a new path counts as added,
//! so a move would hide a rule that was narrowed on the way.
//!
//! Git guesses renames from how many lines two files share, which fails for a short file. So a deleted file is also
//! suspected if it held a rule with an id that is in the new path.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crepe_core::text;
use crepe_rules::{Format, written_ids};

use super::repository::{EntryKind, Revision, fields};
use super::{is_hidden, lfs};
use crate::failure::{Failure, Result};
use crate::input;

/// A larger file is not searched for ids, and stays a suspect.
const MAX_FILE_MIB: u64 = 64;

/// Whether a file's name is that of a format that a folder of rules is searched for.
pub fn is_named_as_rules(path: &Path) -> bool {
    format_of(path).is_some_and(|format| format != Format::Text)
}

fn format_of(path: &Path) -> Option<Format> {
    Format::from_file_name(&path.file_name()?.to_string_lossy())
}

/// Fails if the rules at `present`, where `revision` has none, may have been somewhere else in it.
pub fn require_not_moved(revision: &Revision, present: &Path) -> Result<()> {
    let mut gone = gone_since(revision)?;
    gone.retain(|gone| !gone.path.starts_with(present));
    if gone.is_empty() {
        return Ok(());
    }
    let arrived = rule_files(revision, present)?;
    let arrived_ids = ids_of_files(&arrived);
    let extensions: HashSet<_> = arrived.iter().map(|path| path.extension()).collect();
    for Gone { path, renamed_to, is_unchanged } in gone {
        let cause = if renamed_to.is_some_and(|new| arrived.contains(&new)) {
            "was moved here"
        } else if !is_unchanged
            && (is_named_as_rules(&path) || extensions.contains(&path.extension()))
            && !arrived_ids
                .as_ref()
                .is_some_and(|ids| old_ids(revision, &path).is_some_and(|old| old.is_disjoint(ids)))
        {
            "has been deleted, and may have been moved here"
        } else {
            continue;
        };
        return Err(Failure::bad_input(format!(
            "has no rules in {}, but {} {cause}; --base does not follow a move, so give the old rules as a path",
            revision.name,
            revision.repository.name(&path)
        )));
    }
    Ok(())
}

/// A file of the revision that the working tree or the index no longer has.
struct Gone {
    path: PathBuf,
    /// Git's guess.
    renamed_to: Option<PathBuf>,
    /// Whether it was renamed with no change to its text.
    is_unchanged: bool,
}

fn gone_since(revision: &Revision) -> Result<Vec<Gone>> {
    let repository = &revision.repository;
    // `T` is a file whose place a link has taken.
    let command =
        ["diff-index", "-z", "--name-status", "--find-renames", "--diff-filter=DRT", &revision.object, "--"];
    let changes = repository.git(&command, &[])?;
    let (mut fields, mut gone) = (fields(&changes), Vec::new());
    while let (Some(status), Some(name)) = (fields.next(), fields.next()) {
        let renamed_to =
            status.starts_with(b"R").then(|| fields.next()).flatten().map(|new| repository.path(new));
        gone.push(Gone { path: repository.path(name), renamed_to, is_unchanged: status == b"R100" });
    }
    Ok(gone)
}

/// The files at `present` that are named as rules. If none is, the user has named their format, so all count.
fn rule_files(revision: &Revision, present: &Path) -> Result<HashSet<PathBuf>> {
    let repository = &revision.repository;
    let names = repository.git(&["ls-files", "-z", "--cached", "--others", "--"], &[present])?;
    let paths = fields(&names).map(|name| repository.path(name));
    let (named, others): (HashSet<_>, _) = paths
        .filter(|path| !path.strip_prefix(present).is_ok_and(is_hidden))
        .partition(|path| is_named_as_rules(path));
    Ok(if named.is_empty() { others } else { named })
}

/// `None` if the files show no ids, as when the user names their keys.
fn ids_of_files(files: &HashSet<PathBuf>) -> Option<HashSet<String>> {
    let mut all = HashSet::new();
    for file in files {
        all.extend(ids(file, &input::read_text(file, MAX_FILE_MIB, "").ok()?)?);
    }
    (!all.is_empty()).then_some(all)
}

fn old_ids(revision: &Revision, path: &Path) -> Option<HashSet<String>> {
    let entry = revision.entry(path).ok()??;
    if entry.kind != EntryKind::File {
        return Some(HashSet::new());
    }
    if entry.bytes > MAX_FILE_MIB << 20 || !lfs::pointers(revision, path).ok()?.is_empty() {
        return None;
    }
    ids(path, &text::decode(&revision.repository.blob(&entry.object).ok()?).ok()?)
}

/// The ids of a file's rules, or `None` if it cannot be read or has a rule with no id.
fn ids(path: &Path, text: &str) -> Option<HashSet<String>> {
    written_ids(text, format_of(path).unwrap_or_else(|| Format::guess(text))).ok()?.into_iter().collect()
}
