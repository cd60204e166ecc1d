//! The answer to one claim, as JSON and in words.

use crepe_core::{Claim, Refutation, Statement, Which};
use crepe_proto::v1::{self, SubmissionState};
use serde::Serialize;
use serde_json::Value;

use crate::failure::{Exit, Failure, Result};
use crate::output::escape::quoted;
use crate::output::{Console, Filed, summary, to_microseconds};
use crate::service::{self, Described, embedded_json, required};
use crate::warnings::Warnings;

#[derive(Serialize)]
#[serde(tag = "result", rename_all = "lowercase")]
pub enum Answer {
    Holds(Box<Evidence>),
    Fails {
        witness: String,
        accepted_by: Which,
        #[serde(skip_serializing_if = "is_true")]
        shortest: bool,
    },
    /// A submission that was stored, and not waited for.
    Pending(Stored),
    Error(Failure),
}

fn is_true(value: &bool) -> bool {
    *value
}

/// How far a claim that holds was taken.
#[derive(Serialize)]
pub struct Evidence {
    #[serde(skip)]
    pub claim: Claim,
    #[serde(flatten)]
    pub generated: Option<Generated>,
    #[serde(flatten)]
    pub stored: Option<Stored>,
    #[serde(flatten)]
    pub verified: Option<Verified>,
    #[serde(flatten)]
    pub filed: Option<Filed>,
    /// Lines for a reader, who gets them after the verdict. A batch and JSON leave them out.
    #[serde(skip)]
    pub details: Option<Details>,
}

pub type Details = Box<dyn FnOnce(&Console)>;

#[derive(Clone, Copy, Serialize)]
pub struct Generated {
    pub steps: u64,
    pub generate_ms: f64,
}

#[derive(Clone, Serialize)]
pub struct Stored {
    pub submission: String,
    pub statement: Statement,
}

#[derive(Serialize)]
pub struct Verified {
    pub zk_ms: f64,
    pub bytes: u64,
    pub leaked: Value,
    pub attestation: Value,
    pub attestation_id: String,
}

impl Evidence {
    pub fn new(claim: Claim) -> Box<Self> {
        Box::new(Self { claim, generated: None, stored: None, verified: None, filed: None, details: None })
    }

    pub fn in_file(filed: Filed) -> Box<Self> {
        let mut evidence = Self::new(filed.statement.claim);
        evidence.filed = Some(filed.clone());
        evidence.details = Some(Box::new(move |console| summary::filed(console, &filed)));
        evidence
    }
}

impl Generated {
    pub fn new(steps: u64, generate_ms: f64) -> Self {
        Self { steps, generate_ms: to_microseconds(generate_ms) }
    }
}

impl Stored {
    pub fn of(submission: &v1::Submission) -> Result<Self> {
        Ok(Self { submission: submission.id.clone(), statement: service::statement(&submission.statement)? })
    }
}

impl Verified {
    pub fn of(record: &v1::Attestation) -> Result<Self> {
        let stats = required(record.stats.as_ref())?;
        Ok(Self {
            zk_ms: to_microseconds(stats.zk_ms),
            bytes: stats.bytes_sent.saturating_add(stats.bytes_received),
            leaked: embedded_json(&record.leaked_json)?,
            attestation: embedded_json(&record.envelope_json)?,
            attestation_id: record.id.clone(),
        })
    }
}

impl From<Refutation> for Answer {
    fn from(Refutation { witness, accepted_by, shortest, .. }: Refutation) -> Self {
        Self::Fails { witness, accepted_by, shortest }
    }
}

impl Answer {
    /// What a submission's job has found.
    pub fn of(described: &Described) -> Result<Self> {
        let submission = &described.record;
        Ok(match submission.state() {
            SubmissionState::Holds => {
                let stored = Stored::of(submission)?;
                let mut evidence = Evidence::new(stored.statement.claim);
                evidence.generated = Some(Generated::new(submission.steps, submission.generate_ms));
                evidence.stored = Some(stored);
                Self::Holds(evidence)
            }
            SubmissionState::Fails => {
                let found = required(submission.counterexample.as_ref())?;
                let accepted_by = required(service::which(found.accepted_by()))?;
                Self::Fails {
                    witness: found.witness.clone(),
                    accepted_by,
                    shortest: described.has_shortest_witness(),
                }
            }
            SubmissionState::Queued | SubmissionState::Generating => Self::Pending(Stored::of(submission)?),
            SubmissionState::Error | SubmissionState::Unspecified => {
                Self::Error(required(submission.failure.clone())?.into())
            }
        })
    }

    pub fn exit(&self) -> Exit {
        match self {
            Self::Holds(_) | Self::Pending(_) => Exit::Success,
            Self::Fails { .. } => Exit::Rejected,
            Self::Error(failure) => failure.exit,
        }
    }

    /// The answer in one line.
    pub fn verdict(&self) -> String {
        match self {
            Self::Holds(evidence) => format!("holds: {}", evidence.claim.meaning()),
            Self::Fails { witness, accepted_by, shortest } => {
                let other = if *accepted_by == Which::Left { Which::Right } else { Which::Left };
                format!(
                    "fails: the {accepted_by} side accepts {}, and the {other} side does not{}",
                    quoted(witness),
                    if *shortest { "" } else { " (a shorter text may show it too)" }
                )
            }
            Self::Pending(stored) => {
                format!("pending: `crepe submissions watch {}` waits for it", stored.submission)
            }
            Self::Error(failure) => format!("error: {failure}"),
        }
    }

    /// The side and column of a syntax error.
    pub fn syntax_fault(&self) -> Option<(Option<Which>, usize)> {
        let Self::Error(failure) = self else { return None };
        failure.column.map(|column| (failure.side, column))
    }

    /// Shows the answer, and after a syntax error the place in the `text` of the side at fault.
    pub fn show_about<'a>(self, warnings: &Warnings, text: impl FnOnce(Option<Which>) -> &'a str) -> Exit {
        let fault = self.syntax_fault();
        let exit = self.show(warnings);
        if let Some((side, column)) = fault {
            warnings.console.point_at(text(side), column);
        }
        exit
    }

    /// Shows the only answer of a command.
    pub fn show(self, warnings: &Warnings) -> Exit {
        let (exit, console) = (self.exit(), warnings.console);
        match self {
            _ if console.json => warnings.report(&self, || ()),
            Self::Error(_) => console.note(self.verdict()),
            _ => {
                console.line(self.verdict());
                if let Self::Holds(evidence) = self
                    && let Some(details) = evidence.details
                {
                    details(console);
                }
            }
        }
        exit
    }
}
