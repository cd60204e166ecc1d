//! Follows a path's symbolic links to where they led in a revision, which may not be where they lead now.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use super::repository::{EntryKind, Repository, Revision, TreeEntry};
use crate::failure::{Failure, Result};
use crate::input;

/// Linux gives up after as many.
const MAX_LINKS: usize = 40;
const MAX_TARGET_BYTES: u64 = 4096;

#[derive(Default)]
pub struct Resolved {
    /// Absolute, and with no link in it.
    pub path: PathBuf,
    /// The links that were followed.
    pub links: Vec<PathBuf>,
}

/// Where `path` led in `revision`, which must be inside the repository.
pub fn resolve(revision: &Revision, path: &Path) -> Result<Resolved> {
    let mut resolved = Resolved::default();
    resolved.follow(revision, &std::path::absolute(path).map_err(input::unreadable)?)?;
    if !resolved.path.starts_with(&revision.repository.top) {
        return Err(cannot_follow(format!("was a link that led out of the repository in {}", revision.name)));
    }
    Ok(resolved)
}

/// Whether a link or submodule of `revision` stood for a folder, or may have.
pub fn led_to_folder(revision: &Revision, entry: &TreeEntry) -> bool {
    let mut resolved = Resolved::default();
    if resolved.follow(revision, &entry.path).is_err() {
        return true;
    }
    if !resolved.path.starts_with(&revision.repository.top) || resolved.path == revision.repository.top {
        return resolved.path.is_dir();
    }
    revision
        .entry(&resolved.path)
        .is_ok_and(|entry| entry.is_some_and(|entry| entry.kind == EntryKind::Folder))
}

fn cannot_follow(cause: String) -> Failure {
    Failure::bad_input(format!("{cause}, which --base cannot follow; give the old rules as a path"))
}

impl Resolved {
    fn follow(&mut self, revision: &Revision, path: &Path) -> Result<()> {
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => drop(self.path.pop()),
                part => self.path.push(part),
            }
            if let Component::Normal(_) = part
                && let Some(target) = old_target(revision, &self.path)?
            {
                self.links.push(self.path.clone());
                if self.links.len() > MAX_LINKS {
                    return Err(cannot_follow(format!("was a loop of links in {}", revision.name)));
                }
                self.path.pop();
                self.follow(revision, &target)?;
            }
        }
        Ok(())
    }
}

/// What `path` pointed to in `revision`, if it was a link. A link that the revision lacks is taken as it is now.
fn old_target(revision: &Revision, path: &Path) -> Result<Option<PathBuf>> {
    let (repository, target_now) = (&revision.repository, path.read_link().ok());
    let name = repository.name(path);
    if !path.starts_with(&repository.top) || path == repository.top {
        if target_now.is_some() && is_tracked(path) {
            return Err(cannot_follow(format!("{name} is a link that another repository keeps")));
        }
        return Ok(target_now);
    }
    match revision.entry(path)? {
        None => Ok(target_now),
        Some(TreeEntry { kind: EntryKind::File | EntryKind::Folder, .. }) => Ok(None),
        Some(TreeEntry { kind: EntryKind::Link, object, bytes: ..=MAX_TARGET_BYTES, .. }) => {
            Ok(Some(OsStr::from_bytes(&repository.blob(&object)?).into()))
        }
        Some(_) => {
            Err(cannot_follow(format!("{name} was a submodule or a broken link in {}", revision.name)))
        }
    }
}

fn is_tracked(link: &Path) -> bool {
    let listed = |folder| Repository::holding(folder)?.git(&["ls-files", "--"], &[link]);
    link.parent().is_some_and(|folder| listed(folder).is_ok_and(|names| !names.is_empty()))
}
