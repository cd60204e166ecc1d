//! `crepe prove`: the whole protocol, between two services started for the purpose, unless a file is asked for.

use std::path::PathBuf;

use clap::Args;

use super::prove_file::FileArgs;
use crate::answer::{Answer, Verified};
use crate::claims::{Case, Claims};
use crate::failure::{Exit, Result};
use crate::limits::LimitArgs;
use crate::loopback::Loopback;
use crate::options::{ClaimArgs, ProofArgs};
use crate::output::file::{OutFile, Readers};
use crate::output::{Console, summary};
use crate::service::{self, required};

#[derive(Args)]
#[command(after_help = "\
With --proof-out, it writes a file that anyone can check with `crepe verify`. Without it, a prover and a verifier
run in this process, over gRPC and mutual TLS on loopback, with throwaway keys. For a proof that convinces one other
party and cannot be passed on, each of you runs one daemon: see `crepe init --help`.

Examples:
  crepe prove '(a*a)*' 'a*' --proof-out a.proof
  crepe prove --left-opening v1.opening --right-file v2.re --right-opening-out v2.opening --proof-out v2.proof
  crepe prove --left-file old.re --right-file new.re --reveal left
  crepe prove --batch rules.jsonl --json")]
pub struct Prove {
    /// Write the attestation to this file
    #[arg(long, value_name = "FILE", conflicts_with = "batch")]
    out: Option<PathBuf>,
    /// Write the throwaway public key, which `crepe verify` needs, to this file
    #[arg(long, value_name = "FILE")]
    key_out: Option<PathBuf>,
    #[command(flatten)]
    claim: ClaimArgs,
    #[command(flatten)]
    file: FileArgs,
    #[command(flatten)]
    proof: ProofArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Prove {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let limits = self.limits.limits();
        if let Some(out) = &self.file.proof_out {
            return self.file.run(out, &self.claim, &self.proof, limits, console);
        }
        let claims = Claims::read(&self.claim, &limits, console)?;
        let out = OutFile::optional(self.out.as_deref(), Readers::Anyone)?;
        let mut key_out = OutFile::optional(self.key_out.as_deref(), Readers::Anyone)?;
        let services = Loopback::start(limits)?;
        claims.answer(|case| {
            let answer = self.answer(case, &services, out.as_ref(), console)?;
            // An earlier run's key stays until there is an attestation that needs the new one.
            if let Some(file) = key_out.take_if(|_| matches!(answer, Answer::Holds(_))) {
                file.write(&services.public_key().to_pem())?;
            }
            Ok(answer)
        })
    }

    fn answer(
        &self,
        case: &Case,
        services: &Loopback,
        out: Option<&OutFile>,
        console: &Console,
    ) -> Result<Answer> {
        let request = self.proof.request(case.claim, case.patterns());
        let (described, attestation) = services.prove_described(request, &console.progress)?;
        let submission = &described.record;
        case.warn_of(submission);
        case.warn_if_outgrown(&self.proof, &described);
        let mut evidence = match Answer::of(&described)? {
            Answer::Holds(evidence) => evidence,
            other => return Ok(other),
        };
        let (record, statement) = (required(attestation)?, required(evidence.stored.take())?.statement);
        let attested = service::confirm(&record, std::slice::from_ref(services.public_key()), &statement)?;
        out.map(|file| file.write(&record.envelope_json)).transpose()?;

        let verified = Verified::of(&record)?;
        let cost = format!(
            "{} steps, generated in {:.1} ms and proved in {:.1} ms with {} of traffic.",
            submission.steps,
            submission.generate_ms,
            verified.zk_ms,
            summary::bytes(verified.bytes)
        );
        let saved = match out {
            Some(file) => format!("is in {}", file.path().display()),
            None => "can be saved with --out FILE".to_owned(),
        };
        evidence.verified = Some(verified);
        evidence.details = Some(Box::new(move |console| {
            summary::learned(console, &attested);
            console.line("");
            console.line(cost);
            console.line(format_args!("The attestation, signed with a throwaway key, {saved}."));
        }));
        Ok(Answer::Holds(evidence))
    }
}
