//! The sections of a configuration file that the daemons and their clients have in common.

pub(crate) mod database_url;
mod load;
mod pem;
mod tuning;
mod variable;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[cfg(feature = "compat")]
pub use crate::compat::encoding;
use database_url::DatabaseUrl;
pub use load::load;
pub(crate) use load::load_with_table;
pub use pem::Pem;
pub use tuning::{Capacity, DatabaseTuning, Http2, Level, Log, LogFormat, Timeouts};
pub(crate) use tuning::{QUEUE_LENGTH, SEND_BUFFER_BYTES};

/// A configuration cannot be used. The message names the file or key at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub String);

impl ConfigError {
    /// An error in the value of `key`.
    pub fn at(key: &str, problem: impl std::fmt::Display) -> Self {
        Self(format!("{key}: {problem}"))
    }
}

/// Part of a configuration that holds paths.
pub trait Resolve {
    /// Makes relative paths start from `folder`.
    fn resolve(&mut self, folder: &Path);
}

impl<T: Resolve> Resolve for Option<T> {
    fn resolve(&mut self, folder: &Path) {
        self.iter_mut().for_each(|item| item.resolve(folder));
    }
}

impl<T: Resolve> Resolve for Vec<T> {
    fn resolve(&mut self, folder: &Path) {
        self.iter_mut().for_each(|item| item.resolve(folder));
    }
}

/// Lets a written configuration leave out the sections that nobody changed.
pub fn is_default<T: Default + PartialEq>(section: &T) -> bool {
    *section == T::default()
}

/// Where a daemon keeps its database.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DataDir {
    Path(PathBuf),
    /// For throwaway daemons. No file can ask for this, because it forgets what was acknowledged.
    Memory,
}

impl DataDir {
    /// What a file's `data_dir` stands for. Only a daemon that has a `database_url` can do without.
    pub fn or_unused(given: Option<Self>, url: Option<&DatabaseUrl>) -> Result<Self, ConfigError> {
        let missing = || ConfigError("missing field `data_dir`, or `database_url` in its place".into());
        given.or(url.map(|_| Self::Memory)).ok_or_else(missing)
    }
}

impl Serialize for DataDir {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Path(path) => path.serialize(serializer),
            Self::Memory => Err(serde::ser::Error::custom("a database in memory has no data_dir")),
        }
    }
}

impl<'de> Deserialize<'de> for DataDir {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        PathBuf::deserialize(deserializer).map(Self::Path)
    }
}

impl Resolve for DataDir {
    fn resolve(&mut self, folder: &Path) {
        if let Self::Path(path) = self {
            *path = folder.join(&*path);
        }
    }
}

/// The certificate that a party shows, as a server and as a client.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tls {
    /// The certificate, then any intermediates.
    pub certificate: Pem,
    pub key: Pem,
    /// Keys of peers or authorities that are no longer accepted, each as the SHA-256 of its SubjectPublicKeyInfo.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub revoked: Vec<String>,
}

impl Tls {
    pub fn new(certificate: Pem, key: Pem) -> Self {
        Self { certificate, key, revoked: Vec::new() }
    }
}

impl Resolve for Tls {
    fn resolve(&mut self, folder: &Path) {
        self.certificate.resolve(folder);
        self.key.resolve(folder);
    }
}

/// The authorities that may issue certificates for one role.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trust {
    pub ca: Vec<Pem>,
}

impl Resolve for Trust {
    fn resolve(&mut self, folder: &Path) {
        self.ca.resolve(folder);
    }
}

/// A daemon to connect to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Remote {
    /// `host:port`.
    pub address: String,
    /// The authorities that may have issued its certificate.
    pub ca: Vec<Pem>,
    /// The name that its certificate must hold, if that is not the host of `address`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub server_name: Option<String>,
}

impl Remote {
    pub fn new(address: impl Into<String>, ca: Vec<Pem>) -> Self {
        Self { address: address.into(), ca, server_name: None }
    }
}

impl Resolve for Remote {
    fn resolve(&mut self, folder: &Path) {
        self.ca.resolve(folder);
    }
}
