//! From pattern text to a plain regular expression over character classes.
//!
//! One of `engines` reads the text, and with the help of `syntax` makes a `tree` of it. `lower` builds the
//! [`Regex`] from that, through `assertions` if it has any. No stage recurses on the input.
//! `docs/patterns.md` gives the syntax and its meaning.

mod anchors;
mod assertions;
mod builder;
mod cases;
mod disputes;
mod engines;
mod error;
mod lower;
mod measure;
mod points;
mod reading;
mod refusal;
mod regex;
mod restrict;
mod syntax;
mod tree;

use serde::{Deserialize, Serialize};

pub use error::{PatternError, SyntaxError, SyntaxErrorKind, Warning, WarningKind};
pub use reading::{DOLLAR_END_ONLY, Engine, Reading, UnknownEngine};
pub use refusal::ReadError;
pub use regex::{CharIndex, CharRange, Class, ClassId, Node, NodeId, Regex};

use crate::limits::{Limit, Limits};
use builder::Builder;
pub(crate) use disputes::disputed_spellings;
pub(crate) use restrict::restricted;
use tree::TreeBuilder;

/// How a pattern's text is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    /// Accept the texts that contain a match, not only those that match whole.
    pub search: bool,
    /// Give `\d`, `\w`, `\s` and case folding their Unicode meaning.
    pub unicode: bool,
}

/// What a pattern's text means, and the likely slips in it.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub regex: Regex,
    pub warnings: Vec<Warning>,
}

/// Reads a pattern. Directives at its start can name the engine whose reading is wanted.
pub fn read(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, ReadError> {
    let (limits, mut tree) = (&within_format(limits), TreeBuilder::default());
    let scanned = scan(text, options, limits, &mut tree)?;
    let mut tree = tree.finish(scanned.root);
    if engines::dialect(Reading::split(text).0.engine).empty_round_ends_count {
        tree = tree.ending_counts_at_an_empty_round();
    }
    let regex = lower::lower(&tree, scanned.units, options.search, limits)?;
    Ok(Parsed { regex, warnings: scanned.warnings })
}

fn scan(
    text: &str,
    options: ReadOptions,
    limits: &Limits,
    tree: &mut TreeBuilder,
) -> Result<syntax::Scanned, ReadError> {
    limits.admit(Limit::PatternBytes, text.len() as u64)?;
    let (reading, pattern) = Reading::split(text);
    let source = syntax::Source { pattern, skipped: text.len() - pattern.len(), reading, options };
    syntax::scan(source, limits, tree, None)
}

/// Finds the errors in a pattern's syntax, which is much quicker than reading it.
pub fn check_syntax(text: &str, options: ReadOptions, limits: &Limits) -> Result<(), ReadError> {
    scan(text, options, &within_format(limits), &mut TreeBuilder::default()).map(drop)
}

/// Whether each of the `others` has exactly the parts that `text` has. One that cannot be read has none.
pub fn are_read_alike(text: &str, others: &[&str], options: ReadOptions, limits: &Limits) -> bool {
    // In one builder, equal meanings are equal parts.
    let (limits, mut tree) = (&within_format(limits), TreeBuilder::default());
    let mut root = |text| scan(text, options, limits, &mut tree).ok().map(|scanned| scanned.root);
    let own = root(text);
    own.is_some() && others.iter().all(|other| root(other) == own)
}

/// [`read`], with the nearest [`PatternError`] for a refusal.
pub fn parse(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, PatternError> {
    Ok(read(text, options, limits)?)
}

/// The regex that accepts `text` and nothing else: a right-nested sequence of one-character classes.
pub fn literal(text: &str, limits: &Limits) -> Result<Regex, PatternError> {
    let limits = &within_format(limits);
    limits.admit(Limit::PatternBytes, text.len() as u64)?;
    limits.admit(Limit::ExpandedSize, (2 * text.chars().count() as u64).saturating_sub(1))?;
    let mut builder = Builder::new(limits);
    let mut rest = None;
    for character in text.chars().rev() {
        let leaf = builder.class(points::class(&[(character.into(), u32::from(character) + 1)]));
        rest = Some(rest.map_or(leaf, |rest| builder.concat(leaf, rest)));
    }
    Ok(builder.finish(rest.unwrap_or(NodeId::BLANK))?)
}

/// No setting admits a pattern that a commitment cannot hold.
fn within_format(limits: &Limits) -> Limits {
    Limits { max_expanded_size: limits.max_expanded_size.min(Regex::MAX_SIZE.into()), ..*limits }
}
