//! Files that a command writes. They are opened before the work starts, and replaced whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::draft::{DraftFile, folder_of};
use super::secret;
use crate::failure::{Failure, Result};

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readers {
    Anyone = 0o666,
    Owner = 0o600,
}

/// Which file an output may take the place of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Replaces {
    Nothing,
    NoSecret,
    Anything,
}

pub struct OutFile {
    path: PathBuf,
    readers: Readers,
    replaces: Replaces,
}

impl OutFile {
    /// Fails now if `path` could not be written later, or holds a secret.
    pub fn new(path: &Path, readers: Readers) -> Result<Self> {
        Self::checked(path, readers, Replaces::NoSecret)
    }

    /// For a file that is replaced on purpose even if it is a key. The caller has kept a copy of it.
    pub(crate) fn for_rotation(path: &Path, readers: Readers) -> Result<Self> {
        Self::checked(path, readers, Replaces::Anything)
    }

    /// For the only copy of a secret. It takes the place of no other file, and goes nowhere that would lose it.
    pub(crate) fn for_secret(path: &Path) -> Result<Self> {
        let file = Self::checked(path, Readers::Owner, Replaces::Nothing)?;
        let refuse = |what: &str| {
            let cause = format!("is {what}, where the only copy of a secret would be lost; name a new file");
            Err(Failure::bad_input(cause).within(path.display()))
        };
        match fs::metadata(path) {
            Ok(found) if found.file_type().is_char_device() || found.file_type().is_block_device() => {
                refuse("a device")
            }
            Ok(found) if is_console(&found) => refuse("this command's own output"),
            // A pipe can lead to a program that encrypts the secret.
            Ok(found) if is_stream(path) && (found.len() == 0 || !found.is_file()) => Ok(file),
            _ if path.symlink_metadata().is_ok() => Err(file.unwritable(io::ErrorKind::AlreadyExists.into())),
            _ => Ok(file),
        }
    }

    fn checked(path: &Path, readers: Readers, replaces: Replaces) -> Result<Self> {
        let file = Self { path: path.to_owned(), readers, replaces };
        if path == Path::new("-") {
            return Err(Failure::bad_input("an output needs a file name; --json prints to standard output"));
        }
        if path.is_dir() {
            return Err(file.unwritable(io::ErrorKind::IsADirectory.into()));
        }
        file.spare_secret()?;
        if !is_stream(path) {
            DraftFile::beside(&file.target(), readers).map_err(|error| file.unwritable(error))?;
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
        // A secret may have appeared here since the command started.
        self.spare_secret()?;
        if is_stream(&self.path) {
            return fill(&mut File::options().append(true).open(&self.path).map_err(unwritable)?);
        }
        let target = self.target();
        let mut draft = match (self.readers, self.replaces) {
            (Readers::Anyone, _) | (_, Replaces::Anything) => DraftFile::beside(&target, self.readers),
            (Readers::Owner, Replaces::Nothing) => DraftFile::of_secret(&target),
            // Replacing a file in one step needs a temporary name, which a secret must not have.
            (Readers::Owner, Replaces::NoSecret) => {
                drop(fs::remove_file(&target));
                DraftFile::of_secret(&target)
            }
        }
        .map_err(unwritable)?;
        let filled = fill(&mut draft.file)?;
        match draft.create() {
            Err(error)
                if error.kind() == io::ErrorKind::AlreadyExists && self.replaces != Replaces::Nothing =>
            {
                self.spare_secret()?;
                draft.replace()
            }
            created => created,
        }
        .map(|()| filled)
        .map_err(unwritable)
    }

    /// Fails if writing would destroy a secret.
    fn spare_secret(&self) -> Result<()> {
        let cause = match secret::kind(&self.target()) {
            _ if self.replaces == Replaces::Anything => return Ok(()),
            Ok(None) => return Ok(()),
            Ok(Some(kind)) => format!("is {kind}, which is never written over"),
            // A descriptor that the shell has opened for writing cannot always be read.
            Err(_) if is_stream(&self.path) => return Ok(()),
            Err(error) => {
                format!("is not written over, as it may be a secret and cannot be read: {}", error.kind())
            }
        };
        Err(Failure::bad_input(cause).within(self.path.display()))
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

/// A pipe, a device or an open descriptor is written to, never replaced.
fn is_stream(path: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd", "/dev/stdout", "/dev/stderr"].iter().any(|start| path.starts_with(start))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Whether standard output or standard error goes to this file or pipe, under whatever name.
fn is_console(file: &Metadata) -> bool {
    [io::stdout().as_fd(), io::stderr().as_fd()].iter().any(|console| {
        let console = console.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
        console.is_ok_and(|console| (console.dev(), console.ino()) == (file.dev(), file.ino()))
    })
}

/// Fails if one file would be written twice, or over one that is read.
pub(crate) fn require_distinct<'a>(
    written: impl IntoIterator<Item = &'a PathBuf>,
    read: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let place = |path: &PathBuf| {
        let unmade = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
        fs::canonicalize(path).ok().or_else(unmade).unwrap_or_else(|| path.clone())
    };
    let mut taken: BTreeSet<PathBuf> = read.into_iter().map(place).collect();
    match written.into_iter().find(|path| !is_stream(path) && !taken.insert(place(path))) {
        Some(path) => {
            Err(Failure::bad_input(format!("{}: is named twice, and would be written over", path.display())))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPENING: &str = r#"{"salt": "00", "encoding": "00"}"#;

    #[test]
    fn a_secret_that_appears_during_the_work_is_spared() {
        for appears_while_writing in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("out");
            let out = OutFile::new(&path, Readers::Anyone).unwrap();
            let appear = |is_time| is_time && fs::write(&path, OPENING).is_ok();
            appear(!appears_while_writing);
            let failure = out.write_with(|_| Ok(appear(appears_while_writing))).unwrap_err();
            assert!(failure.message.ends_with("is a commitment's opening, which is never written over"));
            assert_eq!(fs::read_to_string(&path).unwrap(), OPENING);
            assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        }
    }

    /// A kill can come between any two system calls, so the test watches every name that the folder ever has.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_secret_never_has_a_second_name() {
        use rustix::fs::inotify::{self, CreateFlags, Reader, WatchFlags};

        let folder = tempfile::tempdir().unwrap();
        let [only, copy] = ["only", "copy"].map(|name| folder.path().join(name));
        fs::write(&copy, "no secret").unwrap();
        let outs = [OutFile::for_secret(&only).unwrap(), OutFile::new(&copy, Readers::Owner).unwrap()];
        let watch = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC).unwrap();
        inotify::add_watch(&watch, folder.path(), WatchFlags::CREATE | WatchFlags::MOVED_TO).unwrap();
        outs.iter().for_each(|out| out.write(OPENING).unwrap());

        let mut buffer = [std::mem::MaybeUninit::uninit(); 1024];
        let (mut events, mut names) = (Reader::new(watch, &mut buffer), Vec::new());
        while let Ok(event) = events.next() {
            names.push(event.file_name().unwrap().to_owned());
        }
        assert_eq!(names, [c"only", c"copy"].map(ToOwned::to_owned));
    }
}
