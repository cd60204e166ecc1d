//! Shows what became of each rule, and holds that to `--require`.

use clap::{Args, ValueEnum};
use crepe_core::release::{Change, Requirement, RuleChange};

use crate::failure::Exit;
use crate::output::Console;
use crate::output::summary::{self, count};

pub const LINK: &str = "a link: with it, its chain catches less";

#[derive(Clone, Copy, ValueEnum)]
pub enum Require {
    Equal,
    Wider,
    Narrower,
}

impl From<Require> for Requirement {
    fn from(require: Require) -> Self {
        match require {
            Require::Equal => Self::Equal,
            Require::Wider => Self::Wider,
            Require::Narrower => Self::Narrower,
        }
    }
}

#[derive(Args, Clone, Copy)]
pub struct RequireArgs {
    /// Fail unless every rule is shown to fire on the same texts as before, on at least those, or on at most those
    #[arg(long, value_name = "RELATION")]
    pub require: Option<Require>,
}

impl RequireArgs {
    fn is_missed_by(self, rule: &RuleChange) -> bool {
        self.require.is_some_and(|require| !rule.meets(require.into()))
    }

    /// The rules that have changed, and the totals. Under `--json`, one object for each rule.
    pub fn show(self, rules: &[RuleChange], console: &Console) {
        if console.json {
            return rules.iter().for_each(|rule| console.json_line(rule));
        }
        let notable = rules.iter().filter(|rule| rule.change != Change::Unchanged || rule.flipped);
        let row = |rule: &RuleChange| {
            let notes = [
                (rule.flipped, "flipped: its negation has changed"),
                (rule.negated, "negated: it fires when its pattern does not match"),
                (rule.link, LINK),
                (rule.reread, "read by another engine or with other options, says its owner"),
            ];
            let notes: Vec<_> =
                notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
            let mark = if self.is_missed_by(rule) { "!" } else { "" };
            [mark.into(), rule.id.clone(), rule.change.name().into(), notes.join("; ")]
        };
        let rows: Vec<_> = notable.map(row).collect();
        if !rows.is_empty() {
            console.table("", &rows);
            console.line("");
        }
        console.line(totals(rules));
    }

    /// Says whether the requirement is met, if there is one.
    pub fn conclude(self, rules: &[RuleChange], console: &Console) -> Exit {
        let Some(require) = self.require else { return Exit::Success };
        let meaning = match require {
            Require::Equal => "exactly",
            Require::Wider => "at least",
            Require::Narrower => "at most",
        };
        let (exit, verdict) = match rules.iter().filter(|rule| self.is_missed_by(rule)).count() {
            0 => (
                Exit::Success,
                format!("holds: by its patterns, the new release catches {meaning} what the old one did"),
            ),
            missed => {
                let missed = count(missed, "rule");
                (
                    Exit::Rejected,
                    format!(
                        "fails: for {missed}, it is not shown that the new release catches {meaning} what the old one did"
                    ),
                )
            }
        };
        console.aside(verdict);
        exit
    }
}

pub fn totals(rules: &[RuleChange]) -> String {
    summary::totals(rules.iter().map(|rule| (rule.change, rule.flipped)), Change::name)
}
