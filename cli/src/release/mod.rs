//! `crepe release`: sealed releases of a rule set, and proofs of how one relates to another.

mod artifact;
mod attest;
mod audit;
mod changes;
mod documents;
mod prove;
mod seal;
mod submit;
mod verify;

pub(crate) use self::prove::NO_VECTORS;

use std::path::Path;

use clap::Subcommand;

use crate::failure::{Exit, Result};
use crate::output::Console;
use crate::service::config::{prover, verifier};
pub use attest::show_attestation;
pub use changes::{Conclusion, RequireArgs, named_totals};

#[derive(Subcommand)]
pub enum Release {
    /// Commit to each rule of a release: write its public manifest, and your secrets
    Seal(seal::Seal),
    /// Prove how each rule relates to an earlier release, into a file that anyone can check
    Prove(prove::Prove),
    /// Check a release proof, or a chain of them, offline
    Verify(verify::Verify),
    /// Check that a secrets file, and so its manifest, stands for exactly these rules
    Audit(audit::Audit),
    /// Write a release's manifest again, from its secrets
    Manifest(seal::Restore),
    /// Give two releases to your prover, which proves each changed rule
    Submit(submit::Submit),
    /// Have your verifier check every rule of a release with its prover, and sign one attestation
    Attest(attest::Attest),
    /// List the releases at your prover
    List(submit::List),
    /// Erase a release's openings and proofs at your prover
    Delete(submit::Delete),
    /// List and fetch your verifier's records of releases
    #[command(subcommand)]
    Attestations(attest::Attestations),
}

impl Release {
    pub fn run(self, config: Option<&Path>, console: &Console) -> Result<Exit> {
        match self {
            Self::Seal(command) => command.run(console),
            Self::Prove(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Audit(command) => command.run(console),
            Self::Manifest(command) => command.run(console),
            Self::Submit(command) => command.run(&prover(config)?, console),
            Self::Attest(command) => command.run(&verifier(config)?, console),
            Self::List(command) => command.run(&prover(config)?, console),
            Self::Delete(command) => command.run(&prover(config)?, console),
            Self::Attestations(command) => command.run(&verifier(config)?, console),
        }
    }
}
