//! Takes what a reader finds in one file, and holds it to the limits.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bounds::Bounds;
use crate::lines::Mark;
use crate::tree::Node;
use crate::written::WrittenPattern;
use crate::{Error, FileOptions, Place};

#[derive(Default)]
pub struct Found {
    pub rules: Vec<WrittenPattern>,
    pub skipped: BTreeMap<&'static str, usize>,
    pub others: BTreeMap<String, String>,
    /// For whole rules: each document or line of JSON, YAML or TOML, with the number of rules before it.
    pub roots: Vec<(usize, Arc<Node>)>,
    /// For whole rules: each row of a table that has no pattern, with the number of rules before it.
    pub other_rows: Vec<(usize, WrittenPattern)>,
}

impl Found {
    /// In a folder, a rule's group starts with its file.
    pub fn prefix_groups(&mut self, file: &str) {
        for rule in self.rules.iter_mut().filter(|_| !file.is_empty()) {
            rule.group = match rule.group.as_str() {
                "" => file.to_owned(),
                list => format!("{file}:{list}"),
            };
        }
    }
}

pub struct Sink<'a> {
    pub options: &'a FileOptions,
    pub found: Found,
    pub is_for_whole_rules: bool,
    pub bounds: Bounds<'a>,
    earlier_rules: usize,
}

impl<'a> Sink<'a> {
    pub fn new(file: &'a str, bytes: usize, earlier_rules: usize, options: &'a FileOptions) -> Self {
        let bounds = Bounds::new(file, bytes, options);
        Self { options, found: Found::default(), is_for_whole_rules: false, bounds, earlier_rules }
    }

    /// It has a column only if the rule before stands on the same line.
    pub fn place(&self, mark: Mark) -> Place {
        let shares_line = self.found.rules.last().is_some_and(|last| last.place.line == Some(mark.line));
        Place { column: shares_line.then_some(mark.column), ..self.bounds.line(mark) }
    }

    pub fn push(&mut self, rule: WrittenPattern) -> Result<(), Error> {
        match self.options.max_rules {
            Some(limit) if self.earlier_rules + self.found.rules.len() >= limit => {
                Err(Error::TooManyRules { limit })
            }
            _ => {
                self.found.rules.push(rule);
                Ok(())
            }
        }
    }

    /// Counts something that is left out, under a plural noun phrase.
    pub fn skip(&mut self, what: &'static str) {
        *self.found.skipped.entry(what).or_default() += 1;
    }

    /// Counts it too, and keeps its text, so that a change to it can be noticed.
    pub fn set_aside(&mut self, what: &'static str, name: &str, text: &str) {
        self.skip(what);
        append(&mut self.found.others, name, text);
    }
}

/// Adds a line to the part of this name.
pub fn append(parts: &mut BTreeMap<String, String>, name: &str, text: &str) {
    parts.entry(name.to_owned()).or_default().extend([text, "\n"]);
}
