//! `crepe prove --proof-out`: a proof that anyone can check, made with no service.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use crepe_core::{
    Budget, FileError, Input, Limits, Opening, Parsed, ProofSystem, Submission, Verdict, advice, file,
};

use crate::answer::{Answer, Evidence, Generated};
use crate::claims::{Case, Claims, SIDES};
use crate::failure::{Exit, Failure, Result};
use crate::input::read_document;
use crate::options::{ClaimArgs, ProofArgs};
use crate::output::file::{OutFile, Readers, require_distinct};
use crate::output::{Console, Filed, milliseconds};
use crate::warnings::Warning;

#[derive(Args)]
#[command(next_help_heading = "A proof file")]
pub struct FileArgs {
    /// Write a proof that anyone can check and pass on, and start no service; with --batch, a folder for LINE.proof
    #[arg(long, value_name = "FILE", conflicts_with_all = ["out", "key_out"])]
    pub proof_out: Option<PathBuf>,
    /// Use the commitment that this opening opens as the left side
    #[arg(long, value_name = "FILE", requires = "proof_out", conflicts_with_all = ["left_file", "left_engine", "batch"])]
    left_opening: Option<PathBuf>,
    /// The same for the right side
    #[arg(long, value_name = "FILE", requires = "proof_out", conflicts_with_all = ["right_file", "right_engine", "batch"])]
    right_opening: Option<PathBuf>,
    /// Keep the opening of the left side's new commitment in this new file, which only you can read
    #[arg(long, value_name = "FILE", requires = "proof_out", conflicts_with_all = ["left_opening", "batch"])]
    left_opening_out: Option<PathBuf>,
    /// The same for the right side
    #[arg(long, value_name = "FILE", requires = "proof_out", conflicts_with_all = ["right_opening", "batch"])]
    right_opening_out: Option<PathBuf>,
    /// Write the statement to this file, for `crepe verify --statement`
    #[arg(long, value_name = "FILE", requires = "proof_out", conflicts_with = "batch")]
    statement_out: Option<PathBuf>,
}

/// What every claim of one command is proved with.
struct Job<'a> {
    proof: &'a ProofArgs,
    limits: Limits,
    console: &'a Console,
    openings: [Option<Opening>; 2],
    openings_out: [Option<OutFile>; 2],
    statement_out: Option<OutFile>,
}

impl FileArgs {
    pub fn run(
        &self,
        out: &Path,
        claim: &ClaimArgs,
        proof: &ProofArgs,
        limits: Limits,
        console: &Console,
    ) -> Result<Exit> {
        let (openings, openings_out) =
            ([&self.left_opening, &self.right_opening], [&self.left_opening_out, &self.right_opening_out]);
        for (at, which) in SIDES.into_iter().enumerate() {
            if proof.reveals(which) && (openings[at].is_some() || openings_out[at].is_some()) {
                return Err(Failure::bad_input(format!(
                    "the {which} side is revealed, so it can have no opening"
                )));
            }
        }
        let written = [&self.proof_out, &self.statement_out].into_iter().chain(openings_out).flatten();
        require_distinct(
            written,
            [&claim.left_file, &claim.right_file].into_iter().chain(openings).flatten(),
        )?;
        let claims = Claims::read_sides(claim, openings.map(Option::is_none), &limits, console)?;
        let read = |at: usize| {
            let read = |path| read_document(path, |json| Opening::from_json(json.as_bytes()));
            openings[at].as_deref().map(read).transpose()
        };
        let keep = |at: usize| openings_out[at].as_deref().map(OutFile::for_secret).transpose();
        let job = Job {
            proof,
            limits,
            console,
            openings: [read(0)?, read(1)?],
            openings_out: [keep(0)?, keep(1)?],
            statement_out: OutFile::optional(self.statement_out.as_deref(), Readers::Anyone)?,
        };
        if claim.batch.is_some() {
            std::fs::create_dir_all(out).map_err(|error| {
                Failure::bad_input(format!(
                    "{}: a batch needs a folder for its proofs: {}",
                    out.display(),
                    error.kind()
                ))
            })?;
        }
        claims.answer(|case| {
            let path = case.line.map_or_else(|| out.to_owned(), |line| out.join(format!("{line}.proof")));
            job.answer(case, &OutFile::for_binary(&path)?)
        })
    }
}

impl Job<'_> {
    fn answer(&self, case: &Case, out: &OutFile) -> Result<Answer> {
        let Self { proof, limits, console, .. } = self;
        let (budget, started) =
            (Budget::monitored(*limits, console.progress.watch("generating the proof")), Instant::now());
        let ((left, left_read), (right, right_read)) =
            (self.input(case, 0, &budget)?, self.input(case, 1, &budget)?);
        let submission = proof.submission(case.claim, left, right);
        let verdict = submission.derive(ProofSystem::File, &budget);
        let generate_ms = milliseconds(started);
        for (which, parsed) in SIDES.into_iter().zip([&left_read, &right_read]) {
            parsed.iter().for_each(|parsed| case.advise(which, parsed));
        }
        let tables = match verdict? {
            Verdict::Holds(tables) => tables,
            Verdict::Fails(found) => return Ok(found.into()),
        };

        console.progress.clear();
        console.progress.set_activity("checking the proof");
        let started = Instant::now();
        let prepared = ProofSystem::File.prepare(&submission, &tables, limits)?;
        drop(tables);
        let prove_ms = out.write_with(|writer| {
            let written =
                file::write(&prepared, writer, &mut console.progress.percentage("writing the proof"));
            written.map_err(|error| {
                if let FileError::Io(error) = error { out.unwritable(error) } else { error.into() }
            })?;
            let prove_ms = milliseconds(started);
            // A proof must not appear before the openings that give it a meaning.
            self.keep(&submission)?;
            Ok(prove_ms)
        })?;

        let filed = Filed::new(
            out,
            prepared.statement().clone(),
            prepared.sizes(),
            file::length(&prepared)?,
            prove_ms,
        );
        case.warn_of_outgrown(&proof.outgrown_by(&filed.leaked.to_string()));
        if let [Some(left), Some(right)] = [&left_read, &right_read] {
            case.advise_of_engines([left, right], limits);
        }
        let mut evidence = Evidence::in_file(filed);
        evidence.generated = Some(Generated::new(prepared.step_count(), generate_ms));
        Ok(Answer::Holds(evidence))
    }

    /// One side, and what its text was read as if it has one.
    fn input(&self, case: &Case, at: usize, budget: &Budget) -> Result<(Input, Option<Parsed>)> {
        let which = SIDES[at];
        if let Some(opening) = &self.openings[at] {
            if let Some(advice) = advice::accepts_nothing(&opening.encoding.regex()) {
                case.warn(Warning::from(advice).on(Some(which)));
            }
            return Ok((Input::Hidden(opening.clone()), None));
        }
        let (side, parsed) = (case.side(which), case.read(which, budget)?);
        let input = if self.proof.reveals(which) {
            Input::Public { pattern: side.text.to_string(), options: side.options }
        } else {
            let opening = self.proof.shape().commit(&parsed.regex, &self.limits);
            Input::Hidden(opening.map_err(|failure| failure.on_side(which))?)
        };
        Ok((input, Some(parsed)))
    }

    fn keep(&self, submission: &Submission) -> Result<()> {
        for (input, out) in [&submission.left, &submission.right].into_iter().zip(&self.openings_out) {
            if let (Input::Hidden(opening), Some(out)) = (input, out) {
                out.write(&opening.to_json())?;
            }
        }
        self.statement_out.iter().try_for_each(|out| out.write(&submission.statement().to_json()))
    }
}
