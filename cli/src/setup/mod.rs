//! The commands that write an organisation's keys, certificates and configuration.

mod address;
mod folder;
mod init;
mod issue;
mod rotate;
mod templates;
mod trust;
mod untrust;

use std::path::PathBuf;

use serde::Serialize;

use crate::failure::Exit;
use crate::output::Console;
pub use init::Init;
pub use issue::Issue;
pub use rotate::Rotate;
pub use trust::Trust;
pub use untrust::Untrust;

const AUTHORITY_DAYS: u32 = 3650;
const CERTIFICATE_DAYS: u32 = 825;

/// What a set-up command did, and what is left to do.
#[derive(Default, Serialize)]
pub struct Done {
    #[serde(serialize_with = "lossy")]
    written: Vec<PathBuf>,
    /// The SHA-256 of each public key that someone may need to compare or revoke.
    fingerprints: Vec<String>,
    next: Vec<String>,
}

impl Done {
    pub fn show(self, console: &Console) -> Exit {
        console.report(&self, || {
            self.written.iter().for_each(|path| console.line(format_args!("wrote {}", path.display())));
            self.fingerprints.iter().for_each(|sha256| console.line(format_args!("fingerprint {sha256}")));
            console.line("");
            self.next.iter().for_each(|step| console.line(step));
        });
        Exit::Success
    }
}

fn lossy<S: serde::Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// Names go into certificates, file names and TOML, so they are kept plain.
fn parse_name(name: &str) -> Result<String, &'static str> {
    let plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "._@-".contains(c));
    if plain && (1..=64).contains(&name.len()) {
        Ok(name.to_owned())
    } else {
        Err("a name is 1 to 64 letters, digits, dots, dashes, underscores and @ signs")
    }
}

fn reload_advice(daemon: &str) -> String {
    format!("reload {daemon} (SIGHUP, or `install.sh --reload` under systemd)")
}

fn days_parser() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=i64::from(AUTHORITY_DAYS))
}
