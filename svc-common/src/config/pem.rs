//! Where a certificate or key comes from.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crepe_core::text::TextEncoding;
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use zeroize::Zeroizing;

use super::{ConfigError, Resolve};

const CREDENTIAL_PREFIX: &str = "credential:";

/// Well above a bundle of every public root, and a stop for a path that names something endless.
const MAX_FILE_BYTES: u64 = 1 << 22;

/// PEM text. In a configuration file: a path, `credential:NAME` for a systemd credential, or the text itself.
#[derive(Clone)]
pub enum Pem {
    File(PathBuf),
    Credential(String),
    Text(Zeroizing<String>),
}

impl Pem {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::File(path.into())
    }

    pub fn text(text: impl AsRef<str>) -> Self {
        Self::Text(Zeroizing::new(text.as_ref().to_owned()))
    }

    /// The text. `key` is the configuration key that errors name.
    pub fn read(&self, key: &str) -> Result<Zeroizing<Vec<u8>>, ConfigError> {
        let path = match self {
            Self::Text(text) => return Ok(Zeroizing::new(text.as_bytes().to_vec())),
            Self::File(path) => path.clone(),
            Self::Credential(name) => std::env::var_os("CREDENTIALS_DIRECTORY")
                .map(|folder| Path::new(&folder).join(name))
                .ok_or_else(|| {
                    ConfigError::at(key, format!("{self} needs CREDENTIALS_DIRECTORY to be set"))
                })?,
        };
        read_file(&path)
            .map_err(|error| ConfigError::at(key, format!("cannot read {}: {error}", path.display())))
    }

    pub(crate) fn certificates(&self, key: &str) -> Result<Vec<CertificateDer<'static>>, ConfigError> {
        CertificateDer::pem_slice_iter(&self.read(key)?)
            .collect::<Result<Vec<_>, _>>()
            .ok()
            .filter(|certificates| !certificates.is_empty())
            .ok_or_else(|| ConfigError::at(key, format!("{self} holds no certificate in PEM form")))
    }

    pub(crate) fn damaged(&self, key: &str) -> ConfigError {
        ConfigError::at(key, format!("{self} holds a certificate that is damaged, or is not X.509 version 3"))
    }

    pub(crate) fn private_key(&self, key: &str) -> Result<PrivateKeyDer<'static>, ConfigError> {
        PrivateKeyDer::from_pem_slice(&self.read(key)?)
            .map_err(|_| ConfigError::at(key, format!("{self} holds no unencrypted private key in PEM form")))
    }
}

fn read_file(path: &Path) -> io::Result<Zeroizing<Vec<u8>>> {
    let file = File::open(path)?;
    // Growing the buffer would leave copies of a key behind.
    let mut text =
        Zeroizing::new(Vec::with_capacity(file.metadata()?.len().min(MAX_FILE_BYTES) as usize + 1));
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut text)?;
    if text.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("it is too large to be a certificate or key"));
    }
    match TextEncoding::detect(&text) {
        (_, 0) => Ok(text),
        _ => Ok(crepe_core::text::decode(&text).map_err(io::Error::other)?.as_bytes().to_vec().into()),
    }
}

/// Says where the text is, never what it is.
impl fmt::Display for Pem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Credential(name) => write!(f, "{CREDENTIAL_PREFIX}{name}"),
            Self::Text(_) => f.write_str("the inline text"),
        }
    }
}

impl fmt::Debug for Pem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pem({self})")
    }
}

impl Serialize for Pem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::File(path) => path.serialize(serializer),
            Self::Credential(_) => serializer.collect_str(self),
            Self::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl<'de> Deserialize<'de> for Pem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Zeroizing::new(String::deserialize(deserializer)?);
        Ok(if value.contains("-----BEGIN") {
            Self::Text(value)
        } else if let Some(name) = value.strip_prefix(CREDENTIAL_PREFIX) {
            Self::Credential(name.into())
        } else {
            Self::file(&*value)
        })
    }
}

impl Resolve for Pem {
    fn resolve(&mut self, folder: &Path) {
        if let Self::File(path) = self {
            *path = folder.join(&*path);
        }
    }
}
