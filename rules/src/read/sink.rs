//! Takes what a reader finds in one file, and holds it to the limits.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::lines::Mark;
use crate::tree::Node;
use crate::{Error, Options, Place, Rule};

pub const DEFAULT_EXPANSION: usize = 16 << 20;
const DEFAULT_DEPTH: usize = 64;
/// The tree is walked by recursion.
const GREATEST_DEPTH: usize = 256;

#[derive(Default)]
pub struct Found {
    pub rules: Vec<Rule>,
    pub skipped: BTreeMap<&'static str, usize>,
    pub others: BTreeMap<String, String>,
    /// For whole rules: each document or line of JSON, YAML or TOML, with the number of rules before it.
    pub roots: Vec<(usize, Arc<Node>)>,
    /// For whole rules: each row of a table that has no pattern, with the number of rules before it.
    pub other_rows: Vec<(usize, Rule)>,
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
    pub options: &'a Options,
    pub found: Found,
    pub is_for_whole_rules: bool,
    file: &'a str,
    earlier_rules: usize,
    max_expansion: usize,
    expansion: usize,
}

impl<'a> Sink<'a> {
    pub fn new(file: &'a str, bytes: usize, earlier_rules: usize, options: &'a Options) -> Self {
        let max_expansion =
            options.max_expansion.unwrap_or(bytes.saturating_mul(32).saturating_add(DEFAULT_EXPANSION));
        Self {
            options,
            found: Found::default(),
            is_for_whole_rules: false,
            file,
            earlier_rules,
            max_expansion,
            expansion: 0,
        }
    }

    /// It has a column only if the rule before stands on the same line.
    pub fn place(&self, mark: Mark) -> Place {
        let shares_line = self.found.rules.last().is_some_and(|last| last.place.line == Some(mark.line));
        Place { column: shares_line.then_some(mark.column), ..self.line(mark) }
    }

    fn line(&self, mark: Mark) -> Place {
        Place { file: self.file.to_owned(), line: Some(mark.line), column: None }
    }

    pub fn syntax(&self, mark: Mark, cause: impl Into<String>) -> Error {
        let place = Place { column: (mark.column > 1).then_some(mark.column), ..self.line(mark) };
        Error::Syntax { place, cause: cause.into() }
    }

    pub fn push(&mut self, rule: Rule) -> Result<(), Error> {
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

    pub fn check_depth(&self, mark: Mark, depth: usize) -> Result<(), Error> {
        if depth > self.max_depth() { Err(self.too_deep(mark, depth - 1)) } else { Ok(()) }
    }

    /// For a parser that gave up past `reached` levels, which may be fewer than the options allow.
    pub fn too_deep(&self, mark: Mark, reached: usize) -> Error {
        Error::TooDeep { place: self.line(mark), limit: self.max_depth().min(reached) }
    }

    fn max_depth(&self) -> usize {
        self.options.max_depth.unwrap_or(DEFAULT_DEPTH).min(GREATEST_DEPTH)
    }

    /// Accounts for a further copy of some of the file.
    pub fn charge(&mut self, mark: Mark, bytes: usize) -> Result<(), Error> {
        self.expansion = self.expansion.saturating_add(bytes);
        if self.expansion > self.max_expansion {
            return Err(Error::TooMuchExpansion { place: self.line(mark), limit: self.max_expansion });
        }
        Ok(())
    }
}

/// Adds a line to the part of this name.
pub fn append(parts: &mut BTreeMap<String, String>, name: &str, text: &str) {
    parts.entry(name.to_owned()).or_default().extend([text, "\n"]);
}
