//! `crepe release attest` and `attestations`: releases at your verifier.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use crepe_attestation::PublicKey;
use crepe_attestation::release::{self, AttestedRelease};
use crepe_core::release::{Manifest, Upgrade};
use crepe_proto::v1;
use crepe_rules::{Proved, report_on};
use serde_json::{Value, json};

use super::changes::RequireArgs;
use super::documents::Documents;
use super::verify::{Ties, describe};
use crate::failure::{Exit, Failure, Result};
use crate::input;
use crate::output::Console;
use crate::output::file::{OutFile, Readers, require_distinct};
use crate::output::pages::{self, Pages};
use crate::service::keys::signing_keys;
use crate::service::{Service, require_ended, required};

#[derive(Args)]
#[command(after_help = "\
If it is interrupted, the same command goes on from the rules that have passed.

Example:
  crepe --config DIR/client.toml release attest v1.json v2.json --out v1-v2.attestation.json")]
pub struct Attest {
    /// The old release's manifest
    old: PathBuf,
    /// The new release's manifest
    new: PathBuf,
    /// Write the attestation to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The prover to ask, as named in the verifier's configuration; needed if there are several
    #[arg(long, value_name = "NAME")]
    prover: Option<String>,
    #[command(flatten)]
    require: RequireArgs,
    #[command(flatten)]
    ties: Ties,
    #[command(flatten)]
    documents: Documents,
}

impl Attest {
    pub fn run(self, verifier: &Service, console: &Console) -> Result<Exit> {
        require_distinct(&self.out, [&self.old, &self.new])?;
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        let both = [self.documents.manifest(&self.old)?, self.documents.manifest(&self.new)?];
        let manifests = both.each_ref();
        self.ties.check(manifests)?;
        Upgrade::new(manifests[0], manifests[1])?;
        let record =
            verifier.attest_release(manifests, self.prover.unwrap_or_default(), &console.progress)?;
        let (attested, proved) = open_for(manifests, &record.envelope_json, &signing_keys(verifier)?)?;
        out.iter().try_for_each(|file| file.write(&record.envelope_json))?;

        console.aside(signed_by(&attested));
        let mut report = report_on(&both, &[proved])?.report;
        describe(
            [&self.old, &self.new].map(|path| input::name(path)).into_iter().zip(manifests),
            &report,
            console,
        );
        let conclusion = self.require.judge(&mut report);
        self.require.show(&report.rows, console);
        console.aside(match out {
            Some(file) => format!("Wrote {}.", file.path().display()),
            None => format!("`crepe release attestations get {} --out FILE` saves it.", record.id),
        });
        Ok(conclusion.show(console))
    }
}

/// Checks an attestation's signature, and that it is about these manifests. Only its relations are taken on the
/// verifier's word: all else is judged from the manifests again.
pub fn open_for(
    manifests: [&Manifest; 2],
    envelope: &str,
    keys: &[PublicKey],
) -> Result<(AttestedRelease, Proved)> {
    let attested = release::open(envelope.as_bytes(), keys)?;
    if attested.manifests != manifests.map(Manifest::digest) {
        let [old, new] = attested.manifests;
        return Err(Failure::rejected(format!(
            "the attestation is for other manifests: from {old} to {new}"
        )));
    }
    let relations = Upgrade::new(manifests[0], manifests[1])?.relations_in(&attested.rules);
    let proved = Proved::new(relations, attested.uses_paper);
    Ok((attested, proved))
}

pub fn signed_by(AttestedRelease { id, verifier, prover, verified_at, .. }: &AttestedRelease) -> String {
    format!(
        "The verifier {verifier} checked the proofs of the prover {prover}, and signed the attestation {id} at {verified_at}."
    )
}

/// For `crepe verify`, which has no manifests.
pub fn show_attestation(attested: &AttestedRelease, console: &Console) {
    let [old, new] = attested.manifests;
    console.line(format_args!("holds: the signature is good. {}", signed_by(attested)));
    console.line("");
    console.line(format_args!("  old manifest: SHA-256 {old}"));
    console.line(format_args!("  new manifest: SHA-256 {new}"));
    console.line("");
    RequireArgs::default().show(&attested.rules, console);
}

#[derive(Subcommand)]
pub enum Attestations {
    /// List the verifier's records of releases, newest first
    List(Pages),
    /// Show one record
    Get {
        /// The record's id
        id: String,
        /// Write its attestation to this file
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

impl Attestations {
    pub fn run(self, verifier: &Service, console: &Console) -> Result<Exit> {
        let mut client = verifier.connection.release_verifier();
        let (id, out) = match self {
            Self::Get { id, out } => (id, OutFile::optional(out.as_deref(), Readers::Anyone)?),
            Self::List(pages) => {
                return pages.show(
                    console,
                    ["id", "created", "prover", "state", "new_sha256", "error"],
                    |size, token| {
                        let mut request = v1::ListReleaseAttestationsRequest::default();
                        (request.page_size, request.page_token) = (size, token);
                        let page = verifier.call(client.list_release_attestations(request))?;
                        Ok((
                            page.attestations.iter().map(record).collect::<Result<_>>()?,
                            page.next_page_token,
                        ))
                    },
                );
            }
        };
        let found = verifier.release_attestation(id)?;
        if out.is_some() && found.envelope_json.is_empty() {
            require_ended(found.state())?;
            return Err(Failure::bad_input(
                "the record has no attestation, since the release was not attested",
            ));
        }
        out.iter().try_for_each(|file| file.write(&found.envelope_json))?;
        let (shown, fields) = (
            record(&found)?,
            ["id", "created", "operator", "prover", "state", "old_sha256", "new_sha256", "error"],
        );
        console.report(&shown, || console.table("", &pages::rows(&shown, &fields)));
        Ok(Exit::Success)
    }
}

fn record(record: &v1::ReleaseAttestation) -> Result<Value> {
    let v1::Progress { done, total } = record.progress.unwrap_or_default();
    Ok(json!({
        "id": record.id,
        "created": required(record.create_time)?.to_string(),
        "operator": record.operator,
        "prover": record.prover,
        "state": pages::state(record.state().as_str_name()),
        "passed": done,
        "offered": total,
        "old_sha256": record.old_sha256,
        "new_sha256": record.new_sha256,
        "error": record.failure.as_ref().map(|failure| &failure.message),
    }))
}
