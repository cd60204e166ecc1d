//! A release proof: a table of rules and relations, and a proof file for each that is bound to all of the table.

#[cfg(test)]
mod tests;

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Relation, Relations, Upgrade};
use crate::calculus::Calculus;
use crate::limits::Limits;
use crate::protocol::PreparedProof;
use crate::protocol::file::{self, FileError, OnProgress, ProofFile};
use crate::statement::Digest;
use crate::work::{Progress, Stage, Work};
use crate::zk::cores::{Queue, with_helpers};
use crate::zk::tagging::in_head::file::Transcript;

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

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProofError {
    #[error("this is not a release proof")]
    Foreign,
    #[error("the release proof has format version {0}, and this program reads version {FORMAT}")]
    Version(u32),
    #[error("the release proof is damaged: {0}")]
    Damaged(&'static str),
    #[error("the proof is for other manifests: from {} to {}", .0[0], .0[1])]
    OtherManifests([Digest; 2]),
    #[error("rule {id}: {error}")]
    Rule { id: String, error: FileError },
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The proof of one rule, which is at this position in the new manifest.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuleProof {
    pub position: u32,
    pub relation: Relation,
    pub proof: PreparedProof,
}

impl RuleProof {
    pub fn new(position: u32, relation: Relation, proof: PreparedProof) -> Self {
        Self { position, relation, proof }
    }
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

/// Returns the file's length. The order of `proofs` does not show in it.
pub fn write(
    upgrade: &Upgrade,
    proofs: &[RuleProof],
    out: &mut dyn Write,
    on_progress: OnProgress,
) -> Result<u64, ProofError> {
    let mut proofs: Vec<&RuleProof> = proofs.iter().collect();
    proofs.sort_by_key(|rule| rule.position);
    let [old, new] = upgrade.digests();
    let mut header =
        [&SIGNATURE[..], &FORMAT.to_le_bytes(), &old.0, &new.0, &(proofs.len() as u32).to_le_bytes()]
            .concat();
    let mut length = (PREAMBLE_BYTES + ROW_BYTES * proofs.len()) as u64;
    for (row, RuleProof { position, relation, proof }) in proofs.iter().enumerate() {
        let is_new = row == 0 || proofs[row - 1].position != *position;
        let statement = upgrade.statement(*position, *relation).filter(|_| is_new).ok_or(NO_SUCH_RULE)?;
        let bytes = if statement == *proof.statement() { file::length(proof) } else { Err(OTHER_STATEMENT) };
        let bytes = bytes.map_err(in_rule(upgrade, *position))?;
        header.extend([&position.to_le_bytes()[..], &[relation.letter()], &bytes.to_le_bytes()].concat());
        length += bytes;
    }
    out.write_all(&header)?;
    let context = blake3::hash(&header);
    for (done, rule) in (1..).zip(&proofs) {
        let transcript = Transcript::of_rule(context.as_bytes(), rule.position);
        file::write_within(transcript, &rule.proof, out, &mut |_, _| ())
            .map_err(in_rule(upgrade, rule.position))?;
        on_progress(done, proofs.len() as u64);
    }
    Ok(length)
}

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

    /// Checks every rule's proof, on up to so many `threads`, each of which may take the memory of `limits`.
    pub fn verify(
        self,
        upgrade: &Upgrade,
        limits: &Limits,
        threads: usize,
        on_progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<Relations, ProofError> {
        let report = |progress: Progress| on_progress(progress.done, progress.total);
        Ok(self.check(upgrade, &Work::new(*limits, threads, &report))?.relations)
    }

    /// The same, and says in which calculus the proofs are.
    pub fn check(mut self, upgrade: &Upgrade, work: &Work) -> Result<Proved, ProofError> {
        let (limits, uses_paper) = (&work.limits, AtomicBool::new(false));
        if self.manifests() != upgrade.digests() {
            return Err(ProofError::OtherManifests(self.manifests()));
        }
        let (rows, context) = self.table(upgrade)?;
        let reader = Mutex::new(self.reader);
        let check = |Row { position, relation, place }: &Row| {
            let section = Section { reader: &reader, place: place.clone(), position: 0 };
            let opened =
                ProofFile::open_within(Transcript::of_rule(context.as_bytes(), *position), section, limits)?;
            if Some(opened.statement()) != upgrade.statement(*position, *relation).as_ref() {
                return Err(OTHER_STATEMENT);
            }
            let calculus = opened.verify(&mut |_, _| ())?.sizes().calculus;
            uses_paper.fetch_or(calculus == Calculus::Paper, Ordering::Relaxed);
            Ok(())
        };
        let (jobs, done, failure) = (Queue::new(rows.iter()), AtomicU64::new(0), OnceLock::new());
        let take_jobs = || {
            while let (None, Some(row)) = (failure.get(), jobs.take()) {
                match check(row) {
                    Ok(()) => {
                        work.report(
                            Stage::Checking,
                            done.fetch_add(1, Ordering::Relaxed) + 1,
                            rows.len() as u64,
                        );
                    }
                    Err(error) => drop(failure.set(in_rule(upgrade, row.position)(error))),
                }
            }
        };
        with_helpers(work.threads.saturating_sub(1), take_jobs, take_jobs);
        let relations = rows.iter().map(|row| (row.position, row.relation)).collect();
        failure.into_inner().map_or(Ok(Proved::new(relations, uses_paper.into_inner())), Err)
    }
}

/// What has been proved of one step from a release to another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proved {
    pub relations: Relations,
    /// Some proof is in the paper's calculus, which the Coq proof of soundness does not cover.
    pub uses_paper: bool,
}

impl Proved {
    pub fn new(relations: Relations, uses_paper: bool) -> Self {
        Self { relations, uses_paper }
    }
}

/// Part of a file that several threads read.
struct Section<'a, R> {
    reader: &'a Mutex<R>,
    place: Range<u64>,
    position: u64,
}

impl<R: Read + Seek> Read for Section<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (start, mut reader) = (
            self.place.start.saturating_add(self.position),
            self.reader.lock().unwrap_or_else(PoisonError::into_inner),
        );
        reader.seek(SeekFrom::Start(start))?;
        let length = reader.by_ref().take(self.place.end.saturating_sub(start)).read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl<R> Seek for Section<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, by) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::End(by) => (self.place.end - self.place.start, by),
            SeekFrom::Current(by) => (self.position, by),
        };
        self.position = from.checked_add_signed(by).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
