//! The files that a path had in a revision of its git repository. They are read into memory, and never written.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use zeroize::Zeroizing;

use crate::failure::{Failure, Result};
use crate::input;

pub struct Blob {
    /// Empty if the path was this file itself.
    pub below: PathBuf,
    pub is_link: bool,
    pub bytes: u64,
    repository: PathBuf,
    object: String,
}

fn git<'a>(folder: &Path, arguments: impl IntoIterator<Item = &'a OsStr>) -> Result<Zeroizing<Vec<u8>>> {
    let mut git = Command::new("git");
    // A hook is given these for its own folder.
    git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").arg("-C").arg(folder).arg("--literal-pathspecs");
    let ran = git.args(arguments).stdin(Stdio::null()).output();
    let ran =
        ran.map_err(|error| Failure::bad_input(format!("--base needs git, which cannot be run: {error}")))?;
    if !ran.status.success() {
        return Err(Failure::bad_input(String::from_utf8_lossy(&ran.stderr).trim()).within("git"));
    }
    Ok(ran.stdout.into())
}

/// In the order of their paths. There are none if the path is new.
pub fn list(revision: &str, path: &Path) -> Result<Vec<Blob>> {
    let path = path.canonicalize().map_err(|error| input::unreadable(error).within(path.display()))?;
    let top = git(
        path.ancestors().find(|folder| folder.is_dir()).unwrap_or(&path),
        ["rev-parse", "--show-toplevel"].map(OsStr::new),
    )?;
    let top = Path::new(OsStr::from_bytes(top.strip_suffix(b"\n").unwrap_or(&top)));
    let command =
        ["ls-tree", "-r", "-z", "--long", "--full-name", "--end-of-options", revision].map(OsStr::new);
    let listing = git(top, command.into_iter().chain([path.as_os_str()]))?;
    let blob = |entry: &[u8]| {
        let (fields, name) = entry.split_at(entry.iter().position(|&byte| byte == b'\t')?);
        let [mode, kind, object, bytes] =
            str::from_utf8(fields).ok()?.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let below = top.join(OsStr::from_bytes(&name[1..])).strip_prefix(&path).ok()?.to_owned();
        let is_link = mode == "120000" || kind != "blob";
        Some(Blob {
            below,
            is_link,
            bytes: bytes.parse().unwrap_or(0),
            repository: top.to_owned(),
            object: object.to_owned(),
        })
    };
    let entries = listing.split(|&byte| byte == 0).filter(|entry| !entry.is_empty());
    let blobs: Option<Vec<_>> = entries.map(blob).collect();
    let mut blobs = blobs.ok_or_else(|| Failure::bad_input("git's list of files cannot be read"))?;
    blobs.sort_by(|a, b| a.below.cmp(&b.below));
    Ok(blobs)
}

impl Blob {
    pub fn read(&self) -> Result<Zeroizing<Vec<u8>>> {
        git(&self.repository, ["cat-file", "blob", &self.object].map(OsStr::new))
    }
}
