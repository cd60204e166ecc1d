//! What can keep a daemon from starting or reloading. Every layer above the settings reports in these terms.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;

use crepe_proto::v1::Failure;

use crate::config::ConfigError;

/// Why a daemon did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Database(#[from] OpenError),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, io::Error),
    #[error(transparent)]
    Failed(#[from] Failure),
}

/// A database cannot be opened or copied.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct OpenError {
    pub path: PathBuf,
    pub cause: OpenCause,
}

#[derive(Debug, thiserror::Error)]
pub enum OpenCause {
    #[error(
        "its schema is version {found}, and this program knows versions up to {known}; upgrade the program"
    )]
    UnknownVersion { found: i64, known: usize },
    #[error("it is not this daemon's database")]
    Foreign,
    #[error("another daemon is using it")]
    Locked,
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
}
