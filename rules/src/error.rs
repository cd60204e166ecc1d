use crepe_core::release::{ProofError, ReleaseError};

use crate::{PatternError, Place};

/// Why a file cannot be read. It never holds a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not in the format that it was read as.
    #[error("{place}: {cause}")]
    Syntax { place: Place, cause: String },
    /// Two rules have one id.
    #[error("the id {id:?} is used twice: at {first} and at {second}")]
    RepeatedId { id: String, first: Place, second: Place },
    /// The set has more rules than [`Options::max_rules`](crate::Options::max_rules).
    #[error("there are more than {limit} rules")]
    TooManyRules { limit: usize },
    /// Values nest deeper than [`Options::max_depth`](crate::Options::max_depth).
    #[error("{place}: values are nested more than {limit} deep")]
    TooDeep { place: Place, limit: usize },
    /// Aliases or long keys multiply the file past
    /// [`Options::max_expansion`](crate::Options::max_expansion).
    #[error("{place}: aliases or repeated names add more than {limit} bytes to the file")]
    TooMuchExpansion { place: Place, limit: usize },
}

/// Why a comparison, or a step of a release, cannot be done. It never holds a pattern's text.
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
    /// A proof cannot be written, cannot be read, or is rejected.
    #[error("{error}")]
    Proof {
        /// Which proof of a chain it is, counted from 0.
        step: usize,
        /// What is wrong with it.
        error: ProofError,
    },
    /// A proof's two manifests were given newest first.
    #[error("the proof is for these manifests in the other order")]
    OtherOrder {
        /// Which proof of a chain it is, counted from 0.
        step: usize,
    },
}

impl From<Error> for JobError {
    fn from(error: Error) -> Self {
        Self::Rules(Box::new(error))
    }
}
