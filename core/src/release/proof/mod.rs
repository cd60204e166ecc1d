//! A release proof: a table of rules and relations, and a proof file for each that is bound to all of the table.

mod read;
mod section;
#[cfg(test)]
mod tests;
#[cfg(feature = "prover")]
mod write;

use std::io;

pub use read::{ReleaseProof, VerifiedRelease};
#[cfg(feature = "prover")]
pub use write::{RuleProof, write};

use super::{Relations, Upgrade};
use crate::protocol::file::FileError;
use crate::statement::Digest;

const SIGNATURE: &[u8; 16] = b"\x89crepe rules\r\n\x1a\n";
const FORMAT: u32 = 1;
/// The signature, the format, two digests and the number of rows.
const PREAMBLE_BYTES: usize = 16 + 4 + 64 + 4;
/// A position, a relation and a length.
const ROW_BYTES: usize = 4 + 1 + 8;

/// Whether a file that starts so is meant as a release proof.
pub fn has_signature(start: &[u8]) -> bool {
    start[..start.len().min(SIGNATURE.len())].windows(11).any(|bytes| *bytes == SIGNATURE[1..12])
}

/// Why a release proof was not written, or not accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProofError {
    /// The file does not start like a release proof.
    #[error("this is not a release proof")]
    Foreign,
    /// The file has this version of the format, which this build cannot read.
    #[error("the release proof has format version {0}, and this program reads version {FORMAT}")]
    Version(u32),
    /// The file's table contradicts the file or the manifests, for the reason given.
    #[error("the release proof is damaged: {0}")]
    Damaged(&'static str),
    /// The file is for the manifests with these digests.
    #[error("the proof is for other manifests: from {} to {}", .0[0], .0[1])]
    OtherManifests([Digest; 2]),
    /// One rule's proof is at fault.
    #[error("rule {id}: {error}")]
    Rule {
        /// The rule's id in the new manifest.
        id: String,
        /// What is wrong with its proof.
        error: FileError,
    },
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

fn in_rule(upgrade: &Upgrade, position: u32) -> impl Fn(FileError) -> ProofError {
    move |error| match error {
        FileError::Io(error) => error.into(),
        _ => ProofError::Rule { id: upgrade.new.rules()[position as usize].id.clone(), error },
    }
}

const OTHER_STATEMENT: FileError = FileError::Damaged("it is about other commitments than the manifests'");
const NO_SUCH_RULE: ProofError =
    ProofError::Damaged("its table does not list changed rules, each once and in order");

/// What is taken as proved of one step from a release to another. Anyone can make one, for example from an
/// attestation. Only a [`VerifiedRelease`] shows that the proofs were checked here.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proved {
    /// The relation of each pattern that has a proof.
    pub relations: Relations,
    /// Some proof is in the paper's calculus, which the Coq proof of soundness does not cover.
    pub uses_paper: bool,
}

impl Proved {
    /// Takes these relations as proved, on the caller's word.
    pub fn new(relations: Relations, uses_paper: bool) -> Self {
        Self { relations, uses_paper }
    }
}
