//! The prover's configuration file. `docs/configuration.md` describes each key.

mod settings;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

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
    pub listen: SocketAddr,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metrics_listen: Option<SocketAddr>,
    pub data_dir: DataDir,
    pub tls: Tls,
    pub submitters: Trust,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub verifiers: Vec<Verifier>,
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

/// An organisation that may have statements proved.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Verifier {
    /// What submissions and logs call it.
    pub name: String,
    /// The authorities that issue its certificates.
    pub ca: Vec<Pem>,
}

impl Config {
    pub fn new(
        listen: SocketAddr,
        data_dir: DataDir,
        tls: Tls,
        submitters: Trust,
        verifiers: Vec<Verifier>,
    ) -> Self {
        Self {
            listen,
            metrics_listen: None,
            data_dir,
            tls,
            submitters,
            verifiers,
            limits: Limits::default(),
            capacity: Capacity::default(),
            timeouts: Timeouts::default(),
            http2: Http2::default(),
            log: Log::default(),
        }
    }

    fn verifier_names(&self) -> impl Iterator<Item = &str> {
        self.verifiers.iter().map(|verifier| verifier.name.as_str())
    }

    pub(crate) fn validate(&self) -> Result<(), ConfigError> {
        self.capacity.validate(&self.limits)?;
        self.timeouts.validate()?;
        check_names("verifiers", self.verifier_names())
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
        access.grant(Role::Submitter, None, &self.submitters.ca, "submitters.ca")?;
        for Verifier { name, ca } in &self.verifiers {
            access.grant(Role::Verifier, Some(name), ca, &format!("ca of verifier {name}"))?;
        }
        Ok(access)
    }
}

impl Resolve for Config {
    fn resolve(&mut self, folder: &Path) {
        self.data_dir.resolve(folder);
        self.tls.resolve(folder);
        self.submitters.resolve(folder);
        self.verifiers.iter_mut().for_each(|verifier| verifier.ca.resolve(folder));
    }
}
