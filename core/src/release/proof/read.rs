//! Checks a release proof, which is hostile input.

use std::io::{Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use super::contents::{self, Listed};
use super::section::{Row, Subject, shard_of};
use super::window::Window;
use super::{
    CUT_SHORT, Format, OTHER_STATEMENT, PREAMBLE_BYTES, ProofError, Proved, SIGNATURE, has_signature,
    in_rule, in_shard,
};
use crate::calculus::Calculus;
use crate::limits::{Limit, Limits};
use crate::protocol::Verified;
use crate::protocol::file::ProofFile;
use crate::release::Upgrade;
use crate::statement::Digest;
use crate::succinct::VerifiedShard;
use crate::work::{Stage, Work};
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::tagging::in_head::file::Transcript;

/// Checking a shard takes at most this many times the memory of its longest proof, whatever its heights are.
const SHARD_MEMORY_FACTOR: usize = 16;

/// A release proof whose preamble has been read. It is hostile input.
pub struct ReleaseProof<R> {
    reader: R,
    format: Format,
    preamble: [u8; PREAMBLE_BYTES],
    length: u64,
}

/// The token of one proof within the file.
enum Passed {
    File(Verified),
    Shard(VerifiedShard),
}

impl<R: Read + Seek + Send> ReleaseProof<R> {
    /// Reads the preamble of the file that is all of `reader`. Nothing is established until [`Self::check`] succeeds.
    pub fn open(mut reader: R) -> Result<Self, ProofError> {
        let (length, mut start) = (reader.seek(SeekFrom::End(0))?, Vec::new());
        reader.rewind()?;
        reader.by_ref().take(PREAMBLE_BYTES as u64).read_to_end(&mut start)?;
        if !has_signature(&start) {
            return Err(ProofError::Foreign);
        }
        let rest = start
            .strip_prefix(SIGNATURE)
            .ok_or(ProofError::Damaged("its first bytes have changed, as in a copy as text"))?;
        let version = u32::from_le_bytes(*rest.first_chunk().ok_or(CUT_SHORT)?);
        let format = Format::ALL.into_iter().find(|&format| format as u32 == version);
        let format = format.ok_or(ProofError::Version(version))?;
        Ok(Self { reader, format, preamble: start.try_into().map_err(|_| CUT_SHORT)?, length })
    }

    /// The digests of the old and the new manifest that it says it is for.
    pub fn manifests(&self) -> [Digest; 2] {
        [20, 52].map(|start| Digest(std::array::from_fn(|byte| self.preamble[start + byte])))
    }

    /// Checks every rule's proof. Each of the work's threads may take all the memory of its limits.
    ///
    /// The [module's example](crate::release) checks a release.
    pub fn check(mut self, upgrade: &Upgrade, work: &Work) -> Result<VerifiedRelease, ProofError> {
        if self.manifests() != upgrade.digests() {
            return Err(ProofError::OtherManifests(self.manifests()));
        }
        let proofs = contents::read(&mut self.reader, (self.format, &self.preamble, self.length), upgrade)?;
        let total: usize = proofs.iter().map(|proof| proof.subject.rows().len()).sum();
        let shard_numbers = proofs.iter().scan(0, |shards, proof| {
            *shards += usize::from(matches!(proof.subject, Subject::Shard { .. }));
            Some(*shards)
        });
        let (reader, jobs) = (Mutex::new(self.reader), Queue::new(proofs.iter().zip(shard_numbers)));
        let (done, failure) = (AtomicU64::new(0), OnceLock::new());
        let take_jobs = || {
            let mut passed = Vec::new();
            while let (None, Some((proof, shard_number))) = (failure.get(), jobs.take()) {
                match check_one(&reader, proof, shard_number, upgrade, &work.limits) {
                    Ok(token) => {
                        let rows = proof.subject.rows();
                        passed.push((rows, token));
                        let before = done.fetch_add(rows.len() as u64, Ordering::Relaxed);
                        work.report(Stage::Checking, before + rows.len() as u64, total as u64);
                    }
                    Err(error) => drop(failure.set(error)),
                }
            }
            passed
        };
        let (own, helped) =
            with_helpers(work.threads.min(proofs.len()).saturating_sub(1), take_jobs, take_jobs);
        let passed = helped.into_iter().flatten().chain(own);
        failure.into_inner().map_or_else(|| Ok(VerifiedRelease::of(passed)), Err)
    }
}

fn check_one(
    reader: &Mutex<impl Read + Seek>,
    Listed { subject, context, place }: &Listed,
    shard_number: usize,
    upgrade: &Upgrade,
    limits: &Limits,
) -> Result<Passed, ProofError> {
    let window = Window::new(reader, place.clone());
    match subject {
        Subject::Rule(row) => {
            let (transcript, in_rule) =
                (Transcript::of_rule(&context.0, row.position), in_rule(upgrade, row.position));
            let opened = ProofFile::open_within(transcript, window, limits).map_err(&in_rule)?;
            if *opened.statement() != row.statement(upgrade)? {
                return Err(in_rule(OTHER_STATEMENT));
            }
            opened.verify(&mut |_, _| ()).map(Passed::File).map_err(in_rule)
        }
        Subject::Shard { log_heights, rows } => {
            let shard = shard_of(upgrade, *log_heights, rows)?;
            let (most_bytes, mut proof) = (shard.max_proof_bytes(), Vec::new());
            limits.admit(Limit::MemoryMib, (SHARD_MEMORY_FACTOR * most_bytes).div_ceil(1 << 20) as u64)?;
            // One byte more than any proof has is enough to reject a longer one.
            window.take(most_bytes as u64 + 1).read_to_end(&mut proof)?;
            let verified = shard.verify(&context.0, &proof);
            verified.map(Passed::Shard).map_err(|cause| in_shard(upgrade, shard_number, rows, cause))
        }
    }
}

/// Evidence that this program has checked a release proof. Only [`ReleaseProof::check`] makes one.
#[derive(Debug)]
pub struct VerifiedRelease(Proved);

impl VerifiedRelease {
    /// A row of the table counts only together with the token of its own proof.
    fn of<'a>(passed: impl Iterator<Item = (&'a [Row], Passed)>) -> Self {
        let mut proved = Proved::default();
        for (rows, token) in passed {
            proved.relations.extend(rows.iter().map(|row| (row.position, row.relation)));
            proved.uses_paper |=
                matches!(token, Passed::File(file) if file.sizes().calculus == Calculus::Paper);
        }
        Self(proved)
    }

    /// What the proof shows.
    pub fn into_proved(self) -> Proved {
        self.0
    }
}
