//! Reads manifests and secrets files, and hashes what was shipped.

use std::io::Read;
use std::path::Path;

use clap::Args;
use crepe_core::Digest;
use crepe_core::release::{Manifest, ReleaseError, Secrets};
use sha2::{Digest as _, Sha256};

use crate::failure::{Failure, Result};
use crate::input;

const SIZE_FLAG: &str = "--max-release-mib";

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Documents {
    /// Size of one manifest, secrets file or attestation
    #[arg(long, value_name = "N", default_value_t = 1024)]
    max_release_mib: u64,
}

impl Documents {
    pub fn manifest(self, path: &Path) -> Result<Manifest> {
        self.read(path, Manifest::from_json)
    }

    pub fn secrets(self, path: &Path) -> Result<Secrets> {
        self.read(path, Secrets::from_json)
    }

    pub fn text(self, path: &Path) -> Result<input::Private> {
        input::read_text(path, self.max_release_mib, SIZE_FLAG)
    }

    pub fn max_mib(self) -> u64 {
        self.max_release_mib
    }

    /// Fails if a file of this length could not be read back.
    pub fn admit(self, bytes: usize) -> Result<()> {
        input::admit_length(bytes as u64, self.max_release_mib, SIZE_FLAG)
    }

    fn read<T>(self, path: &Path, parse: fn(&[u8]) -> std::result::Result<T, ReleaseError>) -> Result<T> {
        parse(self.text(path)?.as_bytes()).map_err(|error| Failure::from(error).within(input::name(path)))
    }
}

#[derive(Args, Clone, Copy)]
pub struct FormatVersion {
    /// Write this version of the formats; 1 holds only regexes, has far larger proofs, and is for customers with an older crepe [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=2))]
    format_version: Option<u8>,
}

impl FormatVersion {
    pub fn is_1(self) -> bool {
        self.format_version == Some(1)
    }
}

pub fn sha256(path: &Path) -> Result<Digest> {
    let hash = || {
        let (mut file, mut hasher, mut buffer) = (input::open(path)?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer).map_err(input::unreadable)? {
                0 => return Ok(Digest(hasher.finalize().into())),
                length => hasher.update(&buffer[..length]),
            }
        }
    };
    hash().map_err(|failure: Failure| failure.within(input::name(path)))
}
