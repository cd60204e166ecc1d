//! A pattern as its file has it, before any product has given it a meaning.

use std::collections::BTreeMap;
use std::fmt;

use crepe_core::Engine;

use crate::Place;

/// The product that the readers of version 1 take a rule to be for. They are frozen, so a new product is not listed here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// gitleaks.
    Gitleaks,
    /// Nosey Parker.
    NoseyParker,
    /// uap-core.
    Uap,
    /// ModSecurity, in any version.
    ModSecurity,
    /// SpamAssassin.
    SpamAssassin,
}

/// One pattern of a rule file, with what the file says about it.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenPattern {
    /// The rule's own id, as written.
    pub id: Option<String>,
    /// The list that the rule stands in, or `""`. Rules without ids are paired by likeness within a group.
    pub group: String,
    /// What the product hands its engine, without delimiters or flags. With a `problem`, the raw text.
    pub pattern: String,
    /// The letters of `imsx`, in that order, that the file sets outside the pattern.
    pub flags: String,
    /// The rule fires when its pattern does not match.
    pub negated: bool,
    /// The product that its file seems to be for.
    pub dialect: Option<Dialect>,
    /// The rule's other parts by name, in a text that layout, comments and the order of keys do not change.
    /// They can hold patterns too.
    pub others: BTreeMap<String, String>,
    /// Why this rule cannot be judged.
    pub problem: Option<Problem>,
    /// Where the rule stands.
    pub place: Place,
}

impl WrittenPattern {
    pub(crate) fn new(pattern: impl Into<String>, place: Place) -> Self {
        Self {
            id: None,
            group: String::new(),
            pattern: pattern.into(),
            flags: String::new(),
            negated: false,
            dialect: None,
            others: BTreeMap::new(),
            problem: None,
            place,
        }
    }

    /// Keeps the first problem, which is the cause of any later one.
    pub(crate) fn mark(&mut self, problem: Problem) {
        self.problem.get_or_insert(problem);
    }

    pub(crate) fn set_flags(&mut self, written: &str) {
        let is_known = |letter| "imsxg".contains(letter) || matches!(letter, ' ' | ',');
        self.flags = "imsx".chars().filter(|&letter| written.contains(letter)).collect();
        // To Perl and PCRE, `xx` is a flag of its own.
        if !written.chars().all(is_known) || written.matches('x').count() > 1 {
            self.mark_flags(written);
        }
    }

    pub(crate) fn set_negated(&mut self, truth: Option<bool>) {
        match truth {
            Some(truth) => self.negated = truth,
            None => self.mark(Problem::Unreadable { cause: "`negated` is neither true nor false".into() }),
        }
    }

    /// Unknown flags join the raw text, so that a rule whose flags changed never looks unchanged.
    fn mark_flags(&mut self, written: &str) {
        self.pattern = format!("/{}/{written}", self.pattern);
        self.mark(Problem::UnknownFlag);
    }
}

impl fmt::Debug for WrittenPattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Rule")
            .field("id", &self.id)
            .field("group", &self.group)
            .field("flags", &self.flags)
            .field("negated", &self.negated)
            .field("dialect", &self.dialect)
            .field("problem", &self.problem)
            .field("place", &self.place)
            .finish_non_exhaustive()
    }
}

/// Why one rule cannot be judged, while the rest of its file can. It never holds a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// It has a ModSecurity macro, such as `%{tx.name}`.
    #[error("the pattern has a macro, which is filled in only when the rule runs")]
    Macro,
    /// It has tags that SpamAssassin replaces.
    #[error("the pattern is a template, whose tags are filled in only when the rules are loaded")]
    Template,
    /// Its key holds a number, a list or the like.
    #[error("the pattern is not a string; put it in quotes")]
    NotAString,
    /// It has a flag that Crêpe does not know.
    #[error("the rule has a flag other than i, m, s and x")]
    UnknownFlag,
    /// Its line or row makes no sense.
    #[error("the rule cannot be read: {cause}")]
    Unreadable {
        /// What is wrong with the line.
        cause: String,
    },
    /// The pattern and the options name different engines.
    #[error("its directive names the engine {own}, but the options name {asked}")]
    OtherEngine {
        /// The engine that the pattern names.
        own: Engine,
        /// The engine that the options name.
        asked: Engine,
    },
    /// It starts with a directive that only Crêpe knows.
    #[error("the pattern starts with one of Crêpe's own directives, which its product does not accept")]
    Directive,
    /// SpamAssassin would not load it.
    #[error(
        "SpamAssassin drops this rule: its pattern holds its own delimiter without a backslash, or Perl code"
    )]
    Dropped,
    /// It has a byte that Perl may or may not take for white space.
    #[error("the pattern has the raw byte 0x85, which may be white space; write it as \\x85")]
    RawByte,
    /// It was put together from a list, and one of the list's regexes is invalid.
    #[error("a regex in this list is invalid, or has a \\Q without an \\E")]
    InList,
}
