//! `crepe untrust`: takes another organisation's daemon out of the configuration of one's own.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use crepe_svc_common::config::{Pem, Resolve};
use serde::Deserialize;
use serde::de::IntoDeserializer;
use toml_edit::{DocumentMut, Item, TableLike};

use super::folder::{Certificates, Entry, Folder};
use super::trust::Peer;
use super::{Done, parse_name, reload_advice};
use crate::failure::{Failure, Result};

#[derive(Args)]
#[command(group(ArgGroup::new("peer").required(true)), after_help = "\
Once the daemon is reloaded, the peer's connections close and its runs end. Records stay, and belong to the name:
whoever is trusted under it later can ask for the same statements. The old files are kept under DIR/retired.

Example:
  crepe untrust vendor --verifier customer")]
pub struct Untrust {
    /// Your folder from `crepe init`
    dir: PathBuf,
    /// The verifier that may no longer ask your prover for proofs
    #[arg(long, value_name = "NAME", group = "peer", value_parser = parse_name)]
    verifier: Option<String>,
    /// The prover that your verifier may no longer dial
    #[arg(long, value_name = "NAME", group = "peer", value_parser = parse_name)]
    prover: Option<String>,
    /// Go on although another verifier has the same authority, for which this one's certificates can then pass
    #[arg(long, conflicts_with = "prover")]
    shared_authority: bool,
}

/// One item of `verifiers` or `provers`.
struct Listed {
    name: String,
    ca: Vec<Pem>,
}

impl Listed {
    fn read(item: &dyn TableLike, folder: &Folder<'_>) -> Self {
        let texts =
            item.get("ca").and_then(Item::as_array).into_iter().flatten().filter_map(|ca| ca.as_str());
        let pem = |text: &str| {
            Pem::deserialize(IntoDeserializer::<serde::de::value::Error>::into_deserializer(text))
        };
        let mut ca: Vec<_> = texts.filter_map(|text| pem(text).ok()).collect();
        ca.resolve(folder.0);
        Self { name: item.get("name").and_then(Item::as_str).unwrap_or_default().into(), ca }
    }

    /// Of the authorities that can be read. A peer whose file is lost must still be removable.
    fn fingerprints(&self) -> Vec<String> {
        let read = |pem: &Pem| Certificates::parse(str::from_utf8(&pem.read("ca").ok()?).ok()?).ok();
        self.ca.iter().filter_map(read).flat_map(|certificates| certificates.fingerprints()).collect()
    }
}

impl Untrust {
    pub fn run(self) -> Result<Done> {
        let folder = Folder(&self.dir);
        let peer = Peer::new(self.prover, self.verifier);
        let (Peer { own, role, name }, config_name, key) = (&peer, peer.config_name(), peer.list_key());
        let mut config: DocumentMut =
            folder.read(&config_name)?.parse().map_err(|error: toml_edit::TomlError| {
                Failure::bad_input(error.message()).within(folder.path(&config_name).display())
            })?;

        let items = (0..).map_while(|position: usize| config.get(&key)?.get(position)?.as_table_like());
        let mut others: Vec<_> = items.map(|item| Listed::read(item, &folder)).collect();
        let position = others.iter().position(|listed| listed.name == *name).ok_or_else(|| {
            let names = others.iter().map(|listed| listed.name.as_str()).collect::<Vec<_>>().join(", ");
            Failure::bad_input(format!("no {role} named {name} is trusted; {config_name} has [{names}]"))
        })?;
        let fingerprints = others.remove(position).fingerprints();
        let shares = |other: &&Listed| other.fingerprints().iter().any(|key| fingerprints.contains(key));
        if let Some(other) =
            others.iter().find(shares).filter(|_| *role == "verifier" && !self.shared_authority)
        {
            return Err(Failure::bad_input(format!(
                "the verifier {0} has the same authority, so {name}'s certificates could pass for {0}'s; \
                 add their keys to tls.revoked, then repeat this with --shared-authority",
                other.name
            )));
        }

        match &mut config[&key] {
            Item::ArrayOfTables(tables) => drop(tables.remove(position)),
            inline => drop(inline.as_array_mut().map(|items| items.remove(position))),
        }
        // `crepe trust` cannot add to an empty list that is written inline.
        if others.is_empty() {
            config.remove(&key);
        }
        let (text, file_name) = (config.to_string(), peer.file_name());
        let is_unused = !text.contains(&file_name) && folder.path(&file_name).exists();
        let (written, retired) = folder.replace(&[Entry::replacing(&folder, &config_name, text)])?;
        if is_unused {
            folder.move_to(&retired, &file_name)?;
        }
        let next = vec![
            format!("The old files are in {}.", retired.display()),
            format!(
                "The {role} {name} keeps its access until you {}.",
                reload_advice(&format!("crepe-{own}"))
            ),
        ];
        Ok(Done { written, fingerprints, next })
    }
}
