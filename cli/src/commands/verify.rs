//! `crepe verify`: anyone's offline check of a proof file or an attestation.

use std::fs::File;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use crepe_attestation::{self as attestation, PublicKey};
use crepe_core::file::ProofFile;
use crepe_core::{ProofKind, Statement};
use serde::Serialize;
use serde_json::{Value, json};

use crate::failure::{Exit, Failure, Result};
use crate::input::{self, Brought, read_statement};
use crate::limits::LimitArgs;
use crate::output::{Console, milliseconds, summary};
use crate::release::show_attestation;

#[derive(Args)]
#[command(after_help = "\
A proof file needs no key and no trust in anyone. An attestation is its verifier's signed word: trust it as far
as you trust the holder of the key.

Examples:
  crepe verify rule.proof
  crepe verify attestation.json --key attestation.pub.pem --statement statement.json")]
pub struct Verify {
    /// The proof file or the attestation (- is standard input)
    file: PathBuf,
    /// For an attestation, a PEM file of its verifier's public keys; may be repeated
    #[arg(long = "key", value_name = "FILE")]
    keys: Vec<PathBuf>,
    /// Also require that it is about exactly this statement
    #[arg(long, value_name = "FILE")]
    statement: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Serialize)]
#[serde(tag = "result", rename = "holds")]
struct Holds<T> {
    #[serde(flatten)]
    evidence: T,
}

#[derive(Serialize)]
struct Checked<'a> {
    statement: &'a Statement,
    leaked: Value,
    proof: ProofKind,
    verify_ms: f64,
}

impl Verify {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let keys = input::read_keys(&self.keys)?;
        let expected = self.statement.as_deref().map(read_statement).transpose()?;
        match input::proof_or_document(&self.file, &self.limits.limits())? {
            Brought::Proof(file) => self.proof(file, expected, console),
            Brought::Document(json) => self.attestation(&json, &keys, expected, console),
        }?;
        Ok(Exit::Success)
    }

    fn in_file(&self, failure: impl Into<Failure>) -> Failure {
        failure.into().within(input::name(&self.file))
    }

    fn proof(&self, file: File, expected: Option<Statement>, console: &Console) -> Result<()> {
        // Whoever gives a key relies on who signed, and anyone can make a proof file.
        if !self.keys.is_empty() {
            let unsigned = "this is a proof file, which nobody signs; without --key it can be checked";
            return Err(self.in_file(Failure::bad_input(unsigned)));
        }
        let started = Instant::now();
        let file = ProofFile::open(file, &self.limits.limits()).map_err(|error| self.in_file(error))?;
        if expected.is_some_and(|expected| expected != *file.statement()) {
            return Err(Failure::rejected("the proof file is about a different statement"));
        }
        console.progress.set_activity("reading the proof");
        let verified = file.verify(&mut console.progress.percentage("checking the proof"));
        let (verified, verify_ms) = (verified.map_err(|error| self.in_file(error))?, milliseconds(started));
        let statement = verified.statement();
        let evidence =
            Checked { statement, leaked: json!(verified.sizes()), proof: verified.kind(), verify_ms };
        console.report(&Holds { evidence: &evidence }, || {
            console
                .line(format_args!("holds: the proof is good, and shows that {}", statement.claim.meaning()));
            console.line("");
            console.table("  ", &[summary::statement(statement), summary::sizes(&evidence.leaked)].concat());
            summary::caution(console, statement);
        });
        Ok(())
    }

    fn attestation(
        &self,
        json: &str,
        keys: &[PublicKey],
        expected: Option<Statement>,
        console: &Console,
    ) -> Result<()> {
        if self.keys.is_empty() {
            let unknown =
                "this is not a proof file; if it is an attestation, give its verifier's key with --key FILE";
            return Err(self.in_file(Failure::bad_input(unknown)));
        }
        if let (None, Ok(release)) = (&expected, attestation::release::open(json.as_bytes(), keys)) {
            console.report(&Holds { evidence: &release }, || show_attestation(&release, console));
            return Ok(());
        }
        let evidence = attestation::open(json.as_bytes(), keys).map_err(|error| self.in_file(error))?;
        let statement = &evidence.attested.statement;
        if expected.is_some_and(|expected| expected != *statement) {
            return Err(Failure::rejected(
                "the signature is good, but the attestation is about a different statement",
            ));
        }
        console.report(&Holds { evidence: &evidence }, || {
            console.line(format_args!(
                "holds: the signature is good, and says that {}",
                statement.claim.meaning()
            ));
            summary::attestation_of(console, &evidence.attested, evidence.proof);
            summary::caution(console, statement);
        });
        Ok(())
    }
}
