//! Files that a command writes. They are opened before the work starts, and replaced whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crepe_core::release::Secrets;

use super::draft::Draft;
use crate::failure::{Failure, Result};

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readers {
    Anyone = 0o666,
    Owner = 0o600,
}

pub struct OutFile {
    path: PathBuf,
    readers: Readers,
    replaces: bool,
}

impl OutFile {
    /// Fails now if `path` could not be written later.
    pub fn new(path: &Path, readers: Readers) -> Result<Self> {
        let file = Self { path: path.to_owned(), readers, replaces: true };
        if path == Path::new("-") {
            return Err(Failure::bad_input("an output needs a file name; --json prints to standard output"));
        }
        if path.is_dir() {
            return Err(file.unwritable(io::ErrorKind::IsADirectory.into()));
        }
        if !file.is_stream() {
            if holds_secrets(path) {
                let cause = "is a release's secrets file, which is never written over";
                return Err(Failure::bad_input(cause).within(path.display()));
            }
            Draft::beside(&file.target(), readers).map_err(|error| file.unwritable(error))?;
        }
        Ok(file)
    }

    /// For the only copy of a secret. It takes the place of no other file.
    pub(crate) fn for_secret(path: &Path) -> Result<Self> {
        let file = Self { replaces: false, ..Self::new(path, Readers::Owner)? };
        if !file.is_stream() && path.symlink_metadata().is_ok() {
            return Err(file.unwritable(io::ErrorKind::AlreadyExists.into()));
        }
        Ok(file)
    }

    /// For public bytes, which must not mix with the answer.
    pub(crate) fn for_binary(path: &Path) -> Result<Self> {
        if ["/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&path) {
            return Err(Failure::bad_input("a proof cannot go to standard output, which has the answer"));
        }
        Self::new(path, Readers::Anyone)
    }

    pub fn optional(path: Option<&Path>, readers: Readers) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, readers)).transpose()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, text: &str) -> Result<()> {
        self.write_with(|writer| {
            writeln!(writer, "{}", text.trim_end()).map_err(|error| self.unwritable(error))
        })
    }

    /// The file appears only if `fill` succeeds.
    pub(crate) fn write_with<T>(&self, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let unwritable = |error| self.unwritable(error);
        if self.is_stream() {
            return fill(&mut File::options().append(true).open(&self.path).map_err(unwritable)?);
        }
        let target = self.target();
        let mut draft = Draft::beside(&target, self.readers).map_err(unwritable)?;
        let filled = fill(&mut draft.file)?;
        let draft = draft.finish().map_err(unwritable)?;
        let persisted = if self.replaces { draft.persist(target) } else { draft.persist_noclobber(target) };
        persisted.map(|_| filled).map_err(|error| unwritable(error.error))
    }

    /// A pipe or a device is written to, never replaced.
    fn is_stream(&self) -> bool {
        self.path.starts_with("/dev/fd")
            || self.path == Path::new("/dev/stdout")
            || fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file())
    }

    /// The file behind any symbolic link.
    fn target(&self) -> PathBuf {
        fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone())
    }

    pub(crate) fn unwritable(&self, error: io::Error) -> Failure {
        let cause = match error.kind() {
            io::ErrorKind::AlreadyExists => {
                "it exists, and a secret is never written over another file".into()
            }
            kind => kind.to_string(),
        };
        Failure::bad_input(format!("{}: cannot be written: {cause}", self.path.display()))
    }
}

fn holds_secrets(path: &Path) -> bool {
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(256).read_to_end(&mut start)).is_ok()
        && Secrets::starts(&start)
}

/// Fails if one file would be written twice, or over one that is read.
pub(crate) fn require_distinct<'a>(
    written: impl IntoIterator<Item = &'a PathBuf>,
    read: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let place = |path: &PathBuf| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let unmade = || Some(fs::canonicalize(folder).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(unmade).unwrap_or_else(|| path.clone())
    };
    let mut taken: BTreeSet<PathBuf> = read.into_iter().map(place).collect();
    match written.into_iter().find(|path| !path.starts_with("/dev") && !taken.insert(place(path))) {
        Some(path) => {
            Err(Failure::bad_input(format!("{}: is named twice, and would be written over", path.display())))
        }
        None => Ok(()),
    }
}
