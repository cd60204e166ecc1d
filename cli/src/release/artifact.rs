//! Shows that the artifact that a vendor ships holds the audited rule files, and no rules that could pass for them.

mod members;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::failure::{Failure, Result};
use crate::input;
use members::{Contents, Hash, Member};

/// Where the audited files are in an artifact.
#[derive(Debug, PartialEq, Eq)]
pub struct Whereabouts {
    /// The archive's folder that holds them, which is empty for its top. `None` if the artifact is the file itself.
    pub folder: Option<PathBuf>,
    /// How many files elsewhere in the archive look like rule files.
    pub others: usize,
}

/// Finds `files` in `artifact`, which is the one file itself or a tar, gzipped tar or zip archive.
///
/// The paths in `files` are relative to the audited folder. `is_rule_file` is given a path relative to the folder
/// that was found, or a member's whole path if it lies elsewhere. At most `max_mib` are unpacked, and none is written.
pub fn find(
    artifact: &Path,
    files: &[(&Path, &[u8])],
    is_rule_file: &dyn Fn(&Path) -> bool,
    max_mib: u64,
) -> Result<Whereabouts> {
    let search = || {
        let file = File::open(artifact).map_err(input::unreadable)?;
        let audited = Audited::new(files);
        if let [(_, bytes)] = files
            && file.metadata().is_ok_and(|metadata| metadata.len() == bytes.len() as u64)
            && members::hash(&file).map_err(input::unreadable)? == <Hash>::from(Sha256::digest(bytes))
        {
            return Ok(Whereabouts { folder: None, others: 0 });
        }
        let members = members::list(file, &|path| audited.named_like(path).is_some(), max_mib)?;
        audited.find_among(&members, is_rule_file)
    };
    search().map_err(|failure: Failure| failure.within(artifact.display()))
}

struct Audited<'a> {
    by_path: BTreeMap<&'a Path, Hash>,
    /// Files in different folders may share a name.
    by_name: HashMap<PathBuf, BTreeSet<Hash>>,
}

/// On macOS and Windows, unpacking `RULES/A.yaml` replaces `rules/a.yaml`, so clashes are looked for in lower case.
fn folded(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref().to_string_lossy().to_lowercase().into()
}

fn reject<T>(member: &Member, cause: &str) -> Result<T> {
    Err(Failure::rejected(format!("its member {} {cause}", member.path.display())))
}

impl<'a> Audited<'a> {
    fn new(files: &[(&'a Path, &[u8])]) -> Self {
        let by_path: BTreeMap<_, Hash> =
            files.iter().map(|(path, bytes)| (*path, Sha256::digest(bytes).into())).collect();
        let mut by_name: HashMap<_, BTreeSet<_>> = HashMap::new();
        for (path, hash) in &by_path {
            by_name.entry(folded(path.file_name().unwrap_or_default())).or_default().insert(*hash);
        }
        Self { by_path, by_name }
    }

    /// The contents of the audited files that have the file name of `path`.
    fn named_like(&self, path: &Path) -> Option<&BTreeSet<Hash>> {
        self.by_name.get(&folded(path.file_name()?))
    }

    fn find_among(&self, members: &[Member], is_rule_file: &dyn Fn(&Path) -> bool) -> Result<Whereabouts> {
        let archive = Archive::new(members);
        for member in members {
            self.admit(member, &archive)?;
        }
        let Some(first) = self.by_path.keys().next() else {
            return Err(Failure::rejected("no rule files were read, so there is nothing to find in it"));
        };
        let folders = archive.files.iter().filter(|path| path.ends_with(first));
        let mut refusal = None;
        for folder in folders.filter_map(|path| path.ancestors().nth(first.iter().count())) {
            match self.require_exactly(folder, &archive, is_rule_file) {
                Ok(()) => {
                    let elsewhere = members.iter().filter(|member| !member.path.starts_with(folder));
                    let others: BTreeSet<_> =
                        elsewhere.map(|member| &member.path).filter(|path| is_rule_file(path)).collect();
                    return Ok(Whereabouts { folder: Some(folder.to_owned()), others: others.len() });
                }
                Err(failure) => refusal = refusal.or(Some(failure)),
            }
        }
        Err(refusal.unwrap_or_else(|| Failure::rejected(format!("does not hold {}", first.display()))))
    }

    /// Fails if `member` could pass for an audited file, wherever in the archive it is.
    fn admit(&self, member: &Member, archive: &Archive) -> Result<()> {
        let is_link =
            |path: &Path| archive.at(path).any(|member| matches!(member.contents, Contents::Link(_)));
        if member.path.ancestors().skip(1).any(is_link) {
            return reject(member, "would be unpacked through a link, which could put it anywhere");
        }
        match (self.named_like(&member.path), &member.contents) {
            (None, _) => Ok(()),
            (Some(hashes), Contents::File(Some(hash))) if hashes.contains(hash) => Ok(()),
            (Some(_), Contents::File(_)) => {
                reject(member, "has the name of an audited file, but other contents")
            }
            (Some(_), _) => {
                reject(member, "has the name of an audited file, but is a link or a special file")
            }
        }
    }

    /// Fails unless `folder` holds the audited files and no other rules.
    fn require_exactly(
        &self,
        folder: &Path,
        archive: &Archive,
        is_rule_file: &dyn Fn(&Path) -> bool,
    ) -> Result<()> {
        for (below, hash) in &self.by_path {
            let path = folder.join(below);
            if !archive.files.contains(path.as_path()) {
                return Err(Failure::rejected(format!("does not hold {}", path.display())));
            }
            let differs = |member: &&Member| member.contents != Contents::File(Some(*hash));
            // Two audited files may differ only in case, and neither is then a forgery of the other.
            let is_another = |member: &&Member| member.path != path && self.has(folder, member);
            if let Some(member) = archive.at(&path).filter(differs).find(|member| !is_another(member)) {
                return reject(member, "has the name of an audited file, but other contents");
            }
        }
        for member in archive.under(folder).filter(|member| !self.has(folder, member)) {
            if is_rule_file(&member.path.iter().skip(folder.iter().count()).collect::<PathBuf>()) {
                return reject(member, "is a rule file beside the audited ones, and was not audited");
            }
            if let Contents::Link(target) = &member.contents
                && !target.as_deref().is_some_and(|target| archive.has_only_file_at(target))
            {
                return reject(
                    member,
                    "is a link beside the audited files, and may lead to a folder of other rules",
                );
            }
        }
        Ok(())
    }

    fn has(&self, folder: &Path, member: &Member) -> bool {
        member.path.strip_prefix(folder).is_ok_and(|below| self.by_path.contains_key(below))
    }
}

/// An archive's members by their paths. A path may occur more than once.
struct Archive<'a> {
    files: BTreeSet<&'a Path>,
    by_folded_path: BTreeMap<PathBuf, Vec<&'a Member>>,
}

impl<'a> Archive<'a> {
    fn new(members: &'a [Member]) -> Self {
        let mut archive = Self { files: BTreeSet::new(), by_folded_path: BTreeMap::new() };
        for member in members {
            if let Contents::File(_) = member.contents {
                archive.files.insert(&member.path);
            }
            archive.by_folded_path.entry(folded(&member.path)).or_default().push(member);
        }
        archive
    }

    fn at(&self, path: &Path) -> impl Iterator<Item = &'a Member> {
        self.by_folded_path.get(&folded(path)).into_iter().flatten().copied()
    }

    fn has_only_file_at(&self, path: &Path) -> bool {
        self.files.contains(path) && self.at(path).all(|member| matches!(member.contents, Contents::File(_)))
    }

    fn under(&self, folder: &Path) -> impl Iterator<Item = &'a Member> {
        let folder = folded(folder);
        let from_folder = self.by_folded_path.range(folder.clone()..);
        from_folder
            .take_while(move |(path, _)| path.starts_with(&folder))
            .flat_map(|(_, members)| members)
            .copied()
    }
}
