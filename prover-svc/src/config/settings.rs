//! All that the prover's configuration file holds: a [`Config`], and the keys that stand beside it.

use std::net::SocketAddr;
use std::path::Path;

use crepe_core::{Limits, Version};
use crepe_svc_common::config::{
    Capacity, ConfigError, DataDir, DatabaseTuning, Http2, Log, Resolve, Timeouts, Tls, Trust,
};
use crepe_svc_common::sql::DatabaseUrl;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::{Config, Verifier};

const DEFAULT_HEAD_START_SECONDS: u32 = 2;

/// What [`start_with_settings`](crate::start_with_settings) takes. `Settings::from(config)` has the defaults.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "File")]
#[non_exhaustive]
pub struct Settings {
    pub config: Config,
    /// The oldest protocol that proofs are made and run in. A program that runs its own verifier sets this to
    /// [`Version::NEWEST`], so that each claim is proved once.
    pub min_protocol: Version,
    /// How long an answer waits for its proofs in older protocols, before they move to the background.
    pub head_start_seconds: u32,
    /// The PostgreSQL database that this prover's replicas share, in place of SQLite in `config.data_dir`.
    pub database_url: Option<DatabaseUrl>,
    pub database: DatabaseTuning,
}

impl From<Config> for Settings {
    fn from(config: Config) -> Self {
        Self {
            config,
            min_protocol: Version::V1,
            head_start_seconds: DEFAULT_HEAD_START_SECONDS,
            database_url: None,
            database: DatabaseTuning::default(),
        }
    }
}

/// The file's keys. `serde(flatten)` would let unknown ones through.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    listen: SocketAddr,
    metrics_listen: Option<SocketAddr>,
    data_dir: Option<DataDir>,
    database_url: Option<DatabaseUrl>,
    #[serde(default)]
    database: DatabaseTuning,
    #[serde(default, deserialize_with = "known_protocol")]
    min_protocol: Option<Version>,
    head_start_seconds: Option<u32>,
    tls: Tls,
    submitters: Trust,
    #[serde(default)]
    verifiers: Vec<Verifier>,
    #[serde(default)]
    limits: Limits,
    #[serde(default)]
    capacity: Capacity,
    #[serde(default)]
    timeouts: Timeouts,
    #[serde(default)]
    http2: Http2,
    #[serde(default)]
    log: Log,
}

fn known_protocol<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Version>, D::Error> {
    let (number, newest) = (u32::deserialize(deserializer)?, Version::NEWEST.number());
    let unknown = || D::Error::custom(format!("{number} is not between 1 and {newest}"));
    Version::from_number(number).map(Some).ok_or_else(unknown)
}

impl TryFrom<File> for Settings {
    type Error = ConfigError;

    fn try_from(file: File) -> Result<Self, ConfigError> {
        let defaults = Self::from(Config {
            listen: file.listen,
            metrics_listen: file.metrics_listen,
            data_dir: DataDir::or_unused(file.data_dir, file.database_url.as_ref())?,
            tls: file.tls,
            submitters: file.submitters,
            verifiers: file.verifiers,
            limits: file.limits,
            capacity: file.capacity,
            timeouts: file.timeouts,
            http2: file.http2,
            log: file.log,
        });
        Ok(Self {
            database_url: file.database_url,
            database: file.database,
            min_protocol: file.min_protocol.unwrap_or(defaults.min_protocol),
            head_start_seconds: file.head_start_seconds.unwrap_or(defaults.head_start_seconds),
            ..defaults
        })
    }
}

impl Resolve for Settings {
    fn resolve(&mut self, folder: &Path) {
        self.config.resolve(folder);
        self.database_url.resolve(folder);
    }
}
