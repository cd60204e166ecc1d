//! The crate's front: one call for each step from a claim to a checked proof file.

use std::io::{Read, Seek, Write};

use crate::generator::{Verdict, settle};
use crate::limits::{Budget, Limits};
use crate::owner::{PrepareError, arrange_in, find_derivation, problem_of};
use crate::protocol::file::{self, FileError, ProofFile};
use crate::protocol::{Submission, Verified};
use crate::statement::Statement;

/// Why [`decide`], [`prove`] or [`verify`] has no answer. No message quotes a hidden pattern.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A side cannot be read, or the work has reached a limit.
    #[error(transparent)]
    Prepare(#[from] PrepareError),
    /// The file cannot be written or read, or its proof is rejected.
    #[error(transparent)]
    File(#[from] FileError),
    #[error("the proof file is about another statement")]
    OtherStatement,
}

/// Says whether the submission's claim holds, and if not, which string refutes it. It makes no proof.
pub fn decide(submission: &Submission, limits: &Limits) -> Result<Verdict<()>, Error> {
    Ok(settle(&problem_of(submission, limits)?, &Budget::new(*limits)).map_err(PrepareError::from)?)
}

/// Writes a proof file of the submission's claim to `out`, or nothing if the claim is false.
///
/// The file shows the [statement](Submission::statement) and the padded [`Sizes`](crate::Sizes) to whoever has it.
pub fn prove(submission: &Submission, limits: &Limits, out: &mut dyn Write) -> Result<Verdict<()>, Error> {
    find_derivation(submission, file::PROTOCOL, &Budget::new(*limits))?.try_map(|tables| {
        let proof = arrange_in(file::PROTOCOL, submission, &tables, limits)?;
        Ok(file::write(&proof, out, &mut |_, _| ())?)
    })
}

/// Checks that all of `file`, which may be hostile, is a proof of `statement`.
pub fn verify(file: impl Read + Seek, statement: &Statement, limits: &Limits) -> Result<Verified, Error> {
    let file = ProofFile::open(file, limits)?;
    if file.statement() != statement {
        return Err(Error::OtherStatement);
    }
    Ok(file.verify(&mut |_, _| ())?)
}
