//! `crepe attest`, `crepe attestations` and `crepe keys`: what an operator asks of the verifier.

use std::fs::File;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use crepe_attestation::Attestation;
use crepe_core::file::ProofFile;
use crepe_core::{Limits, ProofKind, Statement};
use crepe_proto::v1::{self, AttestationState};
use serde_json::{Value, json};

use crate::answer::{Answer, Evidence, Verified};
use crate::failure::{Exit, Failure, Result};
use crate::input::{self, Brought, read_statement};
use crate::limits::for_daemon;
use crate::output::file::{OutFile, Readers};
use crate::output::pages::{self, Pages};
use crate::output::{Console, summary};
use crate::service::keys::{bundle, list_keys, signing_keys};
use crate::service::{self, Service, required};
use crate::warnings::Warnings;

#[derive(Args)]
#[command(after_help = "\
Succeeds only if the prover proves exactly what the statement says.

A proof file is checked by the verifier alone, and no prover is contacted.

Examples:
  crepe --config DIR/client.toml attest statement.json --out attestation.json
  crepe --config DIR/client.toml attest rule.proof --out attestation.json")]
pub struct Attest {
    /// The statement that `crepe submit` wrote, or a proof file (- is standard input)
    file: PathBuf,
    /// Also require that the proof file is about exactly this statement
    #[arg(long, value_name = "FILE", conflicts_with = "prover")]
    statement: Option<PathBuf>,
    /// Write the attestation to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The prover to ask, as named in the verifier's configuration; needed if there are several
    #[arg(long, value_name = "NAME")]
    prover: Option<String>,
    /// A name for this request: repeating it uses the first record and makes no second one
    #[arg(long, value_name = "TEXT")]
    request_id: Option<String>,
}

impl Attest {
    pub fn run(self, verifier: &Service, console: &Console) -> Result<Exit> {
        let (statement, proof) = self.read()?;
        if self
            .statement
            .as_deref()
            .map(read_statement)
            .transpose()?
            .is_some_and(|expected| expected != statement)
        {
            return Err(
                Failure::rejected("the file is about a different statement").within(input::name(&self.file))
            );
        }
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        let (request_id, asked) = (self.request_id.unwrap_or_default(), Some((&statement).into()));
        let record = match proof {
            Some(file) => {
                let mut first = v1::AttestFileRequest::default();
                (first.request_id, first.statement) = (request_id, asked);
                verifier.attest_file(first, file, &console.progress)?
            }
            None => {
                let request = v1::AttestRequest {
                    request_id,
                    statement: asked,
                    prover: self.prover.unwrap_or_default(),
                };
                verifier.attest(request, &console.progress)?
            }
        };
        // Asked for last, since the verifier may get a new key during the run.
        let keys = signing_keys(verifier)?;
        let Attestation { attested, proof, .. } = service::confirm_in_full(&record, &keys, &statement)?;
        let saved = match out {
            Some(file) => {
                file.write(&record.envelope_json).map(|()| format!("Wrote {}.", file.path().display()))?
            }
            None => format!("`crepe attestations get {} --out FILE` saves it.", record.id),
        };
        let verified = Verified::of(&record)?;
        let (ms, bytes) = (verified.zk_ms, summary::bytes(verified.bytes));
        let cost = match proof {
            ProofKind::File { .. } => format!("Checked {bytes} in {ms:.1} ms."),
            _ => format!("Proved in {ms:.1} ms with {bytes} of traffic."),
        };
        let mut evidence = Evidence::new(statement.claim);
        evidence.verified = Some(verified);
        evidence.details = Some(Box::new(move |console| {
            summary::attestation_of(console, &attested, proof);
            console.line("");
            console.line(format_args!("{cost} {saved}"));
        }));
        Ok(Answer::Holds(evidence).show(&Warnings::new(console)))
    }

    /// What is to be attested, and its proof if that is a file.
    fn read(&self) -> Result<(Statement, Option<File>)> {
        // The daemon's own limits decide.
        let limits = Limits {
            max_expanded_size: u64::MAX,
            max_steps: u64::MAX,
            max_memory_mib: 1 << 16,
            ..for_daemon()
        };
        let read = match input::proof_or_document(&self.file, &limits)? {
            Brought::Document(json) => Statement::from_json(json.as_bytes())
                .map(|statement| (statement, None))
                .map_err(Failure::bad_input),
            Brought::Proof(_) if self.prover.is_some() => Err(Failure::bad_input(
                "this is a proof file, which comes from no prover; leave --prover out",
            )),
            Brought::Proof(file) => {
                let statement = ProofFile::open(&file, &limits).map(|opened| opened.statement().clone());
                statement.map(|statement| (statement, Some(file))).map_err(Failure::from)
            }
        };
        read.map_err(|failure| failure.within(input::name(&self.file)))
    }
}

#[derive(Subcommand)]
pub enum Attestations {
    /// List the verifier's records, newest first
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
        let mut client = verifier.connection.verifier();
        match self {
            Self::List(pages) => {
                let columns = ["id", "created", "prover", "claim", "state", "error"];
                pages.show(console, columns, |page_size, page_token| {
                    let request = v1::ListAttestationsRequest { page_size, page_token };
                    let page = verifier.call(client.list_attestations(request))?;
                    Ok((page.attestations.iter().map(record).collect::<Result<_>>()?, page.next_page_token))
                })
            }
            Self::Get { id, out } => {
                let out = OutFile::optional(out.as_deref(), Readers::Anyone)?;
                let response = verifier.call(client.get_attestation(v1::GetAttestationRequest { id }))?;
                let found = required(response.attestation)?;
                let record = record(&found)?;
                let fields =
                    ["id", "request_id", "operator", "prover", "created", "finished", "state", "error"];
                let mut rows = pages::rows(&record, &fields);
                rows.extend(summary::statement(&service::statement(&found.statement)?));
                if found.state() == AttestationState::Attested {
                    rows.extend(summary::sizes(&record["leaked"]));
                    out.map(|file| file.write(&found.envelope_json)).transpose()?;
                } else if out.is_some() {
                    service::require_ended(found.state())?;
                    let state = pages::cell(&record["state"]);
                    return Err(Failure::rejected(format!(
                        "the record has no attestation: its state is {state}"
                    )));
                }
                console.report(&record, || console.table("", &rows));
                Ok(Exit::Success)
            }
        }
    }
}

fn record(found: &v1::Attestation) -> Result<Value> {
    let statement = service::statement(&found.statement)?;
    let mut record = json!({
        "id": found.id,
        "request_id": found.request_id,
        "operator": found.operator,
        "prover": found.prover,
        "created": required(found.create_time)?.to_string(),
        "finished": found.finish_time.map(|time| time.to_string()),
        "state": pages::state(found.state().as_str_name()),
        "claim": statement.claim,
        "statement": statement,
    });
    if found.state() == AttestationState::Attested {
        let Verified { zk_ms, bytes, leaked, attestation, .. } = Verified::of(found)?;
        (record["zk_ms"], record["bytes"]) = (zk_ms.into(), bytes.into());
        (record["leaked"], record["attestation"]) = (leaked, attestation);
    }
    if let Some(failure) = &found.failure {
        record["error"] = failure.message.as_str().into();
    }
    Ok(record)
}

#[derive(Args)]
pub struct Keys {
    /// Write them all to one PEM file, for `crepe verify --key`
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Keys {
    pub fn run(self, verifier: &Service, console: &Console) -> Result<Exit> {
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        let keys = list_keys(verifier)?;
        out.map(|file| file.write(&bundle(&keys))).transpose()?;
        for key in keys {
            let created = required(key.create_time)?.to_string();
            let record = json!({
                "keyid": key.keyid,
                "current": key.current,
                "created": created,
                "public_key": key.public_key_pem,
            });
            let state = if key.current { "current" } else { "retired" };
            console.report(&record, || console.line(format_args!("{}  {state}  {created}", key.keyid)));
        }
        Ok(Exit::Success)
    }
}
