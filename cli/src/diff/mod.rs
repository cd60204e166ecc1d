//! `crepe diff`: how each rule changed between two versions of a rule set, in the clear.

mod report;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use crepe_rules::{Detail, RuleChange};

use crate::failure::{Exit, Failure, Result};
use crate::input;
use crate::limits::LimitArgs;
use crate::output::Console;
use crate::parallel::Jobs;
use crate::release::RequireArgs;
use crate::rules::{RuleArgs, SetLocation, no_rules};
use report::Finding;

#[derive(Args)]
#[command(after_help = "\
Examples:
  crepe diff old/gitleaks.toml gitleaks.toml
  crepe diff --markdown --require wider --strict old/rules rules
  crepe diff --base HEAD rules.yaml

Exit status:
  0  every rule is unchanged or equal, and none is flipped; --fail-on and --require choose otherwise
  1  some rule is not
  2  a file or a changed rule cannot be read
  3  a limit was reached")]
pub struct Diff {
    /// The old rules: a file (- is standard input) or a folder; with --base, the new rules
    old: PathBuf,
    /// The new rules
    #[arg(required_unless_present = "base")]
    new: Option<PathBuf>,
    /// Take the old rules from the same path in this revision of its git repository
    #[arg(long, value_name = "REVISION", conflicts_with = "new")]
    base: Option<String>,
    /// Print a table for a review comment
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// The changes that fail the build [default, without --require: wider,narrower,different,added,removed,flipped,error]
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    fail_on: Vec<Trigger>,
    #[command(flatten)]
    require: RequireArgs,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Trigger {
    Equal,
    Wider,
    Narrower,
    Different,
    Added,
    Removed,
    Flipped,
    // Something has changed that is not the regex of a rule.
    Other,
    Error,
    None,
}

impl Trigger {
    fn is_set_off_by(self, row: &RuleChange, detail: &Detail) -> bool {
        match self {
            Self::Other => {
                !detail.other_parts.is_empty()
                    || row.conditions
                    || !row.doubts.is_empty()
                    || (row.extra && row.is_notable())
            }
            _ if row.extra => false,
            Self::Flipped => row.flipped,
            _ => self.to_possible_value().is_some_and(|name| name.get_name() == detail.change_name(row)),
        }
    }
}

impl Diff {
    pub fn run(mut self, console: &Console) -> Result<Exit> {
        if self.fail_on.is_empty() && self.require.require.is_none() {
            use Trigger::{Added, Different, Error, Flipped, Narrower, Removed, Wider};
            self.fail_on = vec![Wider, Narrower, Different, Added, Removed, Flipped, Error];
        }
        if self.markdown && console.json {
            return Err(Failure::bad_input("--markdown cannot be used with --json"));
        }
        let before = SetLocation { path: &self.old, revision: self.base.as_deref() };
        let after = SetLocation::from(self.new.as_ref().unwrap_or(&self.old));
        if input::is_stdin(before.path) && input::is_stdin(after.path) {
            return Err(Failure::bad_input("standard input can hold only one of the two versions"));
        }
        let reading = self.rules.options(self.limits.limits(), false);
        let (old, new) =
            (self.rules.read(before, &reading, console)?.set, self.rules.read(after, &reading, console)?.set);
        match (old.is_empty(), new.is_empty()) {
            (true, true) => return Err(no_rules(after)),
            // Every rule would count as a gain, though the old ones may only be in a form that was not read.
            (true, false) if old.has_content() && self.require.require.is_some() => {
                return Err(no_rules(before));
            }
            (true, false) => console.warn(no_rules(before)),
            (false, true) => console.warn(no_rules(after)),
            (false, false) => {}
        }

        for product in new
            .products()
            .filter(|product| product.is_recognised_by_keys())
            .filter(|_| reading.product.is_none() && self.require.require.is_some())
        {
            console.note(format_args!(
                "{after}: judged as {product} reads it; --product none is for plain rules"
            ));
        }
        let mut found = self.jobs.run(reading.limits, console, |work| crepe_rules::diff(&old, &new, work))?;
        let conclusion = self.require.judge(&mut found.report);
        let findings: Vec<_> = found
            .report
            .rows
            .iter()
            .zip(&found.details)
            .map(|(row, detail)| self.finding(row, detail))
            .collect();
        report::Listing { findings: &findings, settings: &found.settings, conclusion: &conclusion }
            .show(self.markdown, console);
        let settings_fail = !found.settings.is_empty() && self.fail_on.contains(&Trigger::Other);
        let exits =
            findings.iter().map(|finding| finding.exit).chain(settings_fail.then_some(Exit::Rejected));
        Ok(exits.max().unwrap_or(Exit::Success))
    }

    fn finding<'a>(&self, row: &'a RuleChange, detail: &'a Detail) -> Finding<'a> {
        let (error, meets) = (detail.error.as_ref().map(Failure::from), self.require.is_met_by(row));
        let of_error = error.as_ref().map_or(Exit::Rejected, |failure| failure.exit);
        let triggers = self.fail_on.iter().filter(|trigger| trigger.is_set_off_by(row, detail));
        let exits =
            triggers.map(|&trigger| if trigger == Trigger::Error { of_error } else { Exit::Rejected });
        let exit = exits.chain((meets == Some(false)).then_some(of_error)).max().unwrap_or(Exit::Success);
        Finding { row, detail, error, meets, exit }
    }
}
