//! `crepe diff`: how each rule changed between two versions of a rule set, in the clear.

mod finding;
mod report;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use crepe_core::release::{Change, Requirement};
use serde::Serialize;

use crate::failure::{Exit, Failure, Result};
use crate::input;
use crate::limits::LimitArgs;
use crate::output::Console;
use crate::parallel::Jobs;
use crate::release::Require;
use crate::rules::{RuleArgs, Source, no_rules};
use finding::{Finding, Pair};

#[derive(Args)]
#[command(after_help = "\
Examples:
  crepe diff old/gitleaks.toml gitleaks.toml
  crepe diff --markdown --require wider old/rules rules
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
    /// Fail unless every rule fires on the same texts as before, on at least those, or on at most those
    #[arg(long, value_name = "RELATION")]
    require: Option<Require>,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    jobs: Jobs,
}

/// What became of a rule's pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Unchanged,
    Equal,
    Wider,
    Narrower,
    Different,
    Added,
    Removed,
    Error,
}

#[derive(Clone, Copy, ValueEnum)]
enum Trigger {
    Equal,
    Wider,
    Narrower,
    Different,
    Added,
    Removed,
    Flipped,
    // A part of the set other than a pattern has changed.
    Other,
    Error,
    None,
}

impl Trigger {
    fn is_set_off_by(self, finding: &Finding) -> bool {
        let kind = match self {
            Self::Equal => Kind::Equal,
            Self::Wider => Kind::Wider,
            Self::Narrower => Kind::Narrower,
            Self::Different => Kind::Different,
            Self::Added => Kind::Added,
            Self::Removed => Kind::Removed,
            Self::Error => Kind::Error,
            Self::Flipped => return finding.flipped,
            Self::Other => return !finding.other_parts.is_empty(),
            Self::None => return false,
        };
        finding.change == kind
    }
}

impl Diff {
    pub fn run(mut self, console: &Console) -> Result<Exit> {
        if self.fail_on.is_empty() && self.require.is_none() {
            use Trigger::{Added, Different, Error, Flipped, Narrower, Removed, Wider};
            self.fail_on = vec![Wider, Narrower, Different, Added, Removed, Flipped, Error];
        }
        if self.markdown && console.json {
            return Err(Failure::bad_input("--markdown cannot be used with --json"));
        }
        let before = Source { path: &self.old, revision: self.base.as_deref() };
        let after = Source::from(self.new.as_ref().unwrap_or(&self.old));
        if input::is_stdin(before.path) && input::is_stdin(after.path) {
            return Err(Failure::bad_input("standard input can hold only one of the two versions"));
        }
        let old = self.rules.read(before, std::iter::empty(), console)?;
        let new = self.rules.read(after, old.rules.iter().map(|rule| &rule.core), console)?;
        match (old.rules.is_empty(), new.rules.is_empty()) {
            (true, true) => return Err(no_rules(after)),
            (true, false) => console.warn(no_rules(before)),
            (false, true) => console.warn(no_rules(after)),
            (false, false) => {}
        }

        let mut unpaired: HashMap<&str, _> = old.rules.iter().map(|rule| (&*rule.core.id, rule)).collect();
        let mut pairs: Vec<_> =
            new.rules.iter().map(|new| Pair::of(unpaired.remove(new.id()), new)).collect();
        pairs.extend(old.rules.iter().filter(|rule| unpaired.contains_key(rule.id())).map(Pair::Removed));
        let limits = self.limits.limits();
        let chains = &old.chains() & &new.chains();
        let findings =
            self.jobs.map(&pairs, "comparing", &console.progress, |pair| pair.judge(&chains, &limits));

        let exits: Vec<Exit> = findings.iter().map(|finding| self.exit(finding)).collect();
        let settings = changed_parts(&old.others, &new.others);
        let report = report::Report { findings: &findings, exits: &exits, settings: &settings };
        report.show(self.markdown, console);
        let settings_fail =
            !settings.is_empty() && self.fail_on.iter().any(|trigger| matches!(trigger, Trigger::Other));
        Ok(exits.into_iter().chain(settings_fail.then_some(Exit::Rejected)).max().unwrap_or(Exit::Success))
    }

    fn exit(&self, finding: &Finding) -> Exit {
        let exit = |trigger: &Trigger| match (trigger, &finding.error) {
            (Trigger::Error, Some(failure)) => failure.exit,
            _ if trigger.is_set_off_by(finding) => Exit::Rejected,
            _ => Exit::Success,
        };
        let required = self.require.map(|require| finding.held_to(require.into()));
        self.fail_on.iter().map(exit).chain(required).max().unwrap_or(Exit::Success)
    }
}

impl Finding<'_> {
    fn held_to(&self, requirement: Requirement) -> Exit {
        let change = match self.change {
            Kind::Unchanged => Change::Unchanged,
            Kind::Equal => Change::Equal,
            Kind::Wider => Change::Wider,
            Kind::Narrower => Change::Narrower,
            Kind::Added => Change::Added,
            Kind::Removed => Change::Removed,
            Kind::Different | Kind::Error => Change::Unproved,
        };
        let change = if self.link { change.to_chain() } else { change };
        if requirement.is_met_by(change, self.negated, self.flipped) {
            return Exit::Success;
        }
        self.error.as_ref().map_or(Exit::Rejected, |failure| failure.exit)
    }
}

/// The names of the parts that differ, or that only one side has.
fn changed_parts<'a>(old: &'a BTreeMap<String, String>, new: &'a BTreeMap<String, String>) -> Vec<&'a str> {
    let changed = new.iter().filter(|(name, text)| old.get(*name) != Some(text)).map(|(name, _)| name);
    changed.chain(old.keys().filter(|name| !new.contains_key(*name))).map(String::as_str).collect()
}
