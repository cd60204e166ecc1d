//! `crepe submit`: gives a claim to the owner's prover.

use std::path::PathBuf;

use clap::Args;
use crepe_core::statement::Digest;
use crepe_proto::v1;

use crate::answer::Answer;
use crate::args::{ClaimArgs, ProofArgs};
use crate::claims::{Claims, SIDES};
use crate::failure::{Exit, Failure, Result};
use crate::limits::for_daemon;
use crate::output::Console;
use crate::output::file::{OutFile, Readers};
use crate::output::summary::{self, row};
use crate::service::{self, Service, embedded_json};

#[derive(Args)]
#[command(after_help = "\
The prover stores the claim and its proof. Give the statement, which is public, to the verifier's operator.

Examples:
  crepe --config DIR/client.toml submit --left-file old.re --right-file new.re --out statement.json
  crepe --config DIR/client.toml submit --left-commitment SHA256 --right-file new.re --out statement.json")]
pub struct Submit {
    /// Write the statement to this file
    #[arg(long, value_name = "FILE", conflicts_with = "batch")]
    out: Option<PathBuf>,
    /// Use an earlier commitment as the left side
    #[arg(long, value_name = "SHA256", conflicts_with_all = ["left_file", "left_engine", "batch"])]
    left_commitment: Option<Digest>,
    /// Use an earlier commitment as the right side
    #[arg(long, value_name = "SHA256", conflicts_with_all = ["right_file", "right_engine", "batch"])]
    right_commitment: Option<Digest>,
    /// Let only this verifier, as named in the prover's configuration, have it proved; may be repeated
    #[arg(long = "verifier", value_name = "NAME")]
    verifiers: Vec<String>,
    /// A private note, shown in listings
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// A name for this request: repeating it returns the first submission and makes no second one
    #[arg(long, value_name = "TEXT", conflicts_with = "batch")]
    request_id: Option<String>,
    /// Return once the claim is stored, before it is decided
    #[arg(long, conflicts_with = "batch")]
    no_wait: bool,
    #[command(flatten)]
    claim: ClaimArgs,
    #[command(flatten)]
    proof: ProofArgs,
}

impl Submit {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let commitments = [self.left_commitment, self.right_commitment];
        for (which, commitment) in SIDES.into_iter().zip(commitments) {
            if commitment.is_some() && self.proof.reveals(which) {
                return Err(Failure::bad_input(format!(
                    "the {which} side is a commitment, which --reveal cannot show"
                )));
            }
        }
        let wanted = commitments.map(|commitment| commitment.is_none());
        let claims = Claims::read_sides(&self.claim, wanted, &for_daemon(), console)?;
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        claims.answer(|case| {
            let mut request = self.proof.request(case.claim, case.patterns());
            for (input, commitment) in [&mut request.left, &mut request.right].into_iter().zip(commitments) {
                if let Some(sha256) = commitment {
                    *input = Some(v1::Input { kind: Some(v1::input::Kind::Commitment(sha256.to_string())) });
                }
            }
            request.request_id = self.request_id.clone().unwrap_or_default();
            request.label = self.label.clone().unwrap_or_default();
            request.verifiers = self.verifiers.clone();
            console.progress.set_activity("submitting");
            let mut submission = prover.submit(request)?;
            case.warn_of(&submission);
            if !self.no_wait {
                let place = format!("submission {} is stored, but waiting for it failed", submission.id);
                submission =
                    prover.watch(&submission.id, &console.progress).map_err(|error| error.within(place))?;
            }
            case.warn_of(&submission);
            case.warn_if_outgrown(&self.proof, &submission);
            answer(&submission, out.as_ref())
        })
    }
}

/// A submission's answer. Its statement is written to `out` unless the claim is known not to hold.
pub fn answer(submission: &v1::Submission, out: Option<&OutFile>) -> Result<Answer> {
    let mut answer = Answer::of(submission)?;
    if let (Some(file), Exit::Success) = (out, answer.exit()) {
        file.write(&submission.statement_json)?;
    }
    if let Answer::Holds(evidence) = &mut answer {
        let statement = summary::statement(&service::statement(&submission.statement)?);
        let public = [statement, summary::sizes(&embedded_json(&submission.leaked_json)?)].concat();
        let saved = match out {
            Some(file) => file.path().display().to_string(),
            None => format!("`crepe submissions get {} --out FILE` saves it", submission.id),
        };
        let private = [
            row("submission", &submission.id),
            row(
                "proof",
                format!("{} steps, generated in {:.1} ms", submission.steps, submission.generate_ms),
            ),
            row("statement", saved),
        ];
        evidence.details = Some(Box::new(move |console| {
            console.line("");
            console.line("The prover is ready to prove it. All that a verifier will learn:");
            console.table("  ", &public);
            console.line("");
            console.table("", &private);
        }));
    }
    Ok(answer)
}
