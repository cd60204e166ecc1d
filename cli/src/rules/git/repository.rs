//! Runs git in one repository, and reads what it prints. Every path here is absolute.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use zeroize::Zeroizing;

use crate::failure::{Failure, Result};

#[derive(Clone)]
pub struct Repository {
    pub top: PathBuf,
    /// Whether the command was started in this repository, and not in one around it or beside it.
    is_current: bool,
}

pub struct Revision<'a> {
    pub repository: Repository,
    /// As the user gave it.
    pub name: &'a str,
    /// A branch may move while the command works, so all reading goes through the object that the name stood for.
    pub object: String,
}

#[derive(PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    Link,
    Submodule,
}

pub struct TreeEntry {
    pub path: PathBuf,
    pub kind: EntryKind,
    pub object: String,
    pub bytes: u64,
}

/// The fields of git's output under `-z`.
pub fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.split(|&byte| byte == 0).filter(|field| !field.is_empty())
}

impl Repository {
    pub fn holding(path: &Path) -> Result<Self> {
        let top_of = |folder: &Path| {
            Self { top: folder.to_owned(), is_current: false }.printed_path(&["rev-parse", "--show-toplevel"])
        };
        let top = top_of(path.ancestors().find(|folder| folder.is_dir()).unwrap_or(path))?;
        Ok(Self { is_current: top_of(Path::new(".")).is_ok_and(|current| current == top), top })
    }

    /// Whether git has started the command from a hook, to decide on a commit to this repository.
    pub fn is_committing(&self) -> bool {
        self.is_current
            && ["GIT_INDEX_FILE", "PRE_COMMIT"].iter().any(|name| std::env::var_os(name).is_some())
    }

    pub fn git(&self, arguments: &[&str], paths: &[&Path]) -> Result<Zeroizing<Vec<u8>>> {
        let mut git = Command::new("git");
        // A hook is given these for its own folder.
        git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
        if !self.is_current {
            git.env_remove("GIT_INDEX_FILE");
        }
        git.env("GIT_TERMINAL_PROMPT", "0").env("GIT_OPTIONAL_LOCKS", "0");
        git.arg("-C").arg(&self.top).arg("--literal-pathspecs").args(arguments).args(paths);
        let ran = git
            .stdin(Stdio::null())
            .output()
            .map_err(|error| Failure::bad_input(format!("--base needs git, which cannot be run: {error}")))?;
        // A search that finds nothing exits with 1, and says nothing.
        if ran.status.success() || (ran.status.code() == Some(1) && ran.stderr.is_empty()) {
            return Ok(ran.stdout.into());
        }
        Err(Failure::bad_input(String::from_utf8_lossy(&ran.stderr).trim()).within("git"))
    }

    /// The one path that a command prints, which is empty if it prints nothing.
    pub fn printed_path(&self, arguments: &[&str]) -> Result<PathBuf> {
        let line = self.git(arguments, &[])?;
        Ok(OsStr::from_bytes(line.strip_suffix(b"\n").unwrap_or(&line)).into())
    }

    pub fn blob(&self, object: &str) -> Result<Zeroizing<Vec<u8>>> {
        self.git(&["cat-file", "blob", object], &[])
    }

    /// The path of a file that git has named.
    pub fn path(&self, name: &[u8]) -> PathBuf {
        self.top.join(OsStr::from_bytes(name))
    }

    /// How a message names `path`.
    pub fn name(&self, path: &Path) -> String {
        path.strip_prefix(&self.top).unwrap_or(path).display().to_string()
    }

    pub fn revision<'a>(&self, name: &'a str) -> Result<Revision<'a>> {
        let printed = self.git(&["rev-parse", "--quiet", "--verify", "--end-of-options", name], &[])?;
        match String::from_utf8_lossy(&printed).trim() {
            "" => Err(Failure::bad_input(format!("git: this repository has no revision named {name}"))),
            object => Ok(Revision { repository: self.clone(), name, object: object.to_owned() }),
        }
    }
}

impl Revision<'_> {
    /// What was at `path` itself, with no link followed.
    pub fn entry(&self, path: &Path) -> Result<Option<TreeEntry>> {
        Ok(self.list(&[], path)?.into_iter().find(|entry| entry.path == path))
    }

    /// All that was at `path` or under it, but for folders.
    pub fn files_under(&self, path: &Path) -> Result<Vec<TreeEntry>> {
        self.list(&["-r"], path)
    }

    fn list(&self, options: &[&str], path: &Path) -> Result<Vec<TreeEntry>> {
        let command = [&["ls-tree", "-z", "--long", "--full-name"], options, &[&self.object, "--"]].concat();
        let entry = |line: &[u8]| {
            let (about, name) = line.split_at(line.iter().position(|&byte| byte == b'\t')?);
            let about: Vec<_> = str::from_utf8(about).ok()?.split_whitespace().collect();
            let [mode, _, object, bytes] = about[..] else { return None };
            let kind = match mode {
                "040000" => EntryKind::Folder,
                "120000" => EntryKind::Link,
                "160000" => EntryKind::Submodule,
                _ => EntryKind::File,
            };
            let (path, bytes) = (self.repository.path(&name[1..]), bytes.parse().unwrap_or(0));
            Some(TreeEntry { path, kind, object: object.to_owned(), bytes })
        };
        let entries: Option<_> = fields(&self.repository.git(&command, &[path])?).map(entry).collect();
        entries.ok_or_else(|| Failure::bad_input("git's list of files cannot be read"))
    }

    /// Someone who works in a superproject may mean its revision, which can record another version of a submodule
    /// than the submodule's own revision of that name. It does so whenever a commit updates the submodule.
    pub fn require_recorded_by_superproject(&self) -> Result<()> {
        let inner = &self.repository;
        if inner.is_current {
            return Ok(());
        }
        let outer =
            Repository::holding(Path::new(".")).ok().filter(|outer| inner.top.starts_with(&outer.top));
        let Some(outer) = outer.and_then(|outer| outer.revision(self.name).ok()) else { return Ok(()) };
        match outer.entry(&inner.top)? {
            Some(entry) if entry.object != self.object => Err(Failure::bad_input(format!(
                "is in a submodule, and {0} of the outer repository records another version than the submodule's \
                 own {0}; give --base a commit of the submodule, such as {1}",
                self.name, entry.object
            ))),
            _ => Ok(()),
        }
    }
}
