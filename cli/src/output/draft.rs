//! A file that is being written, beside the place that it will take.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use super::file::Readers;

/// Where the system allows it, a draft has no name until it is whole, so an interrupted command leaves nothing behind.
pub struct Draft {
    pub file: File,
    folder: PathBuf,
    name: Option<TempPath>,
}

impl Draft {
    pub fn beside(target: &Path, readers: Readers) -> io::Result<Self> {
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")).to_owned();
        if let Ok(file) = unnamed::create(&folder, readers as u32) {
            return Ok(Self { file, folder, name: None });
        }
        let (file, name) = Builder::new()
            .permissions(Permissions::from_mode(readers as u32))
            .tempfile_in(&folder)?
            .into_parts();
        Ok(Self { file, folder, name: Some(name) })
    }

    /// Puts it on the disk, under a temporary name.
    pub fn finish(self) -> io::Result<TempPath> {
        self.file.sync_all()?;
        let link = || Builder::new().make_in(&self.folder, |path| unnamed::link(&self.file, path));
        self.name.map_or_else(|| link().map(NamedTempFile::into_temp_path), Ok)
    }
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_draft_has_no_name_until_it_is_whole() {
        let folder = tempfile::tempdir().unwrap();
        let names = || folder.path().read_dir().unwrap().count();
        let draft = Draft::beside(&folder.path().join("out"), Readers::Owner).unwrap();
        // Some file systems have no such files.
        assert_eq!(names(), usize::from(unnamed::create(folder.path(), 0o600).is_err()));
        let name = draft.finish().unwrap();
        assert_eq!((names(), name.metadata().unwrap().permissions().mode() & 0o777), (1, 0o600));
    }
}
