//! Gathers the patterns of one claim, or of each line of a batch, and shows what a command answers.

use std::collections::BTreeSet;
use std::fmt::Display;

use crepe_core::{Budget, Claim, Limits, Parsed, Which, advice};
use crepe_proto::v1;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::answer::Answer;
use crate::failure::{Exit, Failure, Result};
use crate::input::batch::{Batch, Line};
use crate::input::{self, Content, Origin, Private};
use crate::operand::Operand;
use crate::options::{ClaimArgs, ProofArgs};
use crate::output::Console;
use crate::service::Described;
use crate::settings::Settings;
use crate::warnings::{Warning, Warnings};

/// Enough to name every stray field of a real file, and a bound on what is remembered.
const MAX_FIELD_WARNINGS: usize = 16;

pub const SIDES: [Which; 2] = [Which::Left, Which::Right];

/// One claim to answer.
pub struct Case<'a> {
    pub claim: Claim,
    /// Its line in a batch.
    pub line: Option<u64>,
    operands: [Operand; 2],
    warnings: &'a Warnings<'a>,
}

impl Case<'_> {
    pub fn side(&self, which: Which) -> &Operand {
        &self.operands[usize::from(which == Which::Right)]
    }

    pub fn patterns(&self) -> [v1::Pattern; 2] {
        self.operands.each_ref().map(Operand::to_send)
    }

    pub fn warn(&self, warning: impl Into<Warning>) {
        let warning: Warning = warning.into();
        self.warnings.add(match warning.side {
            Some(which) => self.side(which).locate_warning(warning),
            None => warning,
        });
    }

    /// Reads one side here, with no daemon.
    pub fn read(&self, which: Which, budget: &Budget) -> Result<Parsed> {
        let side = self.side(which);
        let parsed = self.claim.read_side_within(which, &side.text, side.options, budget);
        parsed.map_err(|error| Failure::from(error).on_side(which))
    }

    fn source<'a>(&'a self, which: Which, parsed: &'a Parsed) -> advice::Source<'a> {
        let side = self.side(which);
        advice::Source::new(&side.text, side.options, parsed)
    }

    /// Warns of slips in a side that was read here.
    pub fn advise(&self, which: Which, parsed: &Parsed) {
        advice::about_side(self.claim, which, &self.source(which, parsed))
            .into_iter()
            .for_each(|advice| self.warn(advice));
    }

    /// Warns of engines that refute a claim that holds.
    pub fn advise_of_engines(&self, [left, right]: [&Parsed; 2], limits: &Limits) {
        self.warnings.console.progress.set_activity("trying each engine's reading");
        let sides = [&self.source(Which::Left, left), &self.source(Which::Right, right)];
        advice::about_engines(self.claim, sides, limits).into_iter().for_each(|advice| self.warn(advice));
    }

    pub fn warn_of_outgrown(&self, sizes: &[&str]) {
        for size in sizes {
            self.warn(Warning::new(format!("the proof outgrows --pad-{size}, and a verifier will see that")));
        }
    }

    pub fn warn_if_outgrown(&self, proof: &ProofArgs, submission: &Described) {
        let outgrown = proof.outgrown(&submission.record);
        self.warn_of_outgrown(&outgrown);
        for older in submission.older_proofs() {
            for size in
                proof.outgrown_by(&older.leaked_json).into_iter().filter(|size| !outgrown.contains(size))
            {
                self.warn(Warning::new(format!(
                    "the proof in protocol {} outgrows --pad-{size}, and a verifier that asks for it will see that",
                    older.protocol
                )));
            }
        }
    }

    pub fn warn_of(&self, submission: &v1::Submission) {
        submission.warnings.iter().for_each(|warning| self.warn(warning));
    }

    fn answer(&self, decide: &mut impl FnMut(&Case) -> Result<Answer>) -> Answer {
        match decide(self).unwrap_or_else(Answer::Error) {
            Answer::Error(failure @ Failure { side: Some(which), .. }) => {
                Answer::Error(self.side(which).locate_failure(failure))
            }
            answer => answer,
        }
    }
}

/// The claims of one command, read as far as they can be before any service is started.
pub struct Claims<'a> {
    settings: Settings,
    warnings: Warnings<'a>,
    given: OneOrBatch,
}

enum OneOrBatch {
    One([Operand; 2]),
    Batch(Batch),
}

#[derive(Serialize)]
struct BatchAnswer<'a> {
    id: Option<&'a RawValue>,
    line: u64,
    #[serde(flatten)]
    answer: &'a Answer,
}

impl<'a> Claims<'a> {
    pub fn read(args: &ClaimArgs, limits: &Limits, console: &'a Console) -> Result<Self> {
        Self::read_sides(args, [true; 2], limits, console)
    }

    /// A side that is not `wanted` takes no argument, and its text is empty.
    pub fn read_sides(
        args: &ClaimArgs,
        wanted: [bool; 2],
        limits: &Limits,
        console: &'a Console,
    ) -> Result<Self> {
        let (settings, warnings) = (args.settings(), Warnings::new(console));
        if let Some(path) = &args.batch {
            return Ok(Self { settings, warnings, given: OneOrBatch::Batch(Batch::open(path, limits)?) });
        }
        let [left, right] = origins(args, wanted)?;
        let read = |which, origin: Option<Origin>, content| {
            let warn = |warning: Warning| warnings.add(warning.on(Some(which)));
            origin.map_or(Ok(Private::default()), |origin| args.read.read(origin, content, limits, &warn))
        };
        let pattern = |which, origin| settings.pattern(which, read(which, origin, Content::Pattern)?);
        let operands = if settings.claim.is_text(Which::Left) {
            let right = pattern(Which::Right, right)?;
            let content = Content::text(settings.text_is_bytes(&right.text));
            [Operand::plain(read(Which::Left, left, content)?), right]
        } else {
            [pattern(Which::Left, left)?, pattern(Which::Right, right)?]
        };
        Ok(Self { settings, warnings, given: OneOrBatch::One(operands) })
    }

    /// Shows `decide`'s answer to each claim, and returns the highest exit status.
    pub fn answer(self, mut decide: impl FnMut(&Case) -> Result<Answer>) -> Result<Exit> {
        let Self { settings, warnings, given } = self;
        match given {
            OneOrBatch::One(operands) => {
                let case = Case { claim: settings.claim, line: None, operands, warnings: &warnings };
                let written = |side: Option<Which>| side.map_or("", |side| &case.side(side).written);
                Ok(case.answer(&mut decide).show_about(&warnings, written))
            }
            OneOrBatch::Batch(batch) => answer_batch(batch, settings, warnings.console, decide),
        }
    }
}

/// Where each `wanted` side comes from.
fn origins(args: &ClaimArgs, wanted: [bool; 2]) -> Result<[Option<Origin<'_>>; 2]> {
    let files = [args.left_file.as_deref(), args.right_file.as_deref()];
    if files.iter().all(|file| file.is_some_and(input::is_stdin)) {
        return Err(Failure::bad_input("only one of the two patterns can come from standard input"));
    }
    let mut words = args.left.iter().chain(&args.right);
    let needed = files.iter().zip(wanted).filter(|(file, wanted)| *wanted && file.is_none()).count();
    let given = words.clone().count();
    if given != needed {
        let is_batch = needed == 2 && words.any(|word| input::names_a_file(word));
        return Err(Failure::bad_input(format!(
            "a claim has two sides, but {} were given; name each once, as an argument or with --left-file or --right-file{}",
            2 - needed + given,
            if is_batch { "; a file of claims goes after --batch" } else { "" }
        )));
    }
    Ok([(0, "--left-file"), (1, "--right-file")].map(|(side, flag)| match files[side] {
        Some(path) => Some(Origin::File(path)),
        None if wanted[side] => words.next().map(|word| Origin::Argument { word, flag }),
        None => None,
    }))
}

fn answer_batch(
    batch: Batch,
    flags: Settings,
    console: &Console,
    mut decide: impl FnMut(&Case) -> Result<Answer>,
) -> Result<Exit> {
    let (mut highest, mut tally, mut ignored) = (Exit::Success, Tally::default(), BTreeSet::new());
    for line in batch.lines() {
        let Line { entry, overrides, warnings: about_fields } = line?;
        if console.is_closed() {
            return Ok(Exit::OutputClosed);
        }
        for field in entry.ignored {
            if ignored.len() < MAX_FIELD_WARNINGS && ignored.insert(field.clone()) {
                console.warn(format_args!("line {}: the field \"{field}\" is ignored", entry.line));
            }
        }
        let prefix = match &entry.id {
            Some(id) => format!("{}: ", serde_json::from_str(id.get()).unwrap_or_else(|_| id.to_string())),
            None => format!("#{}: ", entry.line),
        };
        console.progress.set_prefix(format!("line {} ({tally}): ", entry.line));
        let (settings, warnings) = (flags.with(overrides), Warnings::prefixed(console, prefix.clone()));
        about_fields.into_iter().for_each(|warning| warnings.add(warning));
        let operands = entry.pair.and_then(|texts| settings.operands(texts, &warnings));
        let case = operands.map(|operands| Case {
            claim: settings.claim,
            line: Some(entry.line),
            operands,
            warnings: &warnings,
        });
        let answer = case
            .as_ref()
            .map_or_else(|failure| Answer::Error(failure.clone()), |case| case.answer(&mut decide));
        let json = BatchAnswer { id: entry.id.as_deref(), line: entry.line, answer: &answer };
        warnings.report(&json, || console.line(format_args!("{prefix}{}", answer.verdict())));
        if let (Ok(case), Some((Some(side), column))) = (case, answer.syntax_fault()) {
            console.point_at(&case.side(side).written, column);
        }
        tally.add(&answer);
        highest = highest.max(answer.exit());
    }
    if tally == Tally::default() {
        return Err(Failure::bad_input("the batch holds no claims"));
    }
    if !console.json {
        console.note(tally);
    }
    Ok(highest)
}

#[derive(Default, PartialEq)]
struct Tally {
    holds: u64,
    fails: u64,
    errors: u64,
}

impl Tally {
    fn add(&mut self, answer: &Answer) {
        match answer {
            Answer::Holds(_) | Answer::Pending(_) => self.holds += 1,
            Answer::Fails { .. } => self.fails += 1,
            Answer::Error(_) => self.errors += 1,
        }
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "holds {}, fails {}, error {}", self.holds, self.fails, self.errors)
    }
}
