//! Errors and warnings about one pattern, placed in its file. None of them quotes the pattern.

use std::fmt;

use crepe_core::{LimitExceeded, ReadError, Stopped};

use crate::{Place, Problem};

/// Why one pattern cannot be compared or committed to.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Its file does not give its whole text, or its product would not take it.
    #[error(transparent)]
    Problem(Problem),
    /// Its text is no regex that Crêpe can read.
    #[error("{}", .0.cause())]
    Syntax(ReadError),
    /// It is too large to read or to commit to.
    #[error(transparent)]
    Limit(LimitExceeded),
    /// Its comparison did not finish.
    #[error(transparent)]
    Stopped(Stopped),
    /// Its two versions are about different kinds of text.
    #[error("one version is about bytes and the other about characters; --bytes reads both as bytes")]
    OtherTexts,
}

/// What is wrong with one pattern, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatternError {
    /// The place of its rule.
    pub place: Place,
    /// For a syntax error: the character of the pattern, as its file has it, counted from 1.
    pub column: Option<usize>,
    /// What is wrong.
    pub cause: Cause,
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)?;
        self.column.map_or(Ok(()), |column| write!(f, " (column {column})"))
    }
}

impl std::error::Error for PatternError {}

/// A likely slip in a pattern that could be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatternWarning {
    /// The place of its rule.
    pub place: Place,
    /// One sentence, with the column if there is one.
    pub message: String,
}

impl fmt::Display for PatternWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}
