//! `crepe attest`, `crepe attestations` and `crepe keys`: what an operator asks of the verifier.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use crepe_core::statement::Statement;
use crepe_proto::v1::{self, AttestationState};
use crepe_verifier::attestation::PublicKey;
use serde_json::{Value, json};

use super::pages::{self, Pages};
use crate::answer::{Answer, Evidence, Verified};
use crate::failure::{Exit, Failure, Result};
use crate::input::read_document;
use crate::output::file::{OutFile, Readers};
use crate::output::{Console, summary};
use crate::service::{self, Service, required};
use crate::warnings::Warnings;

#[derive(Args)]
#[command(after_help = "\
Succeeds only if the prover proves exactly what the statement says.

Example:
  crepe --config DIR/client.toml attest statement.json --out attestation.json")]
pub struct Attest {
    /// The file that `crepe submit` wrote (- is standard input)
    statement: PathBuf,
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
        let statement = read_document(&self.statement, |json| Statement::from_json(json.as_bytes()))?;
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        let keys = required(PublicKey::from_pem(bundle(&list_keys(verifier)?).as_bytes()).ok())?;
        let request = v1::AttestRequest {
            request_id: self.request_id.unwrap_or_default(),
            statement: Some((&statement).into()),
            prover: self.prover.unwrap_or_default(),
        };
        let record = verifier.attest(request, &console.progress)?;
        let attested = service::confirm(&record, &keys, &statement)?;
        let saved = match out {
            Some(file) => {
                file.write(&record.envelope_json).map(|()| format!("Wrote {}.", file.path().display()))?
            }
            None => format!("`crepe attestations get {} --out FILE` saves it.", record.id),
        };
        let verified = Verified::of(&record)?;
        let cost =
            format!("Proved in {:.1} ms with {} of traffic.", verified.zk_ms, summary::bytes(verified.bytes));
        let mut evidence = Evidence::new(statement.claim);
        evidence.verified = Some(verified);
        evidence.details = Some(Box::new(move |console| {
            summary::attestation(console, &attested);
            console.line("");
            console.line(format_args!("{cost} {saved}"));
        }));
        Ok(Answer::Holds(evidence).show(&Warnings::new(console)))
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

fn list_keys(verifier: &Service) -> Result<Vec<v1::Key>> {
    Ok(verifier.call(verifier.connection.verifier().list_keys(v1::ListKeysRequest {}))?.keys)
}

fn bundle(keys: &[v1::Key]) -> String {
    keys.iter().map(|key| format!("{}\n", key.public_key_pem.trim_end())).collect()
}
