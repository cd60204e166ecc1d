//! `crepe trust`: names another organisation's daemon in the configuration of one's own.

use std::fs;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::address::Address;
use super::folder::{Certificates, Entry, Folder, unwritable};
use super::{Done, parse_name, reload_advice, templates};
use crate::failure::{Failure, Result};

const PEERS: &str = "peers";

#[derive(Args)]
#[command(group(ArgGroup::new("peer").required(true)), after_help = "\
Compare the fingerprint that this prints with the one that the other organisation's `crepe init` printed.

Examples:
  crepe trust vendor   customer-ca.pem --verifier customer
  crepe trust customer vendor-ca.pem   --prover vendor --address prover.vendor.example:7401")]
pub struct Trust {
    /// Your folder from `crepe init`
    dir: PathBuf,
    /// The other organisation's ca.pem
    authority: PathBuf,
    /// Let its verifier ask your prover for proofs, under this name
    #[arg(long, value_name = "NAME", group = "peer", value_parser = parse_name)]
    verifier: Option<String>,
    /// Let your verifier dial its prover, under this name
    #[arg(long, value_name = "NAME", group = "peer", value_parser = parse_name)]
    prover: Option<String>,
    /// Where its prover is
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "verifier", required_unless_present_any = ["verifier", "replace"])]
    address: Option<Address>,
    /// Replace the certificates of a peer that is already trusted, when it has rotated its authority
    #[arg(long, conflicts_with = "address")]
    replace: bool,
}

/// The other organisation's daemon, and where one's `own` daemon has it.
pub(super) struct Peer {
    pub own: &'static str,
    pub role: &'static str,
    pub name: String,
}

impl Peer {
    pub fn new(prover: Option<String>, verifier: Option<String>) -> Self {
        let (own, role) = if prover.is_some() { ("verifier", "prover") } else { ("prover", "verifier") };
        Self { own, role, name: prover.or(verifier).unwrap_or_default() }
    }

    pub fn config_name(&self) -> String {
        format!("{}.toml", self.own)
    }

    pub fn list_key(&self) -> String {
        format!("{}s", self.role)
    }

    pub fn file_name(&self) -> String {
        format!("{PEERS}/{}-{}.pem", self.role, self.name)
    }
}

impl Trust {
    pub fn run(self) -> Result<Done> {
        let folder = Folder(&self.dir);
        let certificates = Certificates::read(&self.authority)?;
        if certificates.have_all_expired() {
            let problem = "the authority has expired; ask its owner for the present ca.pem";
            return Err(Failure::bad_input(problem).within(self.authority.display()));
        }
        let peer = Peer::new(self.prover, self.verifier);
        let (config_name, file_name, key) = (peer.config_name(), peer.file_name(), peer.list_key());
        let Peer { own, role, name } = peer;
        let config = folder.read(&config_name)?;
        let peers = |config: &str| {
            let table: toml::Table = toml::from_str(config).map_err(|error: toml::de::Error| {
                Failure::bad_input(error.message()).within(folder.path(&config_name).display())
            })?;
            Ok::<_, Failure>(table.get(&key).and_then(|list| list.as_array()).cloned().unwrap_or_default())
        };
        let is_known =
            peers(&config)?.iter().any(|peer| peer.get("name").and_then(|name| name.as_str()) == Some(&name));

        let mut entries = vec![Entry::public(&file_name, certificates.all())];
        if self.replace {
            if !is_known || !folder.path(&file_name).exists() {
                return Err(Failure::bad_input(format!(
                    "`crepe trust` has added no {role} named {name} to replace"
                )));
            }
        } else if is_known {
            return Err(Failure::bad_input(format!(
                "a {role} named {name} is already trusted; --replace changes its certificates"
            )));
        } else {
            let entry = match &self.address {
                Some(address) => templates::trusted_prover(&name, address, &file_name),
                None => templates::trusted_verifier(&name, &file_name),
            };
            let extended = format!("{}\n{entry}", config.trim_end());
            // An operator who wrote the list inline has a file that cannot be added to.
            peers(&extended)?;
            entries.push(Entry::replacing(&folder, &config_name, extended));
        }
        fs::create_dir_all(folder.path(PEERS)).map_err(|error| unwritable(&folder.path(PEERS), &error))?;
        Ok(Done {
            written: folder.replace(&entries)?.0,
            fingerprints: certificates.fingerprints(),
            next: vec![format!(
                "Check the fingerprint with its owner, then start or {}.",
                reload_advice(&format!("crepe-{own}"))
            )],
        })
    }
}
