//! `crepe init`: both daemons on one machine, or one organisation's half.

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use crepe_attestation::SigningKey;
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Validity};

use super::address::{Address, parse_host};
use super::folder::{self, AUTHORITY, Certificates, Entry, Folder, Identities, Identity};
use super::{AUTHORITY_DAYS, CERTIFICATE_DAYS, Done, days_parser, parse_name, templates};
use crate::failure::{Failure, Result};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Half {
    Prover,
    Verifier,
}

#[derive(Args)]
#[command(after_help = "\
No existing file is ever overwritten.

On one machine:
  crepe init DIR

For two organisations, which then exchange their ca.pem files and run `crepe trust`:
  crepe init vendor   --only prover   --name vendor --prover-addr prover.vendor.example:7401
  crepe init customer --only verifier --name customer")]
pub struct Init {
    /// The folder for keys, certificates, configuration and the daemons' data
    dir: PathBuf,
    /// Where clients and verifiers reach the prover
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7401")]
    prover_addr: Address,
    /// Where clients reach the verifier
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7402")]
    verifier_addr: Address,
    /// Set up one daemon only
    #[arg(long, value_name = "DAEMON")]
    only: Option<Half>,
    /// The organisation's name, in its certificates and attestations
    #[arg(long, default_value = "local", value_parser = parse_name)]
    name: String,
    /// Listen here instead, for a daemon behind address translation
    #[arg(long, value_name = "IP:PORT", requires = "only")]
    listen: Option<SocketAddr>,
    /// Another DNS name or IP address for the daemons' certificates; may be repeated
    #[arg(long = "host", value_name = "HOST", value_parser = parse_host)]
    hosts: Vec<String>,
    /// How long the certificates last
    #[arg(long, value_name = "N", default_value_t = CERTIFICATE_DAYS, value_parser = days_parser())]
    days: u32,
}

impl Init {
    pub fn run(self) -> Result<Done> {
        if self.only.is_none() && self.prover_addr == self.verifier_addr {
            return Err(Failure::bad_input("the prover and the verifier need different addresses"));
        }
        let (mut entries, mut certificates) = (Vec::new(), Vec::new());
        let mut client = templates::CLIENT_HEADER.to_owned();
        for (half, daemon, caller, address) in [
            (Half::Prover, Role::Prover, Role::Submitter, &self.prover_addr),
            (Half::Verifier, Role::Verifier, Role::Operator, &self.verifier_addr),
        ] {
            if self.only.is_some_and(|only| only != half) {
                continue;
            }
            entries.extend(self.daemon_files(half, self.listen.unwrap_or(address.listen())));
            client += &templates::client_section(daemon, &address.to_string(), caller);
            certificates.push(Identity {
                role: daemon.to_string(),
                name: self.name.clone(),
                hosts: self.hosts(address),
            });
            certificates.push(Identity {
                role: caller.to_string(),
                name: self.name.clone(),
                hosts: Vec::new(),
            });
        }
        let authority =
            Authority::generate(&self.name, Validity::days(AUTHORITY_DAYS)).map_err(Failure::bad_input)?;
        let identities = Identities::new(self.name.clone(), certificates);
        entries.push(Entry::public(folder::CLIENT_CONFIG, client));
        entries.push(Entry::public(AUTHORITY, authority.issued().certificate.clone()));
        entries.push(Entry::secret(folder::AUTHORITY_KEY, authority.issued().key.clone()));
        entries.extend(identities.issue(&authority, self.days)?);
        entries.push(identities.entry()?);
        Ok(Done {
            fingerprints: Certificates::parse(&authority.issued().certificate)?.fingerprints(),
            written: Folder(&self.dir).create(&entries)?,
            next: self.next_steps(),
        })
    }

    fn daemon_files(&self, half: Half, listen: SocketAddr) -> Vec<Entry> {
        let own_peer = |entry: String| if self.only.is_none() { entry } else { String::new() };
        match half {
            Half::Prover => {
                let peer = own_peer(templates::trusted_verifier(&self.name, AUTHORITY));
                vec![Entry::public("prover.toml", templates::prover(listen) + &peer)]
            }
            Half::Verifier => {
                let peer = own_peer(templates::trusted_prover(&self.name, &self.prover_addr, AUTHORITY));
                let key = SigningKey::generate();
                vec![
                    Entry::public("verifier.toml", templates::verifier(listen, &self.name) + &peer),
                    Entry::public(folder::ATTESTATION_PUBLIC_KEYS, key.public_key().to_pem()),
                    Entry::secret(folder::ATTESTATION_KEY, key.to_pem()),
                ]
            }
        }
    }

    fn hosts(&self, address: &Address) -> Vec<String> {
        let mut hosts =
            [vec![address.host(), "localhost".into(), "127.0.0.1".into()], self.hosts.clone()].concat();
        hosts.sort();
        hosts.dedup();
        hosts
    }

    fn next_steps(&self) -> Vec<String> {
        let dir = self.dir.display();
        let start = |daemon: &str| format!("  crepe-{daemon} --config {dir}/{daemon}.toml");
        let exchange = format!("Send {dir}/{AUTHORITY} to the other organisation, and get theirs. Then:");
        match self.only {
            None => vec![
                "Start the daemons, then submit a claim:".into(),
                start("prover"),
                start("verifier"),
                format!("  crepe --config {dir}/client.toml submit LEFT RIGHT --out statement.json"),
            ],
            Some(Half::Prover) => {
                vec![exchange, format!("  crepe trust {dir} THEIR-CA.pem --verifier NAME"), start("prover")]
            }
            Some(Half::Verifier) => vec![
                exchange,
                format!("  crepe trust {dir} THEIR-CA.pem --prover NAME --address HOST:PORT"),
                start("verifier"),
            ],
        }
    }
}
