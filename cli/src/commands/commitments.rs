//! `crepe commit` and `crepe commitments`: patterns that are fixed now and used in later claims.

use std::path::PathBuf;
use std::time::SystemTime;

use clap::{Args, Subcommand};
use crepe_core::{Digest, Opening, Which};
use crepe_proto::v1;
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::opening::read_here;
use crate::answer::Answer;
use crate::failure::{Exit, Failure, Result};
use crate::input::read_document;
use crate::limits::{LimitArgs, for_daemon};
use crate::options::{PatternArgs, ShapeArgs};
use crate::output::Console;
use crate::output::file::{OutFile, Readers};
use crate::output::pages::{self, Pages};
use crate::service::{Service, required};
use crate::warnings::Warnings;

const COLUMNS: [&str; 7] = ["sha256", "created", "nodes", "classes", "ranges", "read_as", "label"];
const DEFAULT_READING: &str = "default";

#[derive(Args)]
#[command(after_help = "\
Prints the commitment, which is public. Use it with `crepe submit --left-commitment` or `--right-commitment`.
With --opening-out no daemon is needed, and the file is for `crepe prove --left-opening` or `--right-opening`.")]
pub struct Commit {
    /// Commit here, and keep the opening in this new file, which only you can read
    #[arg(long, value_name = "FILE", conflicts_with_all = ["label", "request_id"])]
    opening_out: Option<PathBuf>,
    /// A private note, shown in listings
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// A name for this request: repeating it returns the first commitment and makes no second one
    #[arg(long, value_name = "TEXT")]
    request_id: Option<String>,
    #[command(flatten)]
    source: PatternArgs,
    #[command(flatten)]
    shape: ShapeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Commit {
    pub fn run(self, prover: impl FnOnce() -> Result<Service>, console: &Console) -> Result<Exit> {
        let warnings = Warnings::new(console);
        match &self.opening_out {
            Some(path) => self.in_file(&OutFile::for_secret(path)?, &warnings),
            None if self.limits.are_default() => self.at_prover(&prover()?, &warnings),
            None => {
                Err(Failure::bad_input("the prover has its own limits; the --max options need --opening-out"))
            }
        }
    }

    fn in_file(&self, out: &OutFile, warnings: &Warnings) -> Result<Exit> {
        let limits = self.limits.limits();
        let (operand, parsed) = match read_here(&self.source, &limits, warnings)? {
            Ok(read) => read,
            Err(exit) => return Ok(exit),
        };
        let opening = self.shape.commit(&parsed.regex, &limits)?;
        out.write(&opening.to_json())?;
        let commitment = v1::Commitment {
            sha256: opening.digest().to_string(),
            shape: Some(opening.encoding.shape.into()),
            create_time: Some(SystemTime::now().into()),
            label: String::new(),
        };
        let reading = v1::Reading::of(self.source.claim(), Which::Left, &operand.to_send());
        let mut record = record(&commitment, Some(reading))?;
        record["written"] = out.path().to_string_lossy().into();
        show_new(&record, warnings);
        Ok(Exit::Success)
    }

    fn at_prover(self, prover: &Service, warnings: &Warnings) -> Result<Exit> {
        let operand = self.source.operand(&for_daemon(), warnings)?;
        let request = v1::CommitRequest {
            request_id: self.request_id.unwrap_or_default(),
            hidden: Some(self.shape.hide(operand.to_send())),
            literal: self.source.literal,
            label: self.label.unwrap_or_default(),
        };
        let response = match prover.call(prover.connection.prover().commit(request)) {
            Ok(response) => response,
            Err(failure) => {
                let answer = Answer::Error(operand.locate_failure(failure));
                return Ok(answer.show_about(warnings, |_| &operand.written));
            }
        };
        response.warnings.iter().for_each(|warning| warnings.add(operand.locate_warning(warning.into())));
        let commitment = required(response.commitment)?;
        // The commitment is stored, so it is shown even if its reading cannot be fetched.
        let record = record_of(&commitment, prover).or_else(|_| record(&commitment, None))?;
        show_new(&record, warnings);
        Ok(Exit::Success)
    }
}

fn show_new(record: &Value, warnings: &Warnings) {
    warnings.report(record, || {
        warnings.console.line(pages::cell(&record["sha256"]));
        // Standard output holds the commitment alone, for `$(crepe commit …)`.
        if let Some(words) = record["read_as"].as_str().filter(|words| *words != DEFAULT_READING) {
            warnings.console.note(format_args!("Read as: {words}. Opening it takes the same options."));
        }
    });
}

#[derive(Subcommand)]
pub enum Commitments {
    /// List your commitments, newest first
    List(Pages),
    /// Show one commitment's label, reading and padded sizes
    Get {
        /// The commitment
        sha256: Digest,
    },
    /// Save a commitment's opening, which shows the pattern to whoever holds it
    Export {
        /// The commitment
        sha256: Digest,
        /// Write the opening to this file, which only you can read
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Restore an opening that `export` or `crepe commit --opening-out` wrote
    Import {
        /// The opening (- is standard input)
        opening: PathBuf,
        /// A private note, shown in listings
        #[arg(long, value_name = "TEXT")]
        label: Option<String>,
    },
    /// Erase a commitment's opening for good, so that it can never be used or opened again
    Delete {
        /// The commitment
        sha256: Digest,
    },
}

impl Commitments {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let mut client = prover.connection.prover();
        match self {
            Self::List(pages) => {
                return pages.show(console, COLUMNS, |page_size, page_token| {
                    let page = prover.call(
                        client.list_commitments(v1::ListCommitmentsRequest { page_size, page_token }),
                    )?;
                    Ok((records(&page.commitments, prover)?, page.next_page_token))
                });
            }
            Self::Get { sha256 } => {
                let request = v1::GetCommitmentRequest { sha256: sha256.to_string() };
                let record =
                    record_of(&required(prover.call(client.get_commitment(request))?.commitment)?, prover)?;
                console.report(&record, || console.table("", &pages::rows(&record, &COLUMNS)));
            }
            Self::Export { sha256, out } => {
                // No opening is written over, but an export that is repeated has nothing to change.
                let is_there = out.is_file()
                    && read_document(&out, |json| Opening::from_json(json.as_bytes()))
                        .is_ok_and(|opening| opening.digest() == sha256);
                let file = OutFile::optional((!is_there).then_some(&out), Readers::Owner)?;
                let request = v1::ExportOpeningRequest { sha256: sha256.to_string() };
                let opening = Zeroizing::new(prover.call(client.export_opening(request))?.opening_json);
                file.map_or(Ok(()), |file| file.write(&opening))?;
                console.report(&json!({ "sha256": sha256, "written": out.to_string_lossy() }), || {
                    console.line(format_args!("Wrote {}. It is as secret as the pattern.", out.display()));
                });
            }
            Self::Import { opening, label } => {
                let opening = read_document(&opening, |json| Opening::from_json(json.as_bytes()))?;
                let mut request = v1::ImportOpeningRequest::default();
                (request.opening_json, request.label) =
                    (opening.to_json().to_string(), label.unwrap_or_default());
                let stored = prover.call(prover.connection.imports().import_opening(request))?.commitment;
                let record = record_of(&required(stored)?, prover)?;
                console.report(&record, || console.line(pages::cell(&record["sha256"])));
            }
            Self::Delete { sha256 } => {
                prover.call(
                    client.delete_commitment(v1::DeleteCommitmentRequest { sha256: sha256.to_string() }),
                )?;
                console.report(&json!({ "deleted": sha256 }), || {
                    console.line(format_args!("Deleted the commitment {sha256}."));
                });
            }
        }
        Ok(Exit::Success)
    }
}

fn record_of(commitment: &v1::Commitment, prover: &Service) -> Result<Value> {
    required(records(std::slice::from_ref(commitment), prover)?.pop())
}

fn records(commitments: &[v1::Commitment], prover: &Service) -> Result<Vec<Value>> {
    let sha256s: Vec<&str> = commitments.iter().map(|commitment| commitment.sha256.as_str()).collect();
    commitments
        .iter()
        .zip(prover.readings(&sha256s)?)
        .map(|(commitment, reading)| record(commitment, reading))
        .collect()
}

fn record(commitment: &v1::Commitment, reading: Option<v1::Reading>) -> Result<Value> {
    let v1::Shape { nodes, classes, ranges } = required(commitment.shape)?;
    let mut record = json!({
        "sha256": commitment.sha256,
        "label": commitment.label,
        "created": required(commitment.create_time)?.to_string(),
        "nodes": nodes,
        "classes": classes,
        "ranges": ranges,
    });
    if let Some(v1::Reading { engine, bytes, search, unicode, literal, .. }) = reading {
        let engine = Some(engine).filter(|engine| !engine.is_empty());
        let switches =
            [("--bytes", bytes), ("--search", search), ("--unicode", unicode), ("--literal", literal)];
        let switches = switches.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag.to_owned());
        let flags: Vec<String> =
            engine.iter().map(|engine| format!("--engine {engine}")).chain(switches).collect();
        record["read_as"] = if flags.is_empty() { DEFAULT_READING.into() } else { flags.join(" ").into() };
        record["reading"] = json!({ "engine": engine, "bytes": bytes, "search": search, "unicode": unicode, "literal": literal });
    }
    Ok(record)
}
