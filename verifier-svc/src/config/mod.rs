//! The verifier's configuration file. `docs/configuration.md` describes each key.

mod settings;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use crepe_attestation::SigningKey;
use crepe_core::Limits;
use crepe_svc_common::Daemon;
use crepe_svc_common::config::{
    Capacity, ConfigError, DataDir, Http2, Log, Pem, Resolve, Timeouts, Tls, Trust, is_default,
};
use crepe_svc_common::identity::{Access, Role, check_names};
use crepe_svc_common::program::Basics;
use crepe_svc_common::server::Server;
use serde::{Deserialize, Serialize};

pub use settings::Settings;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    /// What attestations call this verifier.
    #[serde(default = "default_name")]
    pub name: String,
    pub listen: SocketAddr,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metrics_listen: Option<SocketAddr>,
    pub data_dir: DataDir,
    pub tls: Tls,
    pub operators: Trust,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub provers: Vec<Prover>,
    pub attestation: Signing,
    #[serde(default, skip_serializing_if = "is_default")]
    pub limits: Limits,
    #[serde(default, skip_serializing_if = "is_default")]
    pub capacity: Capacity,
    #[serde(default, skip_serializing_if = "is_default")]
    pub timeouts: Timeouts,
    #[serde(default, skip_serializing_if = "is_default")]
    pub http2: Http2,
    #[serde(default, skip_serializing_if = "is_default")]
    pub log: Log,
}

fn default_name() -> String {
    Role::Verifier.to_string()
}

/// A prover that this verifier may dial. It dials no others.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prover {
    /// What requests and attestations call it.
    pub name: String,
    /// `host:port`.
    pub address: String,
    /// The authorities that issue its certificates.
    pub ca: Vec<Pem>,
    /// The name that its certificate must hold, if that is not the host of `address`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub server_name: Option<String>,
}

impl Prover {
    pub fn new(name: impl Into<String>, address: impl Into<String>, ca: Vec<Pem>) -> Self {
        Self { name: name.into(), address: address.into(), ca, server_name: None }
    }
}

/// How attestations are signed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signing {
    /// An Ed25519 private key.
    pub key: Pem,
}

impl Config {
    pub fn new(
        listen: SocketAddr,
        data_dir: DataDir,
        tls: Tls,
        operators: Trust,
        provers: Vec<Prover>,
        attestation_key: Pem,
    ) -> Self {
        Self {
            name: default_name(),
            listen,
            metrics_listen: None,
            data_dir,
            tls,
            operators,
            provers,
            attestation: Signing { key: attestation_key },
            limits: Limits::default(),
            capacity: Capacity::default(),
            timeouts: Timeouts::default(),
            http2: Http2::default(),
            log: Log::default(),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), ConfigError> {
        self.capacity.validate(&self.limits)?;
        self.timeouts.validate()?;
        check_names("name", [self.name.as_str()])?;
        check_names("provers", self.provers.iter().map(|prover| prover.name.as_str()))
    }

    /// The settings that the process reads for itself.
    pub(crate) fn process_basics(&self) -> Basics<'_> {
        Basics {
            listen: self.listen,
            data_dir: &self.data_dir,
            tls: &self.tls,
            timeouts: self.timeouts,
            log: self.log,
        }
    }

    pub(crate) fn server(&self, daemon: Arc<Daemon>) -> Result<Server, ConfigError> {
        Server::new(daemon, &self.tls, self.access()?, self.http2)
    }

    pub(crate) fn access(&self) -> Result<Access, ConfigError> {
        let mut access = Access::default();
        access.grant(Role::Operator, None, &self.operators.ca, "operators.ca")?;
        for Prover { name, ca, .. } in &self.provers {
            access.watch_dates(Role::Prover, ca, &format!("prover {name}: ca"))?;
        }
        Ok(access)
    }

    pub(crate) fn signing_key(&self) -> Result<SigningKey, ConfigError> {
        const KEY: &str = "attestation.key";
        let pem = &self.attestation.key;
        SigningKey::from_pem(&pem.read(KEY)?).map_err(|error| ConfigError::at(KEY, format!("{pem}: {error}")))
    }
}

impl Resolve for Config {
    fn resolve(&mut self, folder: &Path) {
        self.data_dir.resolve(folder);
        self.tls.resolve(folder);
        self.operators.resolve(folder);
        self.provers.iter_mut().for_each(|prover| prover.ca.resolve(folder));
        self.attestation.key.resolve(folder);
    }
}
