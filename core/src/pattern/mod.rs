//! From pattern text to a plain regular expression over character classes.
//!
//! `respell` rewrites each engine's spellings into one form, regex-syntax parses that into its AST,
//! `measure` checks the limits, and `lower` builds the [`Regex`]. No stage recurses on the input.
//! `docs/patterns.md` gives the syntax and its meaning.

mod anchors;
#[allow(dead_code)]
mod assertions;
mod builder;
mod classes;
mod error;
mod lower;
mod measure;
mod ranges;
mod reading;
mod refusal;
mod regex;
mod respell;
#[allow(dead_code)]
mod tree;

use serde::{Deserialize, Serialize};

pub use error::{PatternError, SyntaxError, SyntaxErrorKind, Warning, WarningKind};
pub use reading::{Engine, Reading, UnknownEngine};
pub use refusal::ReadError;
pub use regex::{CharIndex, CharRange, Class, ClassId, Node, NodeId, Regex};

use crate::limits::{Limit, Limits};
use builder::Builder;
use error::Diagnostics;

/// How a pattern's text is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    /// Accept the texts that contain a match, not only those that match whole.
    pub search: bool,
    /// Give `\d`, `\w`, `\s` and case folding their Unicode meaning.
    pub unicode: bool,
}

#[derive(Clone, Debug)]
pub struct Parsed {
    pub regex: Regex,
    pub warnings: Vec<Warning>,
}

/// Reads a pattern, as its leading directives say.
pub fn read(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, ReadError> {
    Ok(parse(text, options, limits)?)
}

/// The spellings in a text without directives that `engine` reads otherwise than the default reading does: the
/// column and the difference, for the first of each kind.
pub(crate) fn disputed_spellings(
    _text: &str,
    _options: ReadOptions,
    _engine: Engine,
) -> Vec<(usize, &'static str)> {
    Vec::new()
}

/// Reads a pattern.
pub fn parse(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, PatternError> {
    let limits = &within_format(limits);
    limits.admit(Limit::PatternBytes, text.len() as u64)?;
    let mut diagnostics = Diagnostics::new(text);
    let respelled = respell::respell(text, options, limits, &mut diagnostics)?;
    let ast = respelled.parse(&diagnostics)?;
    measure::admit(&ast, limits)?;
    let regex = lower::lower(&ast, &respelled, options, limits, &mut diagnostics)?;
    Ok(Parsed { regex, warnings: diagnostics.into_warnings() })
}

/// The regex that accepts `text` and nothing else: a right-nested sequence of one-character classes.
pub fn literal(text: &str, limits: &Limits) -> Result<Regex, PatternError> {
    let limits = &within_format(limits);
    limits.admit(Limit::PatternBytes, text.len() as u64)?;
    limits.admit(Limit::ExpandedSize, (2 * text.chars().count() as u64).saturating_sub(1))?;
    let mut builder = Builder::new(limits);
    let mut rest = None;
    for character in text.chars().rev() {
        let leaf = builder.class(vec![ranges::inclusive(character, character)]);
        rest = Some(rest.map_or(leaf, |rest| builder.concat(leaf, rest)));
    }
    Ok(builder.finish(rest.unwrap_or(NodeId::BLANK))?)
}

/// No setting admits a pattern that a commitment cannot hold.
fn within_format(limits: &Limits) -> Limits {
    Limits { max_expanded_size: limits.max_expanded_size.min(Regex::MAX_SIZE.into()), ..*limits }
}
