use std::io::{self, Read, Seek, SeekFrom};

use crepe_core::limits::{Limit, Limits};
use crepe_core::protocol::file::{FileError, ProofFile};
use crepe_core::protocol::{Padding, Submission};
use crepe_core::statement::Claim;

use crate::proofs::*;
use crate::{LENGTHS, corrections, verify, verify_within, write};

fn sample() -> Vec<u8> {
    write(&prepared(&submission(Claim::Equal, hidden("(a*a)*"), public("a*"))))
}

#[test]
fn a_flipped_bit_anywhere_is_rejected() {
    let mut bytes = sample();
    let corrections = corrections(&bytes);
    for at in 0..bytes.len() {
        let bits = match corrections.iter().find(|range| range.contains(&at)) {
            _ if at < corrections[0].start => 0..8,
            Some(range) if !thorough() && at % 53 != 0 && at != range.start && at + 1 != range.end => {
                continue;
            }
            _ => at % 8..at % 8 + 1,
        };
        for bit in bits {
            bytes[at] ^= 1 << bit;
            let error = verify(&bytes).expect_err("a changed file passed");
            let is_unknown = at < LENGTHS && matches!(error, FileError::Foreign | FileError::Version(_));
            assert!(error.is_rejection() || is_unknown, "bit {bit} of byte {at}: {error}");
            bytes[at] ^= 1 << bit;
        }
    }
    verify(&bytes).unwrap();
}

#[test]
fn a_cut_or_padded_file_is_told_by_its_length() {
    let bytes = sample();
    let whole = bytes.len() as u64;
    for length in (1..100).chain([1000, bytes.len() - 2400, bytes.len() - 1]) {
        let needed = if length < 68 { 68 } else { whole };
        let outcome = verify(&bytes[..length]);
        assert!(
            matches!(outcome, Err(FileError::Cut { found, expected }) if (found, expected) == (length as u64, needed))
        );
    }
    for tail in [b"\0".as_slice(), b"\n", &bytes] {
        let outcome = verify(&[&bytes, tail].concat());
        assert!(matches!(outcome, Err(FileError::Padded { expected, .. }) if expected == whole));
    }
}

#[test]
fn a_foreign_file_an_unknown_version_and_a_copy_as_text_are_named() {
    for foreign in [b"".as_slice(), b"{}", b"\x89PNG\r\n\x1a\n", &[0; 1000]] {
        assert!(matches!(verify(foreign), Err(FileError::Foreign)));
    }
    let mut bytes = sample();
    let unix: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
    for text in [unix, String::from_utf8_lossy(&bytes).into_owned().into_bytes()] {
        assert!(verify(&text).unwrap_err().to_string().contains("copy as text"));
    }
    bytes[LENGTHS - 4] = 2;
    // Whatever follows the version may mean something else in a later one.
    for length in [LENGTHS, bytes.len()] {
        let message = verify(&bytes[..length]).unwrap_err().to_string();
        assert_eq!(message, "the proof file has format version 2, and this program reads version 1");
    }
}

#[test]
fn a_proof_beyond_a_limit_names_it() {
    let (bytes, roomy) = (sample(), Limits::default());
    let long = format!("a*{}", "(?:)".repeat(200));
    let long = write(&prepared(&submission(Claim::Equal, public("a*"), public(&long))));
    let many = Submission {
        padding: Padding { steps: 600, ..Padding::default() },
        ..submission(Claim::Equal, public("a"), public("a"))
    };
    for (bytes, limits, limit) in [
        (&bytes, Limits { max_memory_mib: 1, ..roomy }, Limit::MemoryMib),
        (&bytes, Limits { max_pattern_bytes: 1, ..roomy }, Limit::PatternBytes),
        (&long, Limits { max_pattern_bytes: 2, ..roomy }, Limit::PatternBytes),
        (&write(&prepared(&many)), Limits { max_steps: 256, ..roomy }, Limit::Steps),
    ] {
        let outcome = verify_within(bytes, &limits);
        assert!(matches!(outcome, Err(FileError::Limit(exceeded)) if exceeded.limit == limit), "{outcome:?}");
    }
}

/// Its first bytes, and then zeros up to any length.
struct Sparse {
    start: Vec<u8>,
    length: u64,
    position: u64,
}

impl Read for Sparse {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(self.position + (buffer.len() as u64) < 1 << 16, "the refusal is not quick");
        let start = self.start.get(self.position as usize..).unwrap_or_default();
        self.position += buffer.len() as u64;
        start.chain(io::repeat(0)).read_exact(buffer).map(|()| buffer.len())
    }
}

impl Seek for Sparse {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::End(_) => self.length,
            SeekFrom::Current(_) => self.position,
        };
        Ok(self.position)
    }
}

/// Each file is as long as its preamble says.
#[test]
fn a_huge_part_is_refused_before_it_is_read_or_allocated() {
    let bytes = sample();
    for field in 0..6 {
        for extra in [1 << 30, 1 << 40, 1 << 62] {
            let mut start = bytes.clone();
            let named = crate::length_at(&bytes, field) as u64 + extra;
            start[LENGTHS + 8 * field..][..8].copy_from_slice(&named.to_le_bytes());
            let length = bytes.len() as u64 + if field < 4 { extra } else { extra / 128 * 240 };
            let allocated = allocation_counter::measure(|| {
                let opened = ProofFile::open(Sparse { start, length, position: 0 }, &Limits::default());
                assert!(
                    matches!(opened, Err(FileError::Damaged(_) | FileError::Limit(_))),
                    "{field} {extra}"
                );
            });
            assert!(allocated.bytes_max < 4 << 20);
        }
    }
}
