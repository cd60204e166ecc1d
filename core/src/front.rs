//! One call for each step from a claim to a checked proof file.

use std::io::{Read, Seek};

use crate::error::Error;
use crate::limits::Limits;
use crate::protocol::Verified;
use crate::protocol::file::ProofFile;
use crate::statement::Statement;
#[cfg(feature = "prover")]
use crate::{
    generator::Verdict,
    limits::Budget,
    protocol::{ProofSystem, Submission, file},
};

/// Says whether the submission's claim holds, and if not, which string refutes it. It makes no proof.
///
/// ```
/// use crepe_core::{Claim, Input, Limits, Submission, Verdict};
///
/// let public = |pattern: &str| Input::Public { pattern: pattern.into(), options: Default::default() };
/// let submission = Submission::new(Claim::Subset, public("[0-9]{4}"), public(r"\d+"));
/// assert_eq!(crepe_core::decide(&submission, &Limits::default())?, Verdict::Holds(()));
/// # Ok::<(), crepe_core::Error>(())
/// ```
#[cfg(feature = "prover")]
pub fn decide(submission: &Submission, limits: &Limits) -> Result<Verdict<()>, Error> {
    let budget = Budget::new(*limits);
    Ok(submission.problem(&budget)?.decide(&budget)?)
}

/// Writes a proof file of the submission's claim to `out`, or nothing if the claim is false.
///
/// The file shows the [statement](Submission::statement) and the padded [`Sizes`](crate::Sizes) to whoever has it.
///
/// ```
/// use crepe_core::{Claim, Input, Limits, Submission, Verdict};
///
/// let public = |pattern: &str| Input::Public { pattern: pattern.into(), options: Default::default() };
/// let (submission, mut file) = (Submission::new(Claim::Equal, public("a+"), public("aa*")), Vec::new());
/// assert_eq!(crepe_core::prove(&submission, &Limits::default(), &mut file)?, Verdict::Holds(()));
/// assert!(crepe_core::file::has_signature(&file));
/// # Ok::<(), crepe_core::Error>(())
/// ```
#[cfg(feature = "prover")]
pub fn prove(
    submission: &Submission,
    limits: &Limits,
    out: &mut dyn std::io::Write,
) -> Result<Verdict<()>, Error> {
    submission.derive(ProofSystem::File, &Budget::new(*limits))?.try_map(|derivation| {
        let proof = ProofSystem::File.prepare(submission, &derivation, limits)?;
        Ok(file::write(&proof, out, &mut |_, _| ())?)
    })
}

/// Checks that all of `file`, which may be hostile, is a proof of `statement`.
///
/// ```
/// use std::io::Cursor;
///
/// use crepe_core::{Claim, Error, Limits, Statement};
/// # let public = |pattern: &str| crepe_core::Input::Public { pattern: pattern.into(), options: Default::default() };
/// # let (submission, mut file) = (crepe_core::Submission::new(Claim::Subset, public("a"), public("a*")), Vec::new());
/// # crepe_core::prove(&submission, &Limits::default(), &mut file)?;
/// # let statement = submission.statement();
///
/// let verified = crepe_core::verify(Cursor::new(&file), &statement, &Limits::default())?;
/// assert_eq!(verified.statement().claim, Claim::Subset);
///
/// let stronger = Statement { claim: Claim::Equal, ..statement };
/// let refusal = crepe_core::verify(Cursor::new(&file), &stronger, &Limits::default());
/// assert!(matches!(refusal, Err(Error::OtherStatement)));
/// # Ok::<(), Error>(())
/// ```
pub fn verify(file: impl Read + Seek, statement: &Statement, limits: &Limits) -> Result<Verified, Error> {
    let file = ProofFile::open(file, limits)?;
    if file.statement() != statement {
        return Err(Error::OtherStatement);
    }
    Ok(file.verify(&mut |_, _| ())?)
}
