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
    /// The file does not start like a proof file.
    #[error("this is not a proof file")]
    Foreign,
    /// The file has this version of the format, which this build cannot read.
    #[error("the proof file has format version {0}, and this program reads version {FORMAT}")]
    Version(u32),
    /// The file is shorter than its header says.
    #[error("the proof file is cut short: it has {found} bytes, and needs at least {expected}")]
    Cut {
        /// The file's length in bytes.
        found: u64,
        /// The least length that it needs.
        expected: u64,
    },
    /// The file is longer than its header says.
    #[error("the proof file has trailing bytes: it has {found}, and ends after {expected}")]
    Padded {
        /// The file's length in bytes.
        found: u64,
        /// The length that it should have.
        expected: u64,
    },
    /// The header contradicts itself, for the reason given.
    #[error("the proof file is damaged: {0}")]
    Damaged(&'static str),
    /// The named check failed.
    #[error("the proof is rejected, as the file was altered or its claim is not proved: the {0} failed")]
    Rejected(&'static str),
    /// The file's maker read this public side as another pattern than this build does.
    #[error("the proof is about another reading of the {0} pattern than this program's")]
    ReadDifferently(Which),
    /// This public side cannot be read.
    #[error("the {0} pattern cannot be read: {1}")]
    Pattern(Which, ReadError),
    /// The proof is larger than the limits allow.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// The proof was prepared for a run whose circuit a file cannot hold.
    #[error("a proof file needs a proof in protocol {PROTOCOL}")]
    Protocol,
    /// Reading or writing failed.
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
