//! `crepe submissions`: the claims that a submitter has stored at the prover.

use std::path::PathBuf;

use clap::Subcommand;
use crepe_proto::v1::{self, ProofState, SubmissionState};
use serde_json::{Value, json};

use super::submit;
use crate::answer::{Answer, Evidence};
use crate::failure::{Exit, Result};
use crate::interrupt::OnInterrupt;
use crate::output::Console;
use crate::output::file::{OutFile, Readers};
use crate::output::pages::{self, Pages};
use crate::output::summary::{self, row};
use crate::service::{self, Described, Service, embedded_json, required};
use crate::warnings::{Warning, Warnings};

#[derive(Subcommand)]
pub enum Submissions {
    /// List your submissions, newest first
    List(Pages),
    /// Show one submission as it stands
    Get {
        /// The submission's id
        id: String,
        /// Write its statement to this file
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Wait for a submission to be decided, and exit as `crepe submit` would
    Watch {
        /// The submission's id
        id: String,
        /// Write its statement to this file, if the claim holds
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Write a proof file of a submission that holds, which anyone can check and pass on
    Prove {
        /// The submission's id
        id: String,
        /// Write the proof to this file
        #[arg(long, value_name = "FILE")]
        proof_out: PathBuf,
    },
    /// Stop the search for a submission's proof
    Cancel {
        /// The submission's id
        id: String,
    },
    /// Erase a submission and its proof; its commitments stay
    Delete {
        /// The submission's id
        id: String,
    },
}

impl Submissions {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let mut client = prover.connection.prover();
        match self {
            Self::List(pages) => {
                pages.show(console, ["id", "created", "claim", "state", "label"], |page_size, page_token| {
                    let page = prover.call(
                        client.list_submissions(v1::ListSubmissionsRequest { page_size, page_token }),
                    )?;
                    let records =
                        prover.describe_all(page.submissions)?.iter().map(record).collect::<Result<_>>()?;
                    Ok((records, page.next_page_token))
                })
            }
            Self::Get { id, out } => {
                let out = OutFile::optional(out.as_deref(), Readers::Anyone)?;
                let submission = required(
                    prover.call(client.get_submission(v1::GetSubmissionRequest { id }))?.submission,
                )?;
                out.map(|file| file.write(&submission.statement_json)).transpose()?;
                show(&prover.describe(submission)?, console)
            }
            Self::Watch { id, out } => {
                let out = OutFile::optional(out.as_deref(), Readers::Anyone)?;
                let goes_on = format!("submission {id} goes on; `crepe submissions cancel {id}` stops it");
                let _on_interrupt = OnInterrupt::say(&console.progress, goes_on);
                let (submission, warnings) = (prover.watch(&id, &console.progress)?, Warnings::new(console));
                submission.warnings.iter().for_each(|warning| warnings.add(warning));
                Ok(submit::answer(&prover.describe(submission)?, out.as_ref())?.show(&warnings))
            }
            Self::Prove { id, proof_out } => {
                let filed =
                    prover.write_proof_file(&id, &OutFile::for_binary(&proof_out)?, &console.progress)?;
                Ok(Answer::Holds(Evidence::in_file(filed)).show(&Warnings::new(console)))
            }
            Self::Cancel { id } => {
                let response = prover.call(client.cancel_submission(v1::CancelSubmissionRequest { id }))?;
                show(&prover.describe(required(response.submission)?)?, console)
            }
            Self::Delete { id } => {
                let request = v1::DeleteSubmissionRequest { id: id.clone() };
                let kept = prover.call(client.delete_submission(request))?.kept_commitments;
                console.report(&json!({ "deleted": id, "kept_commitments": kept }), || {
                    console.line(format_args!("Deleted the submission {id}."));
                    kept.iter()
                        .for_each(|sha256| console.line(format_args!("Kept the commitment {sha256}.")));
                });
                Ok(Exit::Success)
            }
        }
    }
}

fn record(described: &Described) -> Result<Value> {
    let submission = &described.record;
    let statement = service::statement(&submission.statement)?;
    let mut record = json!({
        "id": submission.id,
        "request_id": submission.request_id,
        "label": submission.label,
        "created": required(submission.create_time)?.to_string(),
        "state": pages::state(submission.state().as_str_name()),
        "claim": statement.claim,
        "statement": statement,
        "verifiers": submission.verifiers,
        "warnings": submission.warnings.iter().map(|warning| &warning.message).collect::<Vec<_>>(),
    });
    if !submission.warnings.is_empty() {
        record["warning_details"] = json!(submission.warnings.iter().map(Warning::from).collect::<Vec<_>>());
    }
    match Answer::of(described)? {
        Answer::Holds(_) => {
            record["steps"] = submission.steps.into();
            record["generate_ms"] = submission.generate_ms.into();
            record["leaked"] = embedded_json(&submission.leaked_json)?;
            if !described.details.proofs.is_empty() {
                record["protocols"] = described.details.proofs.iter().map(protocol).collect::<Result<_>>()?;
            }
        }
        Answer::Fails { witness, accepted_by, shortest } => {
            if !shortest {
                record["shortest"] = false.into();
            }
            record["witness"] = witness.into();
            record["accepted_by"] = accepted_by.to_string().into();
        }
        Answer::Pending(_) => record["lemmas"] = submission.lemmas.into(),
        Answer::Error(failure) => record["error"] = failure.message.into(),
    }
    Ok(record)
}

fn protocol(proof: &v1::ProtocolProof) -> Result<Value> {
    let state = proof.state().as_str_name().trim_start_matches("PROOF_STATE_").to_lowercase();
    let mut record = json!({ "protocol": proof.protocol, "state": state });
    if proof.state() == ProofState::Ready {
        record["leaked"] = embedded_json(&proof.leaked_json)?;
    }
    if let Some(failure) = &proof.failure {
        record["error"] = failure.message.as_str().into();
    }
    Ok(record)
}

fn show(described: &Described, console: &Console) -> Result<Exit> {
    let (submission, record) = (&described.record, record(described)?);
    let mut rows = pages::rows(&record, &["id", "request_id", "label", "created", "verifiers", "steps"]);
    rows.extend(submission.warnings.iter().map(|warning| row("warning", Warning::from(warning))));
    rows.extend(summary::statement(&service::statement(&submission.statement)?));
    if submission.state() == SubmissionState::Holds {
        rows.extend(submit::sizes(described)?);
    }
    if let Some(proofs) = record["protocols"].as_array() {
        let state = |proof: &Value| {
            format!("{} {}", proof["protocol"], pages::cell(&proof["state"]).replace('_', " "))
        };
        rows.push(row("protocols", proofs.iter().map(state).collect::<Vec<_>>().join(", ")));
    }
    rows.push(row("state", Answer::of(described)?.verdict()));
    console.report(&record, || console.table("", &rows));
    Ok(Exit::Success)
}
