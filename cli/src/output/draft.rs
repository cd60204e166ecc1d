//! A file that is being written, in the folder where it will stay.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::file::Readers;

/// Where the system allows it, a draft has no name until it is whole, so a killed command leaves nothing behind.
pub struct DraftFile {
    pub file: File,
    target: PathBuf,
    name: Name,
}

/// A name is removed again if its draft is dropped.
enum Name {
    None,
    Temporary(TempPath),
    Final(TempPath),
}

impl DraftFile {
    pub fn beside(target: &Path, readers: Readers) -> io::Result<Self> {
        Self::unnamed(target, readers).or_else(|_| {
            let (file, name) = builder(readers).tempfile_in(folder_of(target))?.into_parts();
            Ok(Self { file, target: target.to_owned(), name: Name::Temporary(name) })
        })
    }

    /// A draft that never has another name than `target`, so that a kill cannot leave a second copy of a secret.
    pub fn of_secret(target: &Path) -> io::Result<Self> {
        Self::unnamed(target, Readers::Owner).or_else(|_| Self::in_place(target))
    }

    fn unnamed(target: &Path, readers: Readers) -> io::Result<Self> {
        let file = unnamed::create(folder_of(target), readers as u32)?;
        Ok(Self { file, target: target.to_owned(), name: Name::None })
    }

    /// A kill can leave this file cut short, which its owner sees at once. A hidden copy could lie unseen for years.
    fn in_place(target: &Path) -> io::Result<Self> {
        let name = target.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
        let made = builder(Readers::Owner).prefix(name).rand_bytes(0).tempfile_in(folder_of(target))?;
        let (file, name) = made.into_parts();
        Ok(Self { file, target: target.to_owned(), name: Name::Final(name) })
    }

    /// Gives the draft its name if that is free. Otherwise it fails with `AlreadyExists`, and can still [`Self::replace`].
    pub fn create(&mut self) -> io::Result<()> {
        self.file.sync_all()?;
        match std::mem::replace(&mut self.name, Name::None) {
            Name::None => unnamed::link(&self.file, &self.target)?,
            Name::Final(name) => drop(name.keep()?),
            Name::Temporary(name) => name.persist_noclobber(&self.target).map_err(|refused| {
                self.name = Name::Temporary(refused.path);
                refused.error
            })?,
        }
        // A secret's name must be on the disk before the manifest or proof that depends on it. Not every file system
        // can promise that, and the file is whole either way.
        drop(File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all()));
        Ok(())
    }

    /// Takes the place of the file that has its name, in one step. That needs a temporary name for a moment.
    pub fn replace(self) -> io::Result<()> {
        self.file.sync_all()?;
        let link = |path: &Path| unnamed::link(&self.file, path);
        let name = match self.name {
            Name::None => Builder::new().make_in(folder_of(&self.target), link)?.into_temp_path(),
            Name::Temporary(name) | Name::Final(name) => name,
        };
        Ok(name.persist(&self.target)?)
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn builder<'a>(readers: Readers) -> Builder<'a, 'a> {
    let mut builder = Builder::new();
    builder.permissions(Permissions::from_mode(readers as u32));
    builder
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub fn create(folder: &Path, mode: u32) -> io::Result<File> {
        let file =
            open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(mode))?
                .into();
        std::fs::metadata(handle(&file)).map(|_| file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path, _: u32) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn names(folder: &Path) -> Vec<std::ffi::OsString> {
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }

    #[test]
    fn a_draft_has_no_name_until_it_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let mut draft = DraftFile::beside(&target, Readers::Owner).unwrap();
        // Some file systems have no such files.
        assert_eq!(names(folder.path()).len(), usize::from(unnamed::create(folder.path(), 0o600).is_err()));
        draft.create().unwrap();
        assert_eq!(names(folder.path()), ["out"]);
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn without_unnamed_files_a_secret_has_only_its_own_name() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        drop(DraftFile::in_place(&target).unwrap());
        assert!(names(folder.path()).is_empty());

        let mut draft = DraftFile::in_place(&target).unwrap();
        draft.file.write_all(b"secret").unwrap();
        assert_eq!(names(folder.path()), ["out"]);
        draft.create().unwrap();
        drop(draft);
        assert_eq!(DraftFile::in_place(&target).err().unwrap().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(std::fs::read(&target).unwrap(), b"secret");
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
