//! What a pattern's owner should know before relying on an answer: likely slips, and engines that disagree.
//!
//! Nothing here changes a verdict or a proof, and a verifier never runs it.

mod blame;
mod engines;
mod slips;

use std::fmt;

pub use engines::about_engines;
pub use slips::{about_side, accepts_nothing};

use crate::pattern::{Parsed, ReadOptions, Reading};
use crate::statement::Which;

/// One warning. It never quotes a pattern or a witness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// The side that the warning is about, if it is about one.
    pub side: Option<Which>,
    /// Counts characters from the start of that side's text, directives included, from 1.
    pub column: Option<usize>,
    /// One sentence. Like a reader's warning, it gives the column if there is one.
    pub message: String,
}

impl Advice {
    fn new(side: Option<Which>, column: Option<usize>, sentence: impl fmt::Display) -> Self {
        let place = column.map(|column| format!(" (column {column})")).unwrap_or_default();
        Self { side, column, message: format!("{sentence}{place}") }
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// One side of a claim: its text, and what reading that gave.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    text: &'a str,
    options: ReadOptions,
    parsed: &'a Parsed,
}

impl<'a> Source<'a> {
    /// A side whose `text`, under these `options`, was read as `parsed`.
    pub fn new(text: &'a str, options: ReadOptions, parsed: &'a Parsed) -> Self {
        Self { text, options, parsed }
    }

    /// The reading that its directives ask for, and the pattern after them.
    fn split(&self) -> (Reading, &'a str) {
        Reading::split(self.text)
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Source(..)")
    }
}
