//! Shows what became of each rule, and holds that to `--require`.

use std::collections::BTreeMap;

use clap::{Args, ValueEnum};
use crepe_rules::{Report, Requirement, RuleChange, Standard, Verdict, remarks};
use serde::Serialize;

use crate::failure::Exit;
use crate::output::Console;
use crate::output::summary::count;

#[derive(Clone, Copy, ValueEnum)]
pub enum Require {
    Equal,
    Wider,
    Narrower,
}

#[derive(Args, Clone, Copy, Default)]
pub struct RequireArgs {
    /// Fail unless the new rules are shown to catch the same texts as before, at least those, or at most those
    #[arg(long, value_name = "RELATION")]
    pub require: Option<Require>,
    /// Also fail on a doubt, a manifest of version 1, or a proof in the paper calculus
    #[arg(long, requires = "require")]
    strict: bool,
    /// Hold only each regex to --require, and ignore targets, actions, exceptions and other conditions
    #[arg(long, requires = "require")]
    patterns_only: bool,
}

#[derive(Serialize)]
struct JudgedRow<'a> {
    #[serde(flatten)]
    row: &'a RuleChange,
    #[serde(skip_serializing_if = "Option::is_none")]
    meets: Option<bool>,
}

impl RequireArgs {
    fn standard(self) -> Option<Standard> {
        let mut standard = Standard::new(match self.require? {
            Require::Equal => Requirement::Equal,
            Require::Wider => Requirement::Wider,
            Require::Narrower => Requirement::Narrower,
        });
        (standard.is_strict, standard.is_patterns_only) = (self.strict, self.patterns_only);
        Some(standard)
    }

    /// Whether the row meets the requirement, if there is one.
    pub fn is_met_by(self, row: &RuleChange) -> Option<bool> {
        self.standard().map(|standard| standard.is_met_by(row))
    }

    /// Comes before the rows are shown, since it may add one.
    pub fn judge(self, report: &mut Report) -> Conclusion {
        let verdict = self.standard().map(|standard| report.hold_to(standard));
        Conclusion {
            caveats: verdict.as_ref().map_or_else(|| report.caveats(), |verdict| verdict.caveats.clone()),
            verdict,
        }
    }

    /// The rules that have changed, and the totals. Under `--json`, one object for each row.
    pub fn show(self, rows: &[RuleChange], console: &Console) {
        if console.json {
            return rows
                .iter()
                .for_each(|row| console.json_line(&JudgedRow { row, meets: self.is_met_by(row) }));
        }
        let line = |row: &RuleChange| {
            let mark = if self.is_met_by(row) == Some(false) { "!" } else { "" };
            let was = row.was.iter().map(|id| format!("renamed from {id}"));
            let remarks: Vec<_> = was.chain(remarks(row)).collect();
            [mark.into(), row.id.clone(), row.change.name().into(), remarks.join("; ")]
        };
        let lines: Vec<_> = rows.iter().filter(|row| row.is_notable()).map(line).collect();
        if !lines.is_empty() {
            console.table("", &lines);
            console.line("");
        }
        console.line(totals(rows));
    }
}

/// The last words on a release: what is not covered, and the verdict if there is a requirement.
pub struct Conclusion {
    pub caveats: Vec<String>,
    pub verdict: Option<Verdict>,
}

impl Conclusion {
    pub fn show(&self, console: &Console) -> Exit {
        self.caveats.iter().for_each(|caveat| console.aside(caveat));
        self.verdict.iter().for_each(|verdict| console.aside(verdict));
        if self.verdict.as_ref().is_none_or(|verdict| verdict.holds) { Exit::Success } else { Exit::Rejected }
    }
}

pub fn totals(rows: &[RuleChange]) -> String {
    named_totals(rows.iter().map(|row| (row, row.change.name())))
}

/// How many rows have each change, given the name of each row's change.
pub fn named_totals<'a>(rows: impl Iterator<Item = (&'a RuleChange, &'static str)>) -> String {
    const ORDER: [&str; 9] =
        ["unchanged", "equal", "wider", "narrower", "different", "unproved", "added", "removed", "error"];
    let (extra, regexes): (Vec<_>, Vec<_>) =
        rows.filter(|(row, _)| !row.is_of_set()).partition(|(row, _)| row.extra);
    let sentence = |rows: &[(&RuleChange, &str)], subject: String| {
        let mut kinds = BTreeMap::<_, usize>::new();
        for (_, name) in rows {
            *kinds.entry((ORDER.iter().position(|known| known == name), *name)).or_default() += 1;
        }
        let kinds: Vec<_> = kinds.iter().map(|((_, name), number)| format!("{number} {name}")).collect();
        let among = |is_so: fn(&RuleChange) -> bool, words: &str| match rows
            .iter()
            .filter(|(row, _)| is_so(row))
            .count()
        {
            0 => String::new(),
            number => format!("; {number} {words}"),
        };
        let others =
            among(|row| row.flipped, "flipped") + &among(|row| row.conditions, "with changed conditions");
        format!("{subject}: {}{others}.", kinds.join(", "))
    };
    match (regexes.len(), extra.len()) {
        (0, 0) => "No rule has a pattern, and none has changed.".to_owned(),
        (rules, 0) => sentence(&regexes, count(rules, "rule")),
        (0, rules) => sentence(&extra, count(rules, "rule")),
        (rules, others) => {
            let others = format!("{others} more for lists and for rules without a regex");
            format!("{} {}", sentence(&regexes, count(rules, "rule")), sentence(&extra, others))
        }
    }
}
