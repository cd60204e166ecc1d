//! Shows the findings on a terminal, as Markdown or as JSON.

use super::{Finding, Kind};
use crate::failure::Exit;
use crate::output::escape::{quoted, visible};
use crate::output::{Console, summary};
use crate::release::LINK;

/// A longer example is shown by its two ends. JSON has all of it.
const SHOWN_CHARS: usize = 160;
const SHOWN_NAMES: usize = 8;

pub struct Report<'a> {
    pub findings: &'a [Finding<'a>],
    /// What each finding means for the build.
    pub exits: &'a [Exit],
    /// The changed parts that belong to no rule with a pattern.
    pub settings: &'a [&'a str],
}

/// Words of ours, and then any text of the user's.
type Detail = (&'static str, Option<String>);

impl Kind {
    fn name(self) -> &'static str {
        ["unchanged", "equal", "wider", "narrower", "different", "added", "removed", "error"][self as usize]
    }
}

impl Finding<'_> {
    fn is_notable(&self) -> bool {
        self.change != Kind::Unchanged || self.flipped || !self.other_parts.is_empty()
    }

    fn details(&self) -> Vec<Detail> {
        let negation = match (self.flipped, self.negated) {
            (true, true) => Some("flipped: it now fires when its pattern does not match"),
            (true, false) => Some("flipped: it now fires when its pattern matches"),
            (false, true) => Some("negated: it fires when its pattern does not match"),
            (false, false) => None,
        };
        let texts = [
            ("gained", self.gained.as_deref().map(example)),
            ("lost", self.lost.as_deref().map(example)),
            ("", self.error.as_ref().map(ToString::to_string)),
            ("also changed:", (!self.other_parts.is_empty()).then(|| names(&self.other_parts))),
        ];
        texts
            .into_iter()
            .filter(|(_, text)| text.is_some())
            .chain(negation.into_iter().chain(self.link.then_some(LINK)).map(|words| (words, None)))
            .collect()
    }
}

impl Report<'_> {
    pub fn show(&self, markdown: bool, console: &Console) {
        for finding in self.findings {
            for caution in &finding.warnings {
                console.warn(format_args!("rule {}: {}", finding.id, caution.message));
            }
        }
        if console.json {
            self.findings.iter().for_each(|finding| console.json_line(finding));
            self.settings_line(str::to_owned).iter().for_each(|line| console.note(line));
        } else if markdown {
            self.markdown(console);
        } else {
            self.table(console);
        }
    }

    fn notable(&self) -> impl Iterator<Item = (&Finding<'_>, bool)> {
        let fails = self.exits.iter().map(|exit| *exit != Exit::Success);
        self.findings.iter().zip(fails).filter(|(finding, _)| finding.is_notable())
    }

    fn totals(&self) -> String {
        summary::totals(self.findings.iter().map(|finding| (finding.change, finding.flipped)), Kind::name)
    }

    fn settings_line(&self, show: fn(&str) -> String) -> Option<String> {
        (!self.settings.is_empty())
            .then(|| format!("Also changed, and not compared: {}", show(&names(self.settings))))
    }

    fn table(&self, console: &Console) {
        let mut rows = Vec::new();
        for (finding, fails) in self.notable() {
            let mut details = finding.details().into_iter().map(|detail| join(detail, str::to_owned));
            let (mark, change) = (if fails { "!" } else { "" }, finding.change.name());
            rows.push([mark.into(), finding.id.into(), change.into(), details.next().unwrap_or_default()]);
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
            let warnings = finding.warnings.iter().map(|caution| ("warning:", Some(caution.message.clone())));
            let details = finding.details().into_iter().chain(warnings);
            let details: Vec<_> = details.map(|detail| join(detail, cell)).collect();
            let change = if fails {
                format!("**{}** (fails)", finding.change.name())
            } else {
                finding.change.name().into()
            };
            console.line(format_args!("| {} | {change} | {} |", cell(finding.id), details.join("; ")));
        }
        if let Some(line) = self.settings_line(code) {
            console.line("");
            console.line(line);
        }
    }
}

fn join((words, text): Detail, show: fn(&str) -> String) -> String {
    let parts = [words.to_owned(), text.as_deref().map(show).unwrap_or_default()];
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

fn names(all: &[&str]) -> String {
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
