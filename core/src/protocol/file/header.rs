//! What comes before the proof: a preamble that fixes the file's length, then the statement, the sizes and the
//! public sides' terms.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{FORMAT, FileError};
use crate::circuit::{self, Instance, KnownSide};
use crate::statement::Statement;
use crate::zk::tagging::{Lengths, in_head};

/// As in PNG, the bytes around the name do not survive a copy as text.
const SIGNATURE: &[u8; SIGNATURE_BYTES] = b"\x89crepe proof\r\n\x1a\n";
const NAME: &[u8] = b"crepe proof";

/// How many of a file's first bytes [`has_signature`] needs.
pub const SIGNATURE_BYTES: usize = 16;

/// Whether a file that starts so is meant as a proof file, even if it was then cut or copied as text.
pub fn has_signature(start: &[u8]) -> bool {
    let start = &start[..start.len().min(SIGNATURE_BYTES)];
    (!start.is_empty() && SIGNATURE.starts_with(start))
        || start.windows(NAME.len()).any(|bytes| bytes == NAME)
}

/// In bytes, and the strings' in bits.
#[derive(Clone, Copy)]
pub struct Preamble {
    pub statement: u64,
    pub sizes: u64,
    pub terms: [u64; 2],
    pub strings: Lengths,
}

impl Preamble {
    pub const BYTES: usize = SIGNATURE_BYTES + size_of::<u32>() + 6 * size_of::<u64>();

    fn to_bytes(self) -> Vec<u8> {
        let Self { statement, sizes, terms: [left, right], strings: Lengths { tape, supplement } } = self;
        let lengths = [statement, sizes, left, right, tape, supplement].map(u64::to_le_bytes);
        [SIGNATURE.as_slice(), &FORMAT.to_le_bytes(), lengths.as_flattened()].concat()
    }

    /// Reads the first [`Self::BYTES`] of a file, or all of a shorter one, and holds them to its `length`.
    pub fn parse(start: &[u8], length: u64) -> Result<Self, FileError> {
        if !has_signature(start) {
            return Err(FileError::Foreign);
        }
        let cut = || FileError::Cut { found: length, expected: Self::BYTES as u64 };
        let (signature, rest) = start.split_first_chunk().ok_or_else(cut)?;
        if signature != SIGNATURE {
            return Err(FileError::Damaged("its first bytes have changed, as they do in a copy as text"));
        }
        let (format, rest) = rest.split_first_chunk().ok_or_else(cut)?;
        if *format != FORMAT.to_le_bytes() {
            return Err(FileError::Version(u32::from_le_bytes(*format)));
        }
        let lengths: [[u8; 8]; 6] = *rest.as_chunks().0.first_chunk().ok_or_else(cut)?;
        let [statement, sizes, left, right, tape, supplement] = lengths.map(u64::from_le_bytes);
        let preamble = Self { statement, sizes, terms: [left, right], strings: Lengths { tape, supplement } };
        match preamble.file_length().ok_or(FileError::Damaged("no proof has the lengths that it names"))? {
            expected if length < expected => Err(FileError::Cut { found: length, expected }),
            expected if length > expected => Err(FileError::Padded { found: length, expected }),
            _ => Ok(preamble),
        }
    }

    pub fn file_length(self) -> Option<u64> {
        let parts =
            [self.statement, self.sizes, self.terms[0], self.terms[1], in_head::file::length(self.strings)?];
        parts.into_iter().try_fold(Self::BYTES as u64, u64::checked_add)
    }
}

/// A file's bytes up to its body.
pub fn encode(statement: &Statement, instance: &Instance) -> (Preamble, Vec<u8>) {
    let (statement, sizes) = (json(statement), json(&instance.sizes));
    let terms = [&instance.left, &instance.right].map(terms);
    let preamble = Preamble {
        statement: statement.len() as u64,
        sizes: sizes.len() as u64,
        terms: terms.each_ref().map(|terms| terms.len() as u64),
        strings: circuit::cost(instance).lengths(),
    };
    (preamble, [preamble.to_bytes(), statement, sizes, terms.concat()].concat())
}

/// What a file holds of a side.
pub fn terms(side: &KnownSide) -> Vec<u8> {
    match side {
        KnownSide::Open(encoding) => encoding.to_bytes().to_vec(),
        KnownSide::Hidden(_) => Vec::new(),
    }
}

fn json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("a header holds only strings, numbers and booleans")
}

/// Reads only the one spelling that is written.
pub fn canonical<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    serde_json::from_slice(bytes).ok().filter(|value| json(value) == bytes)
}
