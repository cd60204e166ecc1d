//! The new rules are read from the working tree, but a commit takes the index. This refuses where the two differ.

use std::path::{Path, PathBuf};

use super::repository::{Repository, fields};
use super::{is_hidden, moves};
use crate::failure::{Failure, Result};

/// `present` is where the rules are, and `links` lead to them.
pub fn require_working_tree_is_commit(
    repository: &Repository,
    present: &Path,
    links: &[PathBuf],
) -> Result<()> {
    let links = links.iter().filter(|link| link.starts_with(&repository.top) && link.is_symlink());
    let paths: Vec<&Path> = links.map(PathBuf::as_path).chain([present]).collect();
    let command = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--ignored", "--"];
    let status = repository.git(&command, &paths)?;
    // Each field has a letter for the index, one for the working tree, a space and a name.
    let changes = fields(&status).filter_map(|field| match field {
        [staged, unstaged, b' ', name @ ..] => Some((*staged, *unstaged, repository.path(name))),
        _ => None,
    });
    let changes: Vec<_> =
        changes.filter(|(.., path)| !path.strip_prefix(present).is_ok_and(is_hidden)).collect();
    let is_untracked = |letter| matches!(letter, b'?' | b'!');
    let commits_rules = repository.is_committing()
        && changes.iter().any(|&(staged, ..)| staged != b' ' && !is_untracked(staged));
    for (staged, unstaged, path) in &changes {
        let cause = match (staged, unstaged) {
            (b'D', _) if path.is_file() || path.is_symlink() => {
                "is still in the working tree, but the next commit deletes it, as after `git rm --cached`; delete \
                 it or `git add` it"
            }
            (_, b' ') => continue,
            _ if !commits_rules || !(paths.contains(&path.as_path()) || moves::is_named_as_rules(path)) => {
                continue;
            }
            _ => {
                "would be compared as it is in the working tree, which is not as this commit has it; `git add` it, \
                  or move it out of the way"
            }
        };
        return Err(Failure::bad_input(format!("{} {cause}", repository.name(path))));
    }
    Ok(())
}
