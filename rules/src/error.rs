//! Why a file cannot be read, and why a job on what was read cannot be done.

use crepe_core::release::{ProofError, ReleaseError};

use crate::{PatternError, Place};

/// Why a file cannot be read. It never holds a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not in the format that it was read as.
    #[error("{place}: {cause}")]
    Syntax {
        /// Where the mistake is.
        place: Place,
        /// What it is.
        cause: String,
    },
    /// Two rules have one id.
    #[error("the id {id:?} is used twice: at {first} and at {second}")]
    RepeatedId {
        /// The id.
        id: String,
        /// Where the first rule stands.
        first: Place,
        /// Where the second stands.
        second: Place,
    },
    /// The set has more rules than [`FileOptions::max_rules`](crate::FileOptions::max_rules).
    #[error("there are more than {limit} rules")]
    TooManyRules {
        /// The most rules that were allowed.
        limit: usize,
    },
    /// Values nest deeper than [`FileOptions::max_depth`](crate::FileOptions::max_depth).
    #[error("{place}: values are nested more than {limit} deep")]
    TooDeep {
        /// Where the limit was passed.
        place: Place,
        /// The greatest depth that was allowed.
        limit: usize,
    },
    /// Aliases or long keys multiply the file past
    /// [`FileOptions::max_expansion`](crate::FileOptions::max_expansion).
    #[error("{place}: aliases or repeated names add more than {limit} bytes to the file")]
    TooMuchExpansion {
        /// Where the limit was passed.
        place: Place,
        /// The most bytes that could be added.
        limit: usize,
    },
}

impl Error {
    pub(crate) fn syntax(file: &str, line: Option<usize>, cause: impl Into<String>) -> Self {
        Self::Syntax { place: Place { file: file.to_owned(), line, column: None }, cause: cause.into() }
    }
}

/// Why a set cannot be compared, sealed, proved or audited. It never holds a pattern's text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// Two rules ended up with one id.
    #[error(transparent)]
    Rules(Box<Error>),
    /// A line makes no sense. It may be a rule, which a release must not leave out.
    #[error(transparent)]
    Garbled(Box<PatternError>),
    /// There is nothing to seal.
    #[error("the set holds no rules")]
    NoRules,
    /// [`LoadOptions::is_version_1`](crate::LoadOptions::is_version_1) was not as this job needs it.
    #[error("the rules were loaded for another version of the manifest")]
    OtherVersion,
    /// The manifests or the secrets do not go together, or pass a limit.
    #[error(transparent)]
    Release(#[from] ReleaseError),
    /// The proof cannot be written.
    #[error(transparent)]
    Proof(#[from] ProofError),
}

impl From<Error> for JobError {
    fn from(error: Error) -> Self {
        Self::Rules(Box::new(error))
    }
}
