//! The files that a path had in a revision of its git repository. They are read into memory, and never written.
//!
//! A comparison with the wrong old version can pass a rule that catches less. So where git leaves room for doubt
//! about which files the old rules were, [`list`] fails and names the cause.

mod lfs;
mod links;
mod moves;
mod repository;
mod staged;

use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use crate::failure::{Failure, Result};
use crate::input;
use repository::{EntryKind, Repository, Revision};

pub struct Blob {
    /// Empty if the path was this file itself.
    pub below: PathBuf,
    pub is_link: bool,
    pub bytes: u64,
    repository: Repository,
    object: String,
    /// Set if git holds only a pointer to the file.
    pointer: Option<lfs::Pointer>,
}

/// In the order of their paths. There are none if the path is new.
pub fn list(revision: &str, path: &Path) -> Result<Vec<Blob>> {
    let present = path.canonicalize().map_err(|error| input::unreadable(error).within(path.display()))?;
    let repository = Repository::holding(&present)?;
    let revision = repository.revision(revision)?;
    list_in(&revision, path, &present).map_err(|failure| failure.within(path.display()))
}

fn list_in(revision: &Revision, path: &Path, present: &Path) -> Result<Vec<Blob>> {
    revision.require_recorded_by_superproject()?;
    let old = links::resolve(revision, path)?;
    let repository = &revision.repository;
    staged::require_working_tree_is_commit(repository, present, &old.links)?;

    let mut pointers = lfs::pointers(revision, &old.path)?;
    let mut blobs = Vec::new();
    for entry in revision.files_under(&old.path)? {
        let Ok(below) = entry.path.strip_prefix(&old.path) else { continue };
        // A link to a folder has no rule file's name, so the caller would skip it and all the rules behind it.
        if entry.kind != EntryKind::File && !is_hidden(below) && links::led_to_folder(revision, &entry) {
            let cause = "was a link to a folder or a submodule, which --base cannot follow; give the old rules as a path";
            return Err(Failure::bad_input(format!("{} {cause}", repository.name(&entry.path))));
        }
        let pointer = pointers.remove(&entry.path);
        blobs.push(Blob {
            below: below.to_owned(),
            is_link: entry.kind != EntryKind::File,
            bytes: pointer.as_ref().map_or(entry.bytes, |pointer| pointer.bytes),
            repository: repository.clone(),
            object: entry.object,
            pointer,
        });
    }
    blobs.sort_by(|a, b| a.below.cmp(&b.below));
    let holds_rules = |blob: &Blob| blob.below == Path::new("") || moves::is_named_as_rules(&blob.below);
    if !blobs.iter().any(|blob| holds_rules(blob) && !is_hidden(&blob.below)) {
        moves::require_not_moved(revision, present)?;
    }
    Ok(blobs)
}

/// Whether a folder of rules is read without the file at `below`.
fn is_hidden(below: &Path) -> bool {
    below.iter().any(|name| name.as_encoded_bytes().starts_with(b"."))
}

impl Blob {
    pub fn read(&self) -> Result<Zeroizing<Vec<u8>>> {
        match &self.pointer {
            Some(pointer) => pointer.read(&self.repository),
            None => self.repository.blob(&self.object),
        }
    }
}
