//! From pattern text to a plain regular expression over character classes.
//!
//! One of `engines` reads the text, and with the help of `syntax` makes a `tree` of it. `lower` builds the
//! [`Regex`] from that, through `assertions` if it has any. No stage recurses on the input.
//! `docs/patterns.md` gives the syntax and its meaning.

mod anchors;
mod assertions;
mod builder;
mod cases;
#[cfg(feature = "prover")]
mod disputes;
mod engines;
mod error;
mod lower;
mod measure;
mod points;
mod reading;
mod refusal;
mod regex;
#[cfg(feature = "prover")]
mod restrict;
mod syntax;
mod tree;

use serde::{Deserialize, Serialize};

pub use error::{PatternError, SyntaxError, SyntaxErrorKind, Warning, WarningKind};
pub use reading::{DOLLAR_END_ONLY, Engine, Reading, UnknownEngine};
pub use refusal::ReadError;
pub use regex::{CharIndex, CharRange, Class, ClassId, Node, NodeId, Regex};

#[cfg(feature = "compat")]
pub use crate::compat::pattern::{literal, parse};
use crate::limits::{Budget, Limit, LimitExceeded, Limits};
use builder::Builder;
#[cfg(feature = "prover")]
pub(crate) use disputes::disputed_spellings;
#[cfg(feature = "prover")]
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
    /// The set of texts that the pattern accepts.
    pub regex: Regex,
    /// The spellings that engines read in different ways.
    pub warnings: Vec<Warning>,
}

/// Reads a pattern. Directives at its start can name the engine whose reading is wanted.
///
/// ```
/// use crepe_core::{Limits, ReadOptions, read};
///
/// let (options, limits) = (ReadOptions::default(), Limits::default());
/// assert_eq!(read("a{2}", options, &limits)?.regex, read("aa", options, &limits)?.regex);
///
/// let refusal = read("(*ENGINE=go)a(?=b)", options, &limits).unwrap_err();
/// assert_eq!(refusal.to_string(), "go does not accept lookahead (column 14)");
/// # Ok::<(), crepe_core::ReadError>(())
/// ```
pub fn read(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, ReadError> {
    read_within(text, options, &Budget::new(*limits))
}

/// Reads a pattern within a budget, so that the time for reading counts towards the budget's time limit.
pub fn read_within(text: &str, options: ReadOptions, budget: &Budget) -> Result<Parsed, ReadError> {
    let (budget, mut tree) = (&budget.with_limits(within_format(budget.limits())), TreeBuilder::default());
    let scanned = scan(text, options, budget, &mut tree)?;
    let mut tree = tree.finish(scanned.root);
    if engines::dialect(Reading::split(text).0.engine).empty_round_ends_count {
        tree = tree.ending_counts_at_an_empty_round();
    }
    let regex = lower::lower(&tree, scanned.units, options.search, budget)?;
    Ok(Parsed { regex, warnings: scanned.warnings })
}

fn scan(
    text: &str,
    options: ReadOptions,
    budget: &Budget,
    tree: &mut TreeBuilder,
) -> Result<syntax::Scanned, ReadError> {
    budget.limits().admit(Limit::PatternBytes, text.len() as u64)?;
    let (reading, pattern) = Reading::split(text);
    let source = syntax::PatternText { pattern, skipped: text.len() - pattern.len(), reading, options };
    syntax::scan(source, budget, tree, None)
}

/// Finds the errors in a pattern's syntax, which is much quicker than reading it.
pub fn check_syntax(text: &str, options: ReadOptions, limits: &Limits) -> Result<(), ReadError> {
    scan(text, options, &Budget::new(within_format(limits)), &mut TreeBuilder::default()).map(drop)
}

/// Whether each of the `others` has exactly the parts that `text` has. One that cannot be read has none.
pub fn are_read_alike(text: &str, others: &[&str], options: ReadOptions, limits: &Limits) -> bool {
    // In one builder, equal meanings are equal parts.
    let (budget, mut tree) = (&Budget::new(within_format(limits)), TreeBuilder::default());
    let mut root = |text| scan(text, options, budget, &mut tree).ok().map(|scanned| scanned.root);
    let own = root(text);
    own.is_some() && others.iter().all(|other| root(other) == own)
}

/// The regex that accepts `text` and nothing else: a right-nested sequence of one-character classes.
pub(crate) fn plain_text(text: &str, limits: &Limits) -> Result<Regex, LimitExceeded> {
    let limits = &within_format(limits);
    limits.admit(Limit::PatternBytes, text.len() as u64)?;
    limits.admit(Limit::ExpandedSize, (2 * text.chars().count() as u64).saturating_sub(1))?;
    let mut builder = Builder::new(limits);
    let mut rest = None;
    for character in text.chars().rev() {
        let leaf = builder.class(points::class(&[(character.into(), u32::from(character) + 1)]));
        rest = Some(rest.map_or(leaf, |rest| builder.concat(leaf, rest)));
    }
    builder.finish(rest.unwrap_or(NodeId::BLANK))
}

/// No setting admits a pattern that a commitment cannot hold.
fn within_format(limits: &Limits) -> Limits {
    Limits { max_expanded_size: limits.max_expanded_size.min(Regex::MAX_SIZE.into()), ..*limits }
}
