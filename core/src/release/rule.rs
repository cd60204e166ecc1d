//! One pattern of a rule set as its owner knows it, and what can be wrong with it.

use std::fmt;

use serde::{Deserialize, Serialize};
use zeroize::{Zeroize, ZeroizeOnDrop};

use super::{Part, RuleReading};
use crate::limits::{LimitExceeded, Limits};
use crate::pattern::{self, Parsed, ReadError, ReadOptions, Reading};

/// One pattern, as its owner knows it. In version 1 each is a rule of its own.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, ZeroizeOnDrop)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rule {
    /// The id that pairs it with its other versions.
    pub id: String,
    /// Behind any directives.
    pub pattern: String,
    /// How the pattern is read.
    #[zeroize(skip)]
    pub options: ReadOptions,
    /// Whether its rule fires when it does not match.
    pub negated: bool,
    /// The id of its chain's head.
    pub link_of: Option<String>,
    /// The text stands for more than it says, as one with a macro does, so it is never read.
    pub is_incomplete: bool,
    /// Present if the rule file gives it no id.
    pub unnamed: Option<Unnamed>,
    /// Present in version 2.
    #[zeroize(skip)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    /// If no product was named: the pattern as each candidate reads it, where that can be told.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rivals: Vec<Option<String>>,
    /// The `pattern` that the readers of version 1 make of the same line, if it is another.
    #[serde(skip)]
    pub version_1_pattern: Option<String>,
}

/// What pairs a rule that has no id of its own with its next version.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, Zeroize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Unnamed {
    /// The list that it is in. It is paired only with patterns of the same list.
    pub group: String,
    /// The pattern as the file has it.
    pub pattern: String,
    /// The flags that the file gives it.
    pub flags: String,
}

impl Unnamed {
    /// A pattern that is known by these three.
    pub fn new(group: String, pattern: String, flags: String) -> Self {
        Self { group, pattern, flags }
    }
}

impl Rule {
    /// A pattern that is a whole rule, and fires when it matches.
    pub fn new(id: String, pattern: String, options: ReadOptions) -> Self {
        Self {
            id,
            pattern,
            options,
            negated: false,
            link_of: None,
            is_incomplete: false,
            unnamed: None,
            part: None,
            rivals: Vec::new(),
            version_1_pattern: None,
        }
    }

    /// Whether the two have one text, read in one way.
    pub fn has_pattern_of(&self, other: &Self) -> bool {
        (&self.pattern, self.options, self.is_incomplete)
            == (&other.pattern, other.options, other.is_incomplete)
    }

    /// Whether the rule file says what it said for `old`, though `old` may have been read for version 1.
    pub(super) fn has_text_of(&self, old: &Self) -> bool {
        let is_as_in_version_1 = old.part.is_none() && self.version_1_pattern.as_ref() == Some(&old.pattern);
        self.options == old.options && (self.pattern == old.pattern || is_as_in_version_1)
    }

    /// What the manifest will say of how the pattern was read.
    pub fn reading(&self) -> RuleReading {
        let (Reading { engine, bytes }, ReadOptions { search, unicode }) =
            (Reading::split(&self.pattern).0, self.options);
        RuleReading { engine, bytes, search, unicode }
    }

    pub(super) fn read(&self, limits: &Limits) -> Result<Parsed, Fault> {
        if self.is_incomplete {
            return Err(Fault::Incomplete);
        }
        Ok(pattern::read(&self.pattern, self.options, limits)?)
    }

    pub(super) fn keep_version_1(&mut self) {
        self.part = None;
        self.rivals.zeroize();
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Rule(..)")
    }
}

/// What is wrong with one rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Its pattern cannot be read.
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    /// Its pattern is too large for the limits.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// Its text holds a macro or a template.
    #[error("its text is incomplete")]
    Incomplete,
    /// The rule files have it, and the secrets do not.
    #[error("it is in the rule files, and was not sealed")]
    NotSealed,
    /// The secrets have it, and the rule files do not.
    #[error("it was sealed, and is not in the rule files")]
    NotInFiles,
    /// The secrets hold another text for it, or other options.
    #[error("it was sealed with another text, or read in another way")]
    OtherText,
    /// The secrets give it another negation, or another chain.
    #[error("its negation or its chain is not the one that was sealed")]
    OtherNegation,
    /// Its opening is not of its text.
    #[error("its commitment stands for another pattern")]
    OtherTerm,
    /// The secrets give it another direction, or another part in its rule.
    #[error("its direction, or its part in its rule, is not the one that was sealed")]
    OtherDirection,
    /// The secrets give its rule other conditions, or another place.
    #[error("its conditions, or its place among the rules, are not those that were sealed")]
    OtherConditions,
    /// The owner's word about its earlier version is false.
    #[error("what the manifest says of its earlier version is not true")]
    OtherHistory,
}

impl Fault {
    /// Whether a higher limit might clear it.
    pub fn is_limit(&self) -> bool {
        match self {
            Self::Unreadable(error) => error.limit().is_some(),
            other => matches!(other, Self::Limit(_)),
        }
    }
}
