//! Errors and warnings about one pattern, placed in its file. None of them quotes the pattern.

use std::fmt;

use crepe_core::advice::Advice;
use crepe_core::limits::{LimitExceeded, Limits, Stopped};
use crepe_core::pattern::{self, Parsed, ReadError};
use crepe_core::release::Fault;

use crate::draft::DraftPattern;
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

impl DraftPattern {
    pub(crate) fn read(&self, limits: &Limits) -> Result<Parsed, PatternError> {
        match self.problem() {
            Some(problem) => Err(problem),
            None => pattern::read(&self.sealed.pattern, self.sealed.options, limits)
                .map_err(|error| self.unreadable(error)),
        }
    }

    pub(crate) fn problem(&self) -> Option<PatternError> {
        Some(self.error(Cause::Problem(self.written.problem.clone()?)))
    }

    pub(crate) fn error(&self, cause: Cause) -> PatternError {
        PatternError { place: self.written.place.clone(), column: None, cause }
    }

    fn unreadable(&self, error: ReadError) -> PatternError {
        let column = error.column().and_then(|column| self.columns.in_file(column));
        PatternError { column, ..self.error(error.limit().map_or(Cause::Syntax(error), Cause::Limit)) }
    }

    /// Why the pattern was sealed as text.
    pub(crate) fn unread(&self, fault: &Fault) -> Option<PatternError> {
        match fault {
            Fault::Unreadable(error) => Some(self.unreadable(*error)),
            Fault::Limit(exceeded) => Some(self.error(Cause::Limit(*exceeded))),
            _ => self.problem(),
        }
    }

    pub(crate) fn warning(&self, Advice { mut message, column, .. }: Advice) -> PatternWarning {
        if let Some(read) = column {
            let written = self.columns.in_file(read).map(|column| format!(" (column {column})"));
            message = message.replace(&format!(" (column {read})"), &written.unwrap_or_default());
        }
        PatternWarning { place: self.written.place.clone(), message }
    }
}
