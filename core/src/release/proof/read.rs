//! Checks a release proof, which is hostile input.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};

use super::section::Section;
use super::{
    FORMAT, NO_SUCH_RULE, OTHER_STATEMENT, PREAMBLE_BYTES, ProofError, Proved, ROW_BYTES, SIGNATURE,
    has_signature, in_rule,
};
use crate::calculus::Calculus;
use crate::protocol::Verified;
use crate::protocol::file::ProofFile;
use crate::release::{Relation, Upgrade};
use crate::statement::Digest;
use crate::work::{Stage, Work};
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::tagging::in_head::file::Transcript;

/// A release proof whose preamble has been read. It is hostile input.
pub struct ReleaseProof<R> {
    reader: R,
    preamble: [u8; PREAMBLE_BYTES],
    length: u64,
}

struct Row {
    position: u32,
    relation: Relation,
    place: Range<u64>,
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
        if let Some(format) =
            rest.first_chunk().map(|format| u32::from_le_bytes(*format)).filter(|&format| format != FORMAT)
        {
            return Err(ProofError::Version(format));
        }
        Ok(Self {
            reader,
            preamble: start.try_into().map_err(|_| ProofError::Damaged("it is cut short"))?,
            length,
        })
    }

    /// The digests of the old and the new manifest that it says it is for.
    pub fn manifests(&self) -> [Digest; 2] {
        [20, 52].map(|start| Digest(std::array::from_fn(|byte| self.preamble[start + byte])))
    }

    /// The rows, and the hash of the whole header.
    fn table(&mut self, upgrade: &Upgrade) -> Result<(Vec<Row>, blake3::Hash), ProofError> {
        let count =
            u32::from_le_bytes(std::array::from_fn(|byte| self.preamble[PREAMBLE_BYTES - 4 + byte])) as usize;
        if count > upgrade.new.rules().len() {
            return Err(NO_SUCH_RULE);
        }
        let mut end = (PREAMBLE_BYTES + ROW_BYTES * count) as u64;
        let (mut table, mut rows) = (vec![0; ROW_BYTES * count], Vec::<Row>::with_capacity(count));
        if end > self.length {
            return Err(ProofError::Damaged("it is cut short"));
        }
        self.reader.read_exact(&mut table)?;
        for &[a, b, c, d, letter, length @ ..] in table.as_chunks::<ROW_BYTES>().0 {
            let (position, start) = (u32::from_le_bytes([a, b, c, d]), end);
            let relation =
                Relation::from_letter(letter).ok_or(ProofError::Damaged("it names an unknown relation"))?;
            if upgrade.statement(position, relation).is_none()
                || rows.last().is_some_and(|last| last.position >= position)
            {
                return Err(NO_SUCH_RULE);
            }
            end = end.saturating_add(u64::from_le_bytes(length));
            rows.push(Row { position, relation, place: start..end });
        }
        if end != self.length {
            return Err(ProofError::Damaged(if end > self.length {
                "it is cut short"
            } else {
                "it has trailing bytes"
            }));
        }
        Ok((rows, blake3::Hasher::new().update(&self.preamble).update(&table).finalize()))
    }

    /// Checks every rule's proof. Each of the work's threads may take all the memory of its limits.
    ///
    /// The [module's example](crate::release) checks a release.
    pub fn check(mut self, upgrade: &Upgrade, work: &Work) -> Result<VerifiedRelease, ProofError> {
        if self.manifests() != upgrade.digests() {
            return Err(ProofError::OtherManifests(self.manifests()));
        }
        let (rows, context) = self.table(upgrade)?;
        let (reader, limits) = (Mutex::new(self.reader), &work.limits);
        let check = |Row { position, relation, place }: &Row| {
            let section = Section::new(&reader, place.clone());
            let opened =
                ProofFile::open_within(Transcript::of_rule(context.as_bytes(), *position), section, limits)?;
            if Some(opened.statement()) != upgrade.statement(*position, *relation).as_ref() {
                return Err(OTHER_STATEMENT);
            }
            opened.verify(&mut |_, _| ())
        };
        let (jobs, done, failure) = (Queue::new(rows.iter()), AtomicU64::new(0), OnceLock::new());
        let take_jobs = || {
            let mut passed = Vec::new();
            while let (None, Some(row)) = (failure.get(), jobs.take()) {
                match check(row) {
                    Ok(verified) => {
                        passed.push((row, verified));
                        work.report(
                            Stage::Checking,
                            done.fetch_add(1, Ordering::Relaxed) + 1,
                            rows.len() as u64,
                        );
                    }
                    Err(error) => drop(failure.set(in_rule(upgrade, row.position)(error))),
                }
            }
            passed
        };
        let (own, helped) = with_helpers(work.threads.saturating_sub(1), take_jobs, take_jobs);
        let passed = helped.into_iter().flatten().chain(own);
        failure.into_inner().map_or_else(|| Ok(VerifiedRelease::of(passed)), Err)
    }
}

/// Evidence that this program has checked a release proof. Only [`ReleaseProof::check`] makes one.
#[derive(Debug)]
pub struct VerifiedRelease(Proved);

impl VerifiedRelease {
    /// A row of the table counts only together with the token of its own proof.
    fn of<'a>(passed: impl Iterator<Item = (&'a Row, Verified)>) -> Self {
        let mut proved = Proved::default();
        for (row, verified) in passed {
            proved.relations.insert(row.position, row.relation);
            proved.uses_paper |= verified.sizes().calculus == Calculus::Paper;
        }
        Self(proved)
    }

    /// What the proof shows.
    pub fn into_proved(self) -> Proved {
        self.0
    }
}
