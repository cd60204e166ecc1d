//! Proof files, as a program writes and checks them.
//!
//! `CREPE_THOROUGH=1` runs every combination and flips every byte, in place of a selection.

mod front;
mod frozen;
mod honest;
mod hostile;
#[path = "../protocol/proofs.rs"]
mod proofs;

use std::io::Cursor;

use crepe_core::limits::Limits;
use crepe_core::protocol::file::{self, FileError, ProofFile};
use crepe_core::protocol::{PreparedProof, Verified};

fn write(proof: &PreparedProof) -> Vec<u8> {
    let mut bytes = Vec::new();
    file::write(proof, &mut bytes, &mut |_, _| ()).unwrap();
    bytes
}

fn verify(bytes: &[u8]) -> Result<Verified, FileError> {
    verify_within(bytes, &Limits::default())
}

fn verify_within(bytes: &[u8], limits: &Limits) -> Result<Verified, FileError> {
    ProofFile::open(Cursor::new(bytes), limits)?.verify(&mut |_, _| ())
}

/// Where the lengths start, after the signature and the version.
const LENGTHS: usize = 20;

fn length_at(bytes: &[u8], field: usize) -> usize {
    u64::from_le_bytes(*bytes[LENGTHS + 8 * field..].first_chunk().unwrap()) as usize
}

/// Where the tape's corrections lie, and the supplement's.
fn corrections(bytes: &[u8]) -> [std::ops::Range<usize>; 2] {
    let header = LENGTHS + 48 + (0..4).map(|field| length_at(bytes, field)).sum::<usize>();
    let [tape, supplement] =
        [4, 5].map(|field| 240 * (length_at(bytes, field).div_ceil(128) + 1).next_multiple_of(4));
    let (first, second) = (header + 64, header + 64 + tape + 32);
    [first..first + tape, second..second + supplement]
}
