//! Why a proof file was not written, or not accepted.

use std::io;

use super::{FORMAT, PROTOCOL};
use crate::limits::LimitExceeded;
use crate::pattern::ReadError;
use crate::statement::Which;

/// Why a proof file was not written, or not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    #[error("this is not a proof file")]
    Foreign,
    #[error("the proof file has format version {0}, and this program reads version {FORMAT}")]
    Version(u32),
    #[error("the proof file is cut short: it has {found} bytes, and needs at least {expected}")]
    Cut { found: u64, expected: u64 },
    #[error("the proof file has trailing bytes: it has {found}, and ends after {expected}")]
    Padded { found: u64, expected: u64 },
    #[error("the proof file is damaged: {0}")]
    Damaged(&'static str),
    /// The named check failed.
    #[error("the proof is rejected, as the file was altered or its claim is not proved: the {0} failed")]
    Rejected(&'static str),
    #[error("the proof is about another reading of the {0} pattern than this program's")]
    ReadDifferently(Which),
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, ReadError),
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    #[error("a proof file needs a proof in protocol {PROTOCOL}")]
    Protocol,
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl FileError {
    /// Whether this is a proof file of a known version, and no good.
    pub fn is_rejection(&self) -> bool {
        matches!(
            self,
            Self::Cut { .. }
                | Self::Padded { .. }
                | Self::Damaged(_)
                | Self::Rejected(_)
                | Self::ReadDifferently(_)
        )
    }
}
