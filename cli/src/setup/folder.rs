//! The folder that `crepe init` makes. Nothing in it is overwritten without a copy being kept.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Issued, Validity};
use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::failure::{Failure, Result};
use crate::input::read_document;
use crate::output::file::{OutFile, Readers};

pub const AUTHORITY: &str = "ca.pem";
pub const AUTHORITY_KEY: &str = "ca.key";
pub const ATTESTATION_KEY: &str = "attestation.key";
pub const ATTESTATION_PUBLIC_KEYS: &str = "attestation.pub.pem";
pub const CLIENT_CONFIG: &str = "client.toml";
const IDENTITIES: &str = "identities.toml";
const IDENTITIES_VERSION: u32 = 1;
const RETIRED: &str = "retired";

/// A file to be written.
pub struct Entry {
    name: String,
    text: Zeroizing<String>,
    readers: Readers,
}

impl Entry {
    pub fn public(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: Zeroizing::new(text.into()), readers: Readers::Anyone }
    }

    pub fn secret(name: impl Into<String>, text: Zeroizing<String>) -> Self {
        Self { name: name.into(), text, readers: Readers::Owner }
    }

    /// New text for a file that stays as private as its owner made it.
    pub fn replacing(folder: &Folder, name: &str, text: String) -> Self {
        let is_public = fs::metadata(folder.path(name)).is_ok_and(|metadata| metadata.mode() & 0o004 != 0);
        if is_public { Self::public(name, text) } else { Self::secret(name, text.into()) }
    }

    pub fn pair(role: Role, issued: Issued) -> [Self; 2] {
        [
            Self::public(format!("{role}.pem"), issued.certificate),
            Self::secret(format!("{role}.key"), issued.key),
        ]
    }
}

/// What the folder's certificates say, so that they can be issued again.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identities {
    version: u32,
    pub organisation: String,
    pub certificates: Vec<Identity>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    pub role: String,
    pub name: String,
    pub hosts: Vec<String>,
}

impl Identities {
    pub fn new(organisation: String, certificates: Vec<Identity>) -> Self {
        Self { version: IDENTITIES_VERSION, organisation, certificates }
    }

    pub fn entry(&self) -> Result<Entry> {
        let fields = toml::to_string(self).map_err(Failure::bad_input)?;
        Ok(Entry::public(IDENTITIES, format!("# What `crepe rotate certificates` issues.\n{fields}")))
    }

    /// A new key and certificate for each identity.
    pub fn issue(&self, authority: &Authority, days: u32) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for Identity { role, name, hosts } in &self.certificates {
            let role: Role = role.parse().map_err(Failure::bad_input)?;
            let issued =
                authority.issue(role, name, hosts, Validity::days(days)).map_err(Failure::bad_input)?;
            entries.extend(Entry::pair(role, issued));
        }
        Ok(entries)
    }
}

/// The certificates in a PEM file, which must hold nothing else.
pub struct Certificates(Vec<pem::Pem>);

impl Certificates {
    pub fn parse(text: &str) -> Result<Self> {
        let blocks = pem::parse_many(text).map_err(|_| Failure::bad_input("is not valid PEM"))?;
        match blocks.iter().find(|block| fingerprint(block).is_none()) {
            Some(block) if block.tag().contains("PRIVATE") => Err(Failure::bad_input(
                "holds a private key, which must not leave its owner; only ca.pem is needed",
            )),
            None if !blocks.is_empty() => Ok(Self(blocks)),
            _ => Err(Failure::bad_input("is not a PEM file of certificates")),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        read_document(path, Self::parse)
    }

    pub fn has_several(&self) -> bool {
        self.0.len() > 1
    }

    pub fn have_all_expired(&self) -> bool {
        self.0.iter().all(|block| without_key(block).has_expired())
    }

    /// The newest authority comes first.
    pub fn first(&self) -> String {
        encode(&self.0[..1])
    }

    pub fn all(&self) -> String {
        encode(&self.0)
    }

    pub fn fingerprints(&self) -> Vec<String> {
        self.0.iter().filter_map(fingerprint).collect()
    }
}

fn fingerprint(block: &pem::Pem) -> Option<String> {
    without_key(block).fingerprint()
}

fn without_key(block: &pem::Pem) -> Issued {
    Issued { certificate: pem::encode(block), key: Zeroizing::default() }
}

fn encode(blocks: &[pem::Pem]) -> String {
    let config = pem::EncodeConfig::new().set_line_ending(pem::LineEnding::LF);
    blocks.iter().map(|block| pem::encode_config(block, config)).collect()
}

pub struct Folder<'a>(pub &'a Path);

impl Folder<'_> {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Zeroizing<String>> {
        read_document(&self.path(name), |text| Ok::<_, Failure>(Zeroizing::new(text.to_owned())))
    }

    pub fn identities(&self) -> Result<Identities> {
        read_document(&self.path(IDENTITIES), |text| match toml::from_str::<Identities>(text) {
            Ok(identities) if identities.version == IDENTITIES_VERSION => Ok(identities),
            Ok(other) => {
                Err(format!("has version {}, and this program reads {IDENTITIES_VERSION}", other.version))
            }
            Err(error) => Err(error.message().to_owned()),
        })
    }

    pub fn authority(&self) -> Result<Authority> {
        let certificate = Certificates::read(&self.path(AUTHORITY))?.first();
        let issued = Issued { certificate, key: self.read(AUTHORITY_KEY)? };
        if issued.has_expired() {
            let problem = "the authority has expired; `crepe rotate DIR authority` makes a new one";
            return Err(Failure::bad_input(problem).within(self.path(AUTHORITY).display()));
        }
        Authority::load(&issued).map_err(Failure::bad_input)
    }

    /// Writes all of `entries` as new files, or none of them.
    pub fn create(&self, entries: &[Entry]) -> Result<Vec<PathBuf>> {
        let paths: Vec<_> = entries.iter().map(|entry| self.path(&entry.name)).collect();
        if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            return Err(Failure::bad_input(format!(
                "{} already exists, and nothing was changed; choose another folder, or replace keys with `crepe rotate`",
                path.display()
            )));
        }
        private_folder(self.0, true).map_err(|error| unwritable(self.0, &error))?;
        for (done, (path, entry)) in paths.iter().zip(entries).enumerate() {
            if let Err(error) = write_new(path, entry) {
                paths[..done].iter().for_each(|path| drop(fs::remove_file(path)));
                return Err(unwritable(path, &error));
            }
        }
        Ok(paths)
    }

    /// Writes `entries`, after copying the files that they replace into a new folder under `retired`.
    pub fn replace(&self, entries: &[Entry]) -> Result<(Vec<PathBuf>, PathBuf)> {
        let retired = self.new_retired_folder().map_err(|error| unwritable(&self.path(RETIRED), &error))?;
        let mut files = Vec::new();
        for entry in entries {
            let path = self.path(&entry.name);
            if path.exists() {
                let copy = retired.join(path.file_name().unwrap_or_default());
                let copied = fs::copy(&path, &copy).and_then(|_| File::open(&copy)?.sync_all());
                copied.map_err(|error| unwritable(&copy, &error))?;
            }
            files.push(OutFile::for_rotation(&path, entry.readers)?);
        }
        files.iter().zip(entries).try_for_each(|(file, entry)| file.write(&entry.text))?;
        Ok((files.iter().map(|file| file.path().to_owned()).collect(), retired))
    }

    /// Moves a file into a folder that [`Self::replace`] made.
    pub fn move_to(&self, retired: &Path, name: &str) -> Result<()> {
        let path = self.path(name);
        let moved = retired.join(path.file_name().unwrap_or_default());
        fs::rename(&path, &moved).map_err(|error| unwritable(&moved, &error))
    }

    fn new_retired_folder(&self) -> io::Result<PathBuf> {
        private_folder(&self.path(RETIRED), true)?;
        let mut number = 1;
        loop {
            let path = self.path(RETIRED).join(number.to_string());
            match private_folder(&path, false) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                made => return made.map(|()| path),
            }
        }
    }
}

fn private_folder(path: &Path, may_exist: bool) -> io::Result<()> {
    DirBuilder::new().recursive(may_exist).mode(0o700).create(path)
}

fn write_new(path: &Path, entry: &Entry) -> io::Result<()> {
    let mut file = File::options().write(true).create_new(true).mode(entry.readers as u32).open(path)?;
    let written = file.write_all(entry.text.as_bytes()).and_then(|()| file.sync_all());
    written.inspect_err(|_| drop(fs::remove_file(path)))
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::bad_input(format!("{}: cannot be written: {error}", path.display()))
}
