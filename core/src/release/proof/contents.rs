//! Reads what a release proof says that it proves, and where each proof lies. The file is hostile input.

use std::collections::BTreeSet;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::section::{Context, Row, Subject};
use super::{CUT_SHORT, Format, NO_SUCH_RULE, PREAMBLE_BYTES, ProofError};
use crate::release::Upgrade;

/// One proof within the file.
pub struct Listed {
    pub subject: Subject,
    /// The hash that the proof is bound to.
    pub context: Context,
    pub place: Range<u64>,
}

/// Reads on through a file of a known length.
struct Scanner<'a, R> {
    reader: &'a mut R,
    upgrade: &'a Upgrade<'a>,
    position: u64,
    length: u64,
    /// The patterns that have had a row. None may have two, which also bounds the rows by the manifest.
    listed: BTreeSet<u32>,
}

pub fn read(
    reader: &mut (impl Read + Seek),
    (format, preamble, length): (Format, &[u8; PREAMBLE_BYTES], u64),
    upgrade: &Upgrade,
) -> Result<Vec<Listed>, ProofError> {
    let position = reader.seek(SeekFrom::Start(PREAMBLE_BYTES as u64))?;
    let mut scanner = Scanner { reader, upgrade, position, length, listed: BTreeSet::new() };
    let proofs = match format {
        Format::FileForEachRule => scanner.table(preamble)?,
        Format::Sections => scanner.sections(preamble)?,
    };
    if scanner.position < length { Err(ProofError::Damaged("it has trailing bytes")) } else { Ok(proofs) }
}

impl<R: Read + Seek> Scanner<'_, R> {
    /// Passes over so many bytes, without moving the reader, and says where they are.
    fn pass(&mut self, bytes: u64) -> Result<Range<u64>, ProofError> {
        let start = self.position;
        self.position = start.checked_add(bytes).filter(|&end| end <= self.length).ok_or(CUT_SHORT)?;
        Ok(start..self.position)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], ProofError> {
        let mut bytes = [0; N];
        self.pass(N as u64)?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The number of rows that follow.
    fn count(&mut self) -> Result<u32, ProofError> {
        let count = u32::from_le_bytes(self.bytes()?);
        if count as usize > self.upgrade.new.rules().len() { Err(NO_SUCH_RULE) } else { Ok(count) }
    }

    fn row(&mut self, after: Option<&Row>) -> Result<Row, ProofError> {
        let row = Row::read(self.bytes()?, self.upgrade)?;
        let rises = after.is_none_or(|before| before.position < row.position);
        if rises && self.listed.insert(row.position) { Ok(row) } else { Err(NO_SUCH_RULE) }
    }

    /// Version 1 lists every row with its proof's length, and binds each proof to that whole table.
    fn table(&mut self, preamble: &[u8]) -> Result<Vec<Listed>, ProofError> {
        let (count, mut hash, mut rows) = (self.count()?, blake3::Hasher::new(), Vec::<(Row, u64)>::new());
        hash.update(preamble).update(&count.to_le_bytes());
        for _ in 0..count {
            let (row, length) = (self.row(rows.last().map(|(row, _)| row))?, self.bytes()?);
            hash.update(&row.to_bytes()).update(&length);
            rows.push((row, u64::from_le_bytes(length)));
        }
        let context = Context(hash.finalize().into());
        let list =
            |(row, length)| Ok(Listed { subject: Subject::Rule(row), context, place: self.pass(length)? });
        rows.into_iter().map(list).collect()
    }

    fn sections(&mut self, preamble: &[u8]) -> Result<Vec<Listed>, ProofError> {
        let (mut context, mut sections) = (Context::of_preamble(preamble), Vec::new());
        loop {
            let (subject, is_last) = match self.bytes()? {
                [last @ 0..=1, Subject::SHARD] => (self.shard()?, last == 1),
                [last @ 0..=1, Subject::RULE] => (Subject::Rule(self.row(None)?), last == 1),
                _ => return Err(ProofError::Damaged("it has a section of an unknown kind")),
            };
            context = context.after(&subject.header(is_last));
            let length = u64::from_le_bytes(self.bytes()?);
            sections.push(Listed { subject, context, place: self.pass(length)? });
            if is_last {
                return Ok(sections);
            }
            self.reader.seek(SeekFrom::Start(self.position))?;
        }
    }

    fn shard(&mut self) -> Result<Subject, ProofError> {
        let (log_heights, mut rows) = (self.bytes()?.into(), Vec::new());
        for _ in 0..self.count()? {
            rows.push(self.row(rows.last())?);
        }
        if rows.is_empty() { Err(NO_SUCH_RULE) } else { Ok(Subject::Shard { log_heights, rows }) }
    }
}
