//! Why a pattern was not read, with the causes that [`SyntaxErrorKind`] has no name for.

use std::fmt;

use super::{Engine, PatternError, SyntaxError, SyntaxErrorKind};
use crate::limits::LimitExceeded;

/// Why a pattern was not read. It never quotes the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError(Failure);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Failure {
    Syntax { column: usize, cause: Cause, engine: Option<Engine> },
    Limit(LimitExceeded),
}

/// What is wrong at one place in a pattern. Each variant holds the nearest [`SyntaxErrorKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Kind(SyntaxErrorKind),
    /// The engine itself rejects the feature with this name.
    Rejected(&'static str, SyntaxErrorKind),
    /// Any other cause, as a whole message.
    Other(&'static str, SyntaxErrorKind),
}

impl Cause {
    pub const GRAPHEME: Self =
        Self::Other("the grapheme cluster \\X is not supported", SyntaxErrorKind::Grapheme);
}

impl From<SyntaxErrorKind> for Cause {
    fn from(kind: SyntaxErrorKind) -> Self {
        Self::Kind(kind)
    }
}

impl ReadError {
    /// Counts characters from the start of the text, directives included, from 1. A limit has no column.
    pub fn column(&self) -> Option<usize> {
        match self.0 {
            Failure::Syntax { column, .. } => Some(column),
            Failure::Limit(_) => None,
        }
    }

    /// The message, without the column.
    pub fn cause(&self) -> String {
        match self.0 {
            Failure::Limit(exceeded) => exceeded.to_string(),
            Failure::Syntax { cause, engine, .. } => match (cause, engine) {
                (Cause::Rejected(feature, _), Some(engine)) => format!("{engine} does not accept {feature}"),
                (Cause::Rejected(feature, _), None) => format!("{feature} is not supported"),
                (Cause::Kind(kind), Some(engine)) => format!("as {engine} reads it, {kind}"),
                (Cause::Kind(kind), None) => kind.to_string(),
                (Cause::Other(message, _), _) => message.into(),
            },
        }
    }

    /// The limit that was passed, if that is the cause.
    pub fn limit(&self) -> Option<LimitExceeded> {
        match self.0 {
            Failure::Syntax { .. } => None,
            Failure::Limit(exceeded) => Some(exceeded),
        }
    }

    /// Whether the engine itself refuses the pattern. Other errors are about what Crêpe can read.
    pub fn is_invalid(&self) -> bool {
        use SyntaxErrorKind::{
            Backreference, Callout, CharacterName, CodeUnit, Conditional, LocaleFlag, PreviousMatchAnchor,
            Recursion, Verb,
        };
        match self.0 {
            Failure::Syntax { cause: Cause::Rejected(..), .. } => true,
            Failure::Syntax { cause: Cause::Kind(kind), .. } => !matches!(
                kind,
                Backreference
                    | Callout
                    | CharacterName
                    | CodeUnit
                    | Conditional
                    | LocaleFlag
                    | PreviousMatchAnchor
                    | Recursion
                    | Verb
            ),
            Failure::Syntax { cause: Cause::Other(..), .. } | Failure::Limit(_) => false,
        }
    }

    pub(super) fn syntax(column: usize, cause: Cause, engine: Option<Engine>) -> Self {
        Self(Failure::Syntax { column, cause, engine })
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause())?;
        self.column().map_or(Ok(()), |column| write!(f, " (column {column})"))
    }
}

impl std::error::Error for ReadError {}

impl From<LimitExceeded> for ReadError {
    fn from(exceeded: LimitExceeded) -> Self {
        Self(Failure::Limit(exceeded))
    }
}

impl From<PatternError> for ReadError {
    fn from(error: PatternError) -> Self {
        match error {
            PatternError::Syntax(SyntaxError { column, kind }) => Self::syntax(column, kind.into(), None),
            PatternError::Limit(exceeded) => exceeded.into(),
        }
    }
}

impl From<ReadError> for PatternError {
    fn from(error: ReadError) -> Self {
        match error.0 {
            Failure::Syntax { column, cause, .. } => {
                let (Cause::Kind(kind) | Cause::Rejected(_, kind) | Cause::Other(_, kind)) = cause;
                SyntaxError { column, kind }.into()
            }
            Failure::Limit(exceeded) => exceeded.into(),
        }
    }
}
