//! Constructors for the messages of `files.proto`, which may gain fields, and a proof file's errors as failures.

use crepe_core::{FileError, PreparedProof};

use prost::bytes::Bytes;

use crate::v1::{
    AttestFileRequest, AttestFileResponse, Attestation, Failure, Progress, ProofFileSummary, Reason,
    WriteProofFileRequest, WriteProofFileResponse,
};

/// The most of a file that one message holds.
pub const MAX_PIECE_BYTES: usize = 1 << 20;

impl WriteProofFileRequest {
    pub fn new(submission_id: impl Into<String>) -> Self {
        Self { submission_id: submission_id.into() }
    }
}

impl WriteProofFileResponse {
    pub fn summary_of(proof: &PreparedProof, bytes: u64) -> Self {
        let leaked_json = serde_json::to_string(proof.sizes()).expect("sizes hold only names and numbers");
        let summary = ProofFileSummary { bytes, leaked_json };
        Self { summary: Some(summary), ..Self::default() }
    }

    pub fn piece(data: impl Into<Bytes>) -> Self {
        Self { data: data.into(), ..Self::default() }
    }

    pub fn progress(done: u64, total: u64) -> Self {
        Self { progress: Some(Progress { done, total }), ..Self::default() }
    }
}

impl AttestFileRequest {
    pub fn piece(data: impl Into<Bytes>) -> Self {
        Self { data: data.into(), ..Self::default() }
    }
}

/// The caller has the statement in its file, and it may be longer than a message can be.
impl From<Attestation> for AttestFileResponse {
    fn from(record: Attestation) -> Self {
        Self { attestation: Some(Attestation { statement: None, ..record }) }
    }
}

/// A reader or a writer may fail with a [`Failure`] inside its error, which is passed on.
impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Limit(exceeded) => exceeded.into(),
            FileError::Pattern(which, error) => Self::from(error).on(which),
            FileError::Io(error) => error.downcast().unwrap_or_else(|error| {
                Self::new(Reason::Internal, format!("a proof file cannot be stored or read: {error}"))
            }),
            _ if error.is_rejection() => Self::new(Reason::Rejected, error.to_string()),
            _ => Self::bad_input(error.to_string()),
        }
    }
}
