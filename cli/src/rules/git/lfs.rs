//! Reads a file that Git LFS keeps, for which git itself holds only a pointer.
//!
//! The file is taken straight from the clone's own store, because `git lfs` would fetch it and might ask for a password.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crepe_core::Digest;
use sha2::{Digest as _, Sha256};
use zeroize::Zeroizing;

use super::repository::{Repository, Revision, fields};
use crate::failure::{Failure, Result};

const FIRST_LINE: &str = "version https://git-lfs.github.com/spec/v1";
const MAX_POINTER_BYTES: u64 = 1024;

pub struct Pointer {
    sha256: Digest,
    /// The size of the real file.
    pub bytes: u64,
}

/// The pointers at or under `path`, by their paths.
pub fn pointers(revision: &Revision, path: &Path) -> Result<HashMap<PathBuf, Pointer>> {
    let (repository, mut pointers) = (&revision.repository, HashMap::new());
    let search =
        ["grep", "-lzF", "--no-color", "--no-recurse-submodules", "-e", FIRST_LINE, &revision.object, "--"];
    for found in fields(&repository.git(&search, &[path])?) {
        // Each name follows the revision and a colon.
        let Some(name) = found.get(revision.object.len() + 1..) else { continue };
        if let Some(entry) = revision.entry(&repository.path(name))?
            && entry.bytes <= MAX_POINTER_BYTES
            && let Some(pointer) = Pointer::parse(&repository.blob(&entry.object)?)
        {
            pointers.insert(entry.path, pointer);
        }
    }
    Ok(pointers)
}

impl Pointer {
    fn parse(blob: &[u8]) -> Option<Self> {
        let lines = str::from_utf8(blob).ok()?.strip_prefix(FIRST_LINE)?.lines();
        let value = |key| lines.clone().find_map(|line| line.strip_prefix(key));
        Some(Self { sha256: value("oid sha256:")?.parse().ok()?, bytes: value("size ")?.parse().ok()? })
    }

    pub fn read(&self, repository: &Repository) -> Result<Zeroizing<Vec<u8>>> {
        let git_folder = repository.printed_path(&["rev-parse", "--git-common-dir"])?;
        let storage = repository.printed_path(&["config", "--default", "lfs", "--get", "lfs.storage"])?;
        let name = self.sha256.to_string();
        let below = format!("objects/{}/{}/{name}", &name[..2], &name[2..4]);
        let mut contents = Zeroizing::new(Vec::new());
        let read = File::open(repository.top.join(git_folder).join(storage).join(below))
            .and_then(|file| file.take(self.bytes).read_to_end(&mut contents));
        if read.is_ok() && Sha256::digest(&*contents)[..] == self.sha256.0 {
            return Ok(contents);
        }
        Err(Failure::bad_input(
            "is kept by Git LFS, and this clone has no good copy of that version; `git lfs fetch REMOTE REVISION` gets it",
        ))
    }
}
