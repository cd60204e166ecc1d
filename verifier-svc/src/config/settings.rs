//! All that the verifier's configuration file holds: a [`Config`], and the keys that stand beside it.

use std::net::SocketAddr;
use std::path::Path;

use crepe_core::Limits;
use crepe_svc_common::config::{
    Capacity, ConfigError, DataDir, DatabaseTuning, Http2, Log, Resolve, Timeouts, Tls, Trust,
};
use crepe_svc_common::sql::DatabaseUrl;
use serde::Deserialize;

use super::{Config, Prover, Signing, default_name};

/// What [`start_with_settings`](crate::start_with_settings) takes. `Settings::from(config)` has the defaults.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "File")]
#[non_exhaustive]
pub struct Settings {
    pub config: Config,
    /// The PostgreSQL database that this verifier's replicas share, in place of SQLite in `config.data_dir`.
    pub database_url: Option<DatabaseUrl>,
    pub database: DatabaseTuning,
}

impl From<Config> for Settings {
    fn from(config: Config) -> Self {
        Self { config, database_url: None, database: DatabaseTuning::default() }
    }
}

/// The file's keys. `serde(flatten)` would let unknown ones through.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default = "default_name")]
    name: String,
    listen: SocketAddr,
    metrics_listen: Option<SocketAddr>,
    data_dir: Option<DataDir>,
    database_url: Option<DatabaseUrl>,
    #[serde(default)]
    database: DatabaseTuning,
    tls: Tls,
    operators: Trust,
    #[serde(default)]
    provers: Vec<Prover>,
    attestation: Signing,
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

impl TryFrom<File> for Settings {
    type Error = ConfigError;

    fn try_from(file: File) -> Result<Self, ConfigError> {
        let config = Config {
            name: file.name,
            listen: file.listen,
            metrics_listen: file.metrics_listen,
            data_dir: DataDir::or_unused(file.data_dir, file.database_url.as_ref())?,
            tls: file.tls,
            operators: file.operators,
            provers: file.provers,
            attestation: file.attestation,
            limits: file.limits,
            capacity: file.capacity,
            timeouts: file.timeouts,
            http2: file.http2,
            log: file.log,
        };
        Ok(Self { config, database_url: file.database_url, database: file.database })
    }
}

impl Resolve for Settings {
    fn resolve(&mut self, folder: &Path) {
        self.config.resolve(folder);
        self.database_url.resolve(folder);
    }
}
