//! `crepe check-opening`: an auditor's check that a commitment stands for a given source text.

use std::path::PathBuf;

use clap::Args;
use crepe_core::advice::{self, Source};
use crepe_core::statement::Encoding;
use crepe_core::{Budget, Claim, Digest, Limits, Opening, Parsed, Problem, Regex, Verdict, Which};
use serde::Serialize;
use serde_json::json;

use crate::answer::Answer;
use crate::failure::{Exit, Failure, Result};
use crate::input::read_document;
use crate::limits::LimitArgs;
use crate::operand::Operand;
use crate::options::PatternArgs;
use crate::output::Console;
use crate::warnings::{Warning, Warnings};

#[derive(Args)]
#[command(after_help = "\
Give the pattern with the options that it was committed with. An equivalent pattern does not match,
though the answer says that it is equivalent.

Example:
  crepe check-opening opening.json --pattern-file v1.re --commitment SHA256")]
pub struct CheckOpening {
    /// The file that `crepe commit --opening-out` or `crepe commitments export` wrote
    opening: PathBuf,
    /// Also require that it opens this commitment
    #[arg(long, value_name = "SHA256")]
    commitment: Option<Digest>,
    #[command(flatten)]
    source: PatternArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The answer when the opening holds another term.
#[derive(Serialize)]
struct Mismatch {
    #[serde(flatten)]
    answer: Answer,
    /// Whether the two accept the same strings, unless a limit came first.
    #[serde(skip_serializing_if = "Option::is_none")]
    equivalent: Option<bool>,
}

impl CheckOpening {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let (limits, warnings) = (self.limits.limits(), Warnings::new(console));
        let opening = read_document(&self.opening, |json| Opening::from_json(json.as_bytes()))?;
        let parsed = match read_here(&self.source, &limits, &warnings)? {
            Ok((_, parsed)) => parsed,
            Err(exit) => return Ok(exit),
        };
        let sha256 = opening.digest();
        if self.commitment.is_some_and(|expected| expected != sha256) {
            let failure = Failure::rejected(format!("the opening is of a different commitment, {sha256}"));
            return Ok(Answer::Error(failure).show(&warnings));
        }
        if !opening.matches(&parsed.regex) {
            let mismatch = Mismatch::between(&opening, &parsed.regex, limits, console);
            warnings.report(&mismatch, || console.note(mismatch.answer.verdict()));
            return Ok(mismatch.answer.exit());
        }
        warnings.report(&json!({ "result": "holds", "sha256": sha256 }), || {
            console.line(format_args!("holds: the commitment {sha256} stands for this pattern"));
        });
        Ok(Exit::Success)
    }
}

/// Reads a pattern with no daemon, and warns of its slips. A fault in it is shown, and leaves only an exit status.
pub(super) fn read_here(
    source: &PatternArgs,
    limits: &Limits,
    warnings: &Warnings,
) -> Result<std::result::Result<(Operand, Parsed), Exit>> {
    let (claim, operand) = (source.claim(), source.operand(limits, warnings)?);
    let parsed = match claim.read_side(Which::Left, &operand.text, operand.options, limits) {
        Ok(parsed) => parsed,
        Err(error) => {
            let answer = Answer::Error(operand.locate_failure(error.into()));
            return Ok(Err(answer.show_about(warnings, |_| &operand.written)));
        }
    };
    for advice in
        advice::about_side(claim, Which::Left, &Source::new(&operand.text, operand.options, &parsed))
    {
        warnings.add(operand.locate_warning(Warning::from(advice).on(None)));
    }
    Ok(Ok((operand, parsed)))
}

impl Mismatch {
    fn between(opening: &Opening, regex: &Regex, limits: Limits, console: &Console) -> Self {
        let budget = Budget::monitored(limits, console.progress.watch("comparing the two"));
        let problem = Problem {
            claim: Claim::Equal,
            left: opening.encoding.clone(),
            right: Encoding::new(regex, None),
        };
        let (equivalent, finding) = match problem.decide(&budget) {
            Ok(Verdict::Holds(())) => (Some(true), "but the two accept exactly the same strings".to_owned()),
            Ok(Verdict::Fails(_)) => (Some(false), "and the two accept different strings".to_owned()),
            Err(stopped) => (None, format!("and whether the two are equivalent is not known: {stopped}")),
        };
        let message = format!("the opening is not of this pattern, read with these options, {finding}");
        Self { answer: Answer::Error(Failure::rejected(message)), equivalent }
    }
}
