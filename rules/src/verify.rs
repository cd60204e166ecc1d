//! Checks a release proof, or a chain of them. It needs no secret.

use std::io::{Read, Seek};

use crepe_core::Work;
use crepe_core::release::{
    Manifest, ProofError, Proved, Relations, ReleaseError, ReleaseProof, Upgrade, from_first_to_last,
};

use crate::Report;

/// What the proofs of a chain of releases show.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verified {
    /// From the first release to the last.
    pub report: Report,
    /// From each release to the next.
    pub steps: Vec<Report>,
}

/// Why the proofs of a chain of releases show nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The manifests do not go together, or there is not one proof for each step.
    #[error(transparent)]
    Release(#[from] ReleaseError),
    /// A proof cannot be read, or is rejected.
    #[error("{error}")]
    Proof {
        /// Which proof of the chain it is, counted from 0.
        step: usize,
        /// What is wrong with it.
        error: ProofError,
    },
    /// A proof's two manifests were given newest first.
    #[error("the proof is for these manifests in the other order")]
    OtherOrder {
        /// Which proof of the chain it is, counted from 0.
        step: usize,
    },
}

/// Checks the proof between each two of `manifests`, which come oldest first. A proof is hostile input.
///
/// ```
/// use std::fs::{self, File};
///
/// use crepe_rules::{Manifest, VerifyError, Work, verify};
///
/// # std::env::set_current_dir("tests/whole_rules/samples")?;
/// let old = Manifest::from_json(&fs::read("old.json")?)?;
/// let new = Manifest::from_json(&fs::read("new.json")?)?;
/// let verified = verify(&[old.clone(), new.clone()], [File::open("old-new.proof")?], &Work::default())?;
/// assert!(verified.report.rows.iter().any(|row| row.is_notable()));
///
/// let backwards = verify(&[new, old], [File::open("old-new.proof")?], &Work::default());
/// assert!(matches!(backwards, Err(VerifyError::OtherOrder { step: 0 })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn verify<R: Read + Seek + Send>(
    manifests: &[Manifest],
    proofs: impl IntoIterator<Item = R>,
    work: &Work,
) -> Result<Verified, VerifyError> {
    let mut proofs = proofs.into_iter();
    let check = |(step, (pair, proof)): (usize, (&[Manifest], R))| {
        let (in_step, [old, new]) = (|error| VerifyError::Proof { step, error }, [&pair[0], &pair[1]]);
        let proof = ReleaseProof::open(proof).map_err(in_step)?;
        if old != new && proof.manifests() == [new.digest(), old.digest()] {
            return Err(VerifyError::OtherOrder { step });
        }
        Ok(proof.check(&Upgrade::new(old, new)?, work).map_err(in_step)?.into_proved())
    };
    let mut proved =
        manifests.windows(2).zip(&mut proofs).enumerate().map(check).collect::<Result<Vec<_>, _>>()?;
    // A proof too many must not go unnoticed.
    proved.extend(proofs.next().map(|_| Proved::default()));
    report_on(manifests, &proved)
}

/// What follows for a chain of releases if this much is `proved` of each step. It checks no proof, so it is for a
/// caller that has another reason to believe them, such as a verifier's attestation.
pub fn report_on(manifests: &[Manifest], proved: &[Proved]) -> Result<Verified, VerifyError> {
    let relations: Vec<Relations> = proved.iter().map(|step| step.relations.clone()).collect();
    let (rows, coverage) = from_first_to_last(manifests, &relations)?;
    let mut report = Report::new(rows, coverage, &manifests[proved.len()]);
    report.uses_paper = proved.iter().any(|step| step.uses_paper);
    let step = |(pair, proved): (&[Manifest], &Proved)| {
        let report = Report::of_step(&Upgrade::new(&pair[0], &pair[1])?, &pair[1], &proved.relations);
        Ok(Report { uses_paper: proved.uses_paper, ..report })
    };
    Ok(Verified {
        report,
        steps: manifests.windows(2).zip(proved).map(step).collect::<Result<_, VerifyError>>()?,
    })
}
