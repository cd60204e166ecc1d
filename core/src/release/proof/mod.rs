//! A release proof: the relation of each changed pattern, and proofs that are bound to all of those.
//!
//! Version 1 has a proof file for each pattern. Version 2 has *sections*, each of which is a succinct proof of many
//! patterns or, for a pattern that is too large for that, a proof file.

#[cfg(feature = "prover")]
mod append;
mod contents;
mod read;
mod section;
#[cfg(test)]
mod tests;
mod window;
#[cfg(feature = "prover")]
mod write;

use std::io;

#[cfg(feature = "prover")]
pub(crate) use append::{Piece, SectionWriter};
pub use read::{ReleaseProof, VerifiedRelease};
pub(crate) use section::Row;
#[cfg(feature = "prover")]
pub(crate) use write::check_openings;
#[cfg(feature = "prover")]
pub use write::{RuleProof, write};

use super::{Relations, Upgrade};
use crate::limits::LimitExceeded;
use crate::protocol::file::FileError;
use crate::statement::Digest;

const SIGNATURE: &[u8; 16] = b"\x89crepe rules\r\n\x1a\n";
/// The signature, the format's version and two digests.
const PREAMBLE_BYTES: usize = 16 + 4 + 64;

/// The versions of the format.
#[derive(Clone, Copy)]
enum Format {
    FileForEachRule = 1,
    Sections = 2,
}

impl Format {
    const ALL: [Self; 2] = [Self::FileForEachRule, Self::Sections];

    #[cfg(feature = "prover")]
    fn preamble(self, upgrade: &Upgrade) -> Vec<u8> {
        let [old, new] = upgrade.digests();
        [&SIGNATURE[..], &(self as u32).to_le_bytes(), &old.0, &new.0].concat()
    }
}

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
    #[error("the release proof has format version {0}, and this program reads versions 1 and 2")]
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
    /// A succinct proof of several rules is at fault.
    #[error("shard {number}, which starts at rule {first_id}, is rejected: {cause}")]
    Shard {
        /// Which shard of the file it is, counted from 1.
        number: usize,
        /// The id of its first rule in the new manifest.
        first_id: String,
        /// What is wrong with its proof.
        cause: String,
    },
    /// The limits leave no room to check a shard.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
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

/// The `rows` are those of the shard with this `number`, and there is at least one.
fn in_shard(upgrade: &Upgrade, number: usize, rows: &[Row], cause: impl ToString) -> ProofError {
    let first_id = upgrade.new.rules()[rows[0].position as usize].id.clone();
    ProofError::Shard { number, first_id, cause: cause.to_string() }
}

const CUT_SHORT: ProofError = ProofError::Damaged("it is cut short");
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
