//! `crepe submit`: gives a claim to the owner's prover.

use std::path::PathBuf;

use clap::Args;
use crepe_core::{Digest, Which};
use crepe_proto::v1;

use crate::answer::Answer;
use crate::claims::{Claims, SIDES};
use crate::failure::{Exit, Failure, Result};
use crate::limits::for_daemon;
use crate::options::{ClaimArgs, ProofArgs};
use crate::output::Console;
use crate::output::file::{OutFile, Readers};
use crate::output::summary::{self, row};
use crate::service::{self, Described, Service, embedded_json};
use crate::settings::Settings;
use crate::warnings::Warning;

#[derive(Args)]
#[command(after_help = "\
The prover stores the claim and its proof. Give the statement, which is public, to the verifier's operator.
Ctrl-C cancels the search for the proof; --no-wait leaves it running.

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
            for (which, commitment) in SIDES.into_iter().zip(commitments) {
                let Some(sha256) = commitment else { continue };
                for reading in prover.readings(&[&sha256.to_string()])?.into_iter().flatten() {
                    lacking(&reading, &self.claim.settings(), which)
                        .into_iter()
                        .for_each(|warning| case.warn(warning));
                }
            }
            console.progress.set_activity("submitting");
            let (submission, _on_interrupt) = prover.submit_cancellable(request, &console.progress)?;
            case.warn_of(&submission);
            let place = format!("submission {} is stored, but waiting for it failed", submission.id);
            let waited =
                if self.no_wait { Ok(submission) } else { prover.watch(&submission.id, &console.progress) };
            let submission =
                waited.and_then(|waited| prover.describe(waited)).map_err(|error| error.within(place))?;
            case.warn_of(&submission.record);
            case.warn_if_outgrown(&self.proof, &submission);
            answer(&submission, out.as_ref())
        })
    }
}

/// A warning if the options ask for a reading that the commitment on this side was not made with.
fn lacking(reading: &v1::Reading, asked: &Settings, which: Which) -> Option<Warning> {
    let flags = [
        ("--search", asked.options.search && !reading.search),
        ("--unicode", asked.options.unicode && !reading.unicode),
        ("this --engine", asked.engine(which).is_some_and(|engine| engine.name() != reading.engine)),
        ("--bytes", asked.bytes && !reading.bytes),
    ];
    let flags: Vec<&str> = flags.into_iter().filter_map(|(flag, lacks)| lacks.then_some(flag)).collect();
    (!reading.literal && !flags.is_empty()).then(|| {
        let flags = flags.join(" or ");
        Warning::new(format!("the commitment was made without {flags}, and keeps its own reading"))
            .on(Some(which))
    })
}

/// A submission's answer. Its statement is written to `out` unless the claim is known not to hold.
pub fn answer(described: &Described, out: Option<&OutFile>) -> Result<Answer> {
    let (submission, mut answer) = (&described.record, Answer::of(described)?);
    if let (Some(file), Exit::Success) = (out, answer.exit()) {
        file.write(&submission.statement_json)?;
    }
    if let Answer::Holds(evidence) = &mut answer {
        let statement = summary::statement(&service::statement(&submission.statement)?);
        let public = [statement, sizes(described)?].concat();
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

/// The sizes that a verifier learns, in each protocol that it can ask for.
pub fn sizes(described: &Described) -> Result<Vec<[String; 2]>> {
    let mut rows = summary::sizes(&embedded_json(&described.record.leaked_json)?);
    for older in described.older_proofs() {
        let padded = summary::padded(&embedded_json(&older.leaked_json)?);
        rows.push(row(
            &format!("protocol {}", older.protocol),
            format!("{padded}, if it asks in that protocol"),
        ));
    }
    Ok(rows)
}
