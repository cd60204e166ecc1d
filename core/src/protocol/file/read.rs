//! Checks a proof file, which is hostile input. The cheaper a check is, the earlier it comes.

use std::io::{self, Read, Seek, SeekFrom};

use bytes::Bytes;
use sha2::{Digest as _, Sha256};

use super::channel::{Stream, over};
use super::header::{self, Preamble, canonical};
use super::{FileError, OnProgress};
use crate::circuit::{self, Instance, KnownSide, Sizes, SizesError};
use crate::limits::{Limit, Limits};
use crate::protocol::system::known_side;
use crate::protocol::{ProofSystem, Verified};
use crate::statement::{Digest, Encoding, Side, Statement, Which};
use crate::zk::tagging::Lengths;
use crate::zk::tagging::in_head::file::{Survey, Transcript};

const SIDES: [Which; 2] = [Which::Left, Which::Right];
const LONGEST_SIZES: u64 = 4096;
/// A statement's JSON without its patterns.
const STATEMENT_OVERHEAD: u64 = 512;
/// JSON spells a control character in six bytes.
const ESCAPED_BYTES: u64 = 6;

/// A proof file whose header has been read. Nothing is established until [`Self::verify`] succeeds.
#[must_use]
pub struct ProofFile<R> {
    reader: Hashing<R>,
    /// Where the body starts.
    body: u64,
    transcript: Transcript,
    limits: Limits,
    statement: Statement,
    sizes: Sizes,
    terms: [Bytes; 2],
    strings: Lengths,
}

impl<R: Read + Seek> ProofFile<R> {
    /// Reads the header of the file that is all of `reader`, and holds it to the file's length and to `limits`.
    pub fn open(reader: R, limits: &Limits) -> Result<Self, FileError> {
        Self::open_within(Transcript::default(), reader, limits)
    }

    pub(crate) fn open_within(
        mut transcript: Transcript,
        mut reader: R,
        limits: &Limits,
    ) -> Result<Self, FileError> {
        let length = reader.seek(SeekFrom::End(0))?;
        reader.rewind()?;
        let mut reader = Hashing(reader, Sha256::new());
        let mut read = |length: u64| {
            over(Stream::From(&mut reader), &mut |_, _| (), |channel| {
                transcript.read(channel, length as usize)
            })
        };
        let preamble = Preamble::parse(&read(length.min(Preamble::BYTES as u64))?, length)?;

        let longest_patterns = limits.max_pattern_bytes.saturating_mul(2 * ESCAPED_BYTES);
        if preamble.statement.saturating_sub(STATEMENT_OVERHEAD) > longest_patterns {
            return Err(limits.exceeded(Limit::PatternBytes).into());
        }
        let statement =
            canonical(&read(preamble.statement)?).ok_or(FileError::Damaged("its statement is malformed"))?;
        let sizes = (preamble.sizes <= LONGEST_SIZES).then(|| read(preamble.sizes)).transpose()?;
        let sizes =
            sizes.and_then(|json| canonical(&json)).ok_or(FileError::Damaged("its sizes are malformed"))?;
        admit(&statement, &sizes, preamble, limits)?;
        let terms = [read(preamble.terms[0])?, read(preamble.terms[1])?];

        let (body, strings) = (reader.0.stream_position()?, preamble.strings);
        Ok(Self { reader, body, transcript, limits: *limits, statement, sizes, terms, strings })
    }

    /// What the file claims to prove.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// An upper estimate of the memory that [`Self::verify`] takes. It is within the limit.
    pub fn memory_bytes(&self) -> u64 {
        ProofSystem::File.memory_bytes(&self.sizes)
    }

    /// Reads the rest twice. A file that was only damaged fails the first time, at the cost of hashing it.
    pub fn verify(self, on_progress: OnProgress) -> Result<Verified, FileError> {
        let Self { mut reader, body, transcript, limits, statement, sizes, terms, strings } = self;
        let survey = over(Stream::From(&mut reader), on_progress, |channel| {
            Survey::read(channel, transcript, strings)
        })?;
        let side = |at: usize| read_side(&statement, SIDES[at], &sizes, &terms[at], &limits);
        let instance = Instance { claim: statement.claim, left: side(0)?, right: side(1)?, sizes };

        let Hashing(mut reader, hashed) = reader;
        reader.seek(SeekFrom::Start(body))?;
        let surveyed = (survey, Digest(hashed.finalize().into()));
        over(Stream::From(&mut reader), on_progress, |channel| {
            Verified::by_file(channel, surveyed, statement, instance)
        })
    }
}

/// Sizes must fit the file's length before they are held to the limits, so that damage is not taken for a large proof.
fn admit(statement: &Statement, sizes: &Sizes, preamble: Preamble, limits: &Limits) -> Result<(), FileError> {
    let within = |limits: &Limits| {
        ProofSystem::File.admit(sizes, limits).map_err(|error| match error {
            SizesError::Limit(exceeded) => exceeded.into(),
            SizesError::Unsupported => FileError::Damaged("no proof has its sizes"),
        })
    };
    within(&Limits::NONE).map_err(|_| FileError::Damaged("no proof has its sizes"))?;
    // The cost does not depend on a public side's rows.
    let [(left, left_bytes), (right, right_bytes)] = SIDES.map(|which| {
        let shape = sizes.placement().shape(which);
        match statement.side(which) {
            Side::Committed { sha256 } => (KnownSide::Hidden(*sha256), 0),
            Side::Public { .. } => {
                let outline = Encoding { shape, root: 0, rows: Vec::new(), ranges: Vec::new() };
                (KnownSide::Open(outline), shape.body_bytes() as u64)
            }
        }
    });
    let cost = circuit::cost(&Instance { claim: statement.claim, left, right, sizes: sizes.clone() });
    if (cost.lengths(), [left_bytes, right_bytes]) != (preamble.strings, preamble.terms) {
        return Err(FileError::Damaged("its sizes do not match its length"));
    }
    for which in SIDES {
        if let Side::Public { pattern, .. } = statement.side(which) {
            limits.admit(Limit::PatternBytes, pattern.len() as u64)?;
        }
    }
    within(limits)
}

/// Reads a public side for itself. The file's `terms` serve only to bind the proof to what its maker read.
fn read_side(
    statement: &Statement,
    which: Which,
    sizes: &Sizes,
    terms: &[u8],
    limits: &Limits,
) -> Result<KnownSide, FileError> {
    let side = known_side(statement, which, limits)
        .map_err(|error| error.limit().map_or(FileError::Pattern(which, error), FileError::Limit))?;
    let KnownSide::Open(encoding) = &side else { return Ok(side) };
    let fits = encoding.shape == sizes.placement().shape(which);
    if fits && header::terms(&side) == terms { Ok(side) } else { Err(FileError::ReadDifferently(which)) }
}

/// Takes the SHA-256 of what is read, by which an attestation names the file.
struct Hashing<R>(R, Sha256);

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.update(&buffer[..length]);
        Ok(length)
    }
}
