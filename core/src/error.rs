//! The error of the crate's front.

#[cfg(feature = "prover")]
use crate::limits::Stopped;
#[cfg(feature = "prover")]
use crate::pattern::PatternError;
use crate::pattern::ReadError;
#[cfg(feature = "prover")]
use crate::protocol::PrepareError;
use crate::protocol::file::FileError;
use crate::statement::Which;

/// Why a claim has no verdict, or a proof file was not accepted. No message quotes a hidden pattern.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A side cannot be read, or the work has reached a limit.
    #[cfg(feature = "prover")]
    #[error(transparent)]
    Prepare(#[from] PrepareError),
    /// The file cannot be written or read, or its proof is rejected.
    #[error(transparent)]
    File(#[from] FileError),
    /// The file names another statement than the one that it should prove.
    #[error("the proof file is about another statement")]
    OtherStatement,
    /// A side cannot be read, for a cause that [`Error::Prepare`] has no words for, such as a rule of one engine.
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, ReadError),
}

#[cfg(feature = "prover")]
impl Error {
    /// Released programs look for [`PrepareError::Pattern`], so they get that whenever it says all there is to say.
    pub(crate) fn unreadable(which: Which, error: ReadError) -> Self {
        let nearest = PatternError::from(error);
        if ReadError::from(nearest) == error {
            PrepareError::Pattern(which, nearest).into()
        } else {
            Self::Pattern(which, error)
        }
    }
}

#[cfg(feature = "prover")]
impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        Self::Prepare(stopped.into())
    }
}
