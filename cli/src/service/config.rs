//! `client.toml`: where each daemon is, and who to be when calling it.

use std::path::Path;

use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{self, Http2, Pem, Remote, Resolve, Tls};
use crepe_svc_common::identity::Role;
use serde::Deserialize;

use super::Service;
use crate::failure::{Failure, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClientConfig {
    pub prover: Option<Daemon>,
    pub verifier: Option<Daemon>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Daemon {
    pub address: String,
    ca: Vec<Pem>,
    server_name: Option<String>,
    certificate: Pem,
    key: Pem,
}

impl Resolve for Daemon {
    fn resolve(&mut self, folder: &Path) {
        self.ca.resolve(folder);
        self.certificate.resolve(folder);
        self.key.resolve(folder);
    }
}

impl Resolve for ClientConfig {
    fn resolve(&mut self, folder: &Path) {
        self.prover.resolve(folder);
        self.verifier.resolve(folder);
    }
}

impl ClientConfig {
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let path = path.ok_or_else(|| {
            Failure::bad_input(
                "this command talks to a daemon: give --config DIR/client.toml (or set CREPE_CONFIG), \
                 which `crepe init DIR` writes",
            )
        })?;
        config::load(path, "CREPE_CLIENT").map_err(Failure::bad_input)
    }
}

impl Daemon {
    pub fn open(self, role: Role) -> Result<Service> {
        let mut remote = Remote::new(self.address, self.ca);
        remote.server_name = self.server_name;
        let tls = Tls::new(self.certificate, self.key);
        // A daemon's file has under [tls] what this one has under the daemon's name.
        let connection = Connection::new(&remote, &tls, &Http2::default()).map_err(|error| {
            let problem = error.0.replace("of tls.certificate,", "of");
            let problem = problem.strip_prefix("tls.").unwrap_or(&problem);
            Failure::bad_input(problem).within(format_args!("[{role}] in the client's configuration"))
        })?;
        Ok(Service::remote(super::runtime()?, connection.expecting(role)))
    }
}

pub fn prover(config: Option<&Path>) -> Result<Service> {
    ClientConfig::load(config)?.prover.ok_or_else(|| missing("prover"))?.open(Role::Prover)
}

pub fn verifier(config: Option<&Path>) -> Result<Service> {
    ClientConfig::load(config)?.verifier.ok_or_else(|| missing("verifier"))?.open(Role::Verifier)
}

fn missing(section: &str) -> Failure {
    Failure::bad_input(format!(
        "this command talks to a {section}, and the configuration has no [{section}] section"
    ))
}
