//! Shows the findings on a terminal, as Markdown or as JSON.

use crepe_rules::{Detail, RuleChange, remarks};
use serde::Serialize;
use serde_json::{Value, json};

use crate::failure::{Exit, Failure};
use crate::output::Console;
use crate::output::escape::{quoted, visible};
use crate::release::{Conclusion, named_totals};

/// A longer example is shown by its two ends. JSON has all of it.
const SHOWN_CHARS: usize = 160;
const SHOWN_NAMES: usize = 8;

/// One row, and what it means for the build.
pub struct Finding<'a> {
    pub row: &'a RuleChange,
    pub detail: &'a Detail,
    pub error: Option<Failure>,
    pub meets: Option<bool>,
    pub exit: Exit,
}

pub struct Listing<'a> {
    pub findings: &'a [Finding<'a>],
    /// The set's own directives and settings that have changed.
    pub settings: &'a [String],
    pub conclusion: &'a Conclusion,
}

/// Words of ours, and then any text of the user's.
type Remark = (String, Option<String>);

/// A row as `release verify` prints it, with the owner's name for its change and the details.
#[derive(Serialize)]
struct JsonRow<'a> {
    id: &'a str,
    change: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    gained: &'a Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lost: &'a Option<String>,
    #[serde(flatten)]
    error: &'a Option<Failure>,
    #[serde(flatten)]
    rest_of_row: Value,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    other_parts: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meets: Option<bool>,
}

impl Finding<'_> {
    fn change(&self) -> &'static str {
        self.detail.change_name(self.row)
    }

    fn is_notable(&self) -> bool {
        self.row.is_notable() || !self.detail.other_parts.is_empty()
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let unread = self.detail.unread.iter().map(|error| Failure::from(error).message);
        unread.chain(self.detail.warnings.iter().map(ToString::to_string))
    }

    fn json(&self) -> JsonRow<'_> {
        let (Detail { gained, lost, other_parts, place, .. }, mut rest_of_row) =
            (self.detail, json!(self.row));
        rest_of_row
            .as_object_mut()
            .into_iter()
            .for_each(|fields| fields.retain(|key, _| key != "id" && key != "change"));
        JsonRow {
            id: &self.row.id,
            change: self.change(),
            gained,
            lost,
            error: &self.error,
            rest_of_row,
            other_parts,
            warnings: self.warnings().map(|message| json!({ "message": message })).collect(),
            file: place.as_ref().map(|place| &*place.file),
            line: place.as_ref().and_then(|place| place.line),
            meets: self.meets,
        }
    }

    fn remarks(&self) -> Vec<Remark> {
        let Detail { gained, lost, other_parts, .. } = self.detail;
        let texts = [
            ("gained", gained.as_deref().map(example)),
            ("lost", lost.as_deref().map(example)),
            ("", self.error.as_ref().map(ToString::to_string)),
            ("renamed from", self.row.was.clone()),
            ("also changed:", (!other_parts.is_empty()).then(|| names(other_parts))),
        ];
        let texts = texts
            .into_iter()
            .filter(|(_, text)| text.is_some())
            .map(|(words, text)| (words.to_owned(), text));
        texts.chain(remarks(self.row).into_iter().map(|words| (words, None))).collect()
    }
}

impl Listing<'_> {
    pub fn show(&self, markdown: bool, console: &Console) {
        for finding in self.findings {
            finding
                .warnings()
                .for_each(|warning| console.warn(format_args!("rule {}: {warning}", finding.row.id)));
        }
        if markdown {
            return self.markdown(console);
        } else if console.json {
            self.findings.iter().for_each(|finding| console.json_line(&finding.json()));
            self.settings_line(str::to_owned).iter().for_each(|line| console.note(line));
        } else {
            self.table(console);
        }
        self.conclusion.show(console);
    }

    fn notable(&self) -> impl Iterator<Item = (&Finding<'_>, bool)> {
        self.findings
            .iter()
            .filter(|finding| finding.is_notable())
            .map(|finding| (finding, finding.exit != Exit::Success))
    }

    fn totals(&self) -> String {
        named_totals(self.findings.iter().map(|finding| (finding.row, finding.change())))
    }

    fn settings_line(&self, show: fn(&str) -> String) -> Option<String> {
        (!self.settings.is_empty())
            .then(|| format!("Also changed, outside the rules: {}", show(&names(self.settings))))
    }

    fn table(&self, console: &Console) {
        let mut rows = Vec::new();
        for (finding, fails) in self.notable() {
            let mut details = finding.remarks().into_iter().map(|detail| join(detail, str::to_owned));
            let (mark, change) = (if fails { "!" } else { "" }, finding.change());
            rows.push([
                mark.into(),
                finding.row.id.clone(),
                change.into(),
                details.next().unwrap_or_default(),
            ]);
            rows.extend(details.map(|detail| [String::new(), String::new(), String::new(), detail]));
        }
        if !rows.is_empty() {
            console.table("", &rows);
            console.line("");
        }
        self.settings_line(str::to_owned).iter().for_each(|line| console.line(line));
        let failing = match self.notable().filter(|(_, fails)| *fails).count() {
            0 => String::new(),
            number => format!(" The check fails on {number}, marked with !"),
        };
        console.line(self.totals() + &failing);
    }

    fn markdown(&self, console: &Console) {
        console.line(format_args!("**{}**", self.totals()));
        if self.notable().next().is_some() {
            ["", "| Rule | Change | Details |", "|---|---|---|"].iter().for_each(|line| console.line(line));
        }
        for (finding, fails) in self.notable() {
            let warnings = finding.warnings().map(|warning| ("warning:".to_owned(), Some(warning)));
            let details = finding.remarks().into_iter().chain(warnings);
            let details: Vec<_> = details.map(|detail| join(detail, cell)).collect();
            let change =
                if fails { format!("**{}** (fails)", finding.change()) } else { finding.change().into() };
            console.line(format_args!("| {} | {change} | {} |", cell(&finding.row.id), details.join("; ")));
        }
        let Conclusion { caveats, verdict } = self.conclusion;
        let verdict = verdict.iter().map(|verdict| format!("**{verdict}**"));
        for line in self.settings_line(code).into_iter().chain(caveats.iter().cloned()).chain(verdict) {
            console.line("");
            console.line(line);
        }
    }
}

fn join((words, text): Remark, show: fn(&str) -> String) -> String {
    let parts = [words, text.as_deref().map(show).unwrap_or_default()];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

fn example(text: &str) -> String {
    let length = text.chars().count();
    if length <= SHOWN_CHARS {
        return quoted(text);
    }
    let part = |skipped| quoted(&text.chars().skip(skipped).take(SHOWN_CHARS / 4).collect::<String>());
    format!("{} … {} ({length} characters)", part(0), part(length - SHOWN_CHARS / 4))
}

fn names(all: &[String]) -> String {
    match all.split_at_checked(SHOWN_NAMES) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => all.join(", "),
    }
}

/// A code span that nothing in `text` can end.
fn code(text: &str) -> String {
    let text = visible(text);
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0) + 1);
    let margin =
        if text.is_empty() || text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) { " " } else { "" };
    format!("{fence}{margin}{text}{margin}{fence}")
}

/// The same in a table. Renderers differ on whether a backslash escapes the backslash before a bar, so each bar
/// gets an odd number of them.
fn cell(text: &str) -> String {
    let (mut cell, mut is_escaped) = (String::new(), false);
    for character in code(text).chars() {
        if character == '|' {
            cell += if is_escaped { r"\\" } else { r"\" };
        }
        is_escaped = character == '\\' && !is_escaped;
        cell.push(character);
    }
    cell
}
