//! A proof that waited in storage runs like a fresh one, and a damaged one is refused.

use crepe_core::protocol::{PreparedProof, StoredProofError, Submission, Version};
use crepe_core::statement::{Claim, Side, Statement, Which};

use crate::honest::assert_attested;
use crate::paths::Path;
use crate::{CALCULI, VERSIONS, encode, hidden, prepared_in, public, submission};

/// The proof of a prover that replays the tape of `proof` through the circuit of `statement`.
pub fn relabelled(proof: &PreparedProof, statement: &Statement) -> PreparedProof {
    let bytes = proof.to_bytes();
    let (version, length) = (&bytes[..4], u64::from_le_bytes(bytes[4..12].try_into().unwrap()));
    let (header, tape) = bytes[12..bytes.len() - blake3::OUT_LEN].split_at(length as usize);
    let mut header: serde_json::Value = serde_json::from_slice(header).unwrap();
    header["statement"] = serde_json::to_value(statement).unwrap();
    let header = serde_json::to_vec(&header).unwrap();
    let body = [&(header.len() as u64).to_le_bytes(), &header[..], tape].concat();

    let mut checksum = blake3::Hasher::new_derive_key(match proof.version() {
        Version::V1 => "crepe v1 stored proof checksum",
        _ => "crepe v2 stored tape checksum",
    });
    checksum.update(&body);
    for which in [Which::Left, Which::Right] {
        if let Side::Public { pattern, options } = statement.side(which) {
            checksum.update(&encode(statement.claim, which, pattern, *options).to_bytes());
        }
    }
    PreparedProof::from_bytes(&[version, &body, checksum.finalize().as_bytes()].concat()).unwrap()
}

#[test]
fn a_stored_proof_is_attested() {
    let plain = submission(Claim::Equal, hidden("(a*a)*"), public("a*"));
    let small = VERSIONS.map(|version| {
        CALCULI.map(|calculus| prepared_in(version, &Submission { calculus, ..plain.clone() }))
    });
    for proof in small.into_iter().flatten().chain([Path::ByOt.proof("(a*a)*")]) {
        let restored = PreparedProof::from_bytes(&proof.to_bytes()).unwrap();
        assert_eq!((restored.statement(), restored.step_count()), (proof.statement(), proof.step_count()));
        assert_eq!(restored.to_bytes(), proof.to_bytes());
        assert_attested(&restored);
        assert_attested(&relabelled(&proof, proof.statement()));
    }
}

fn of_each_version() -> [Vec<u8>; 2] {
    let plain = submission(Claim::Equal, public("(a*a)*"), public("a*"));
    VERSIONS.map(|version| prepared_in(version, &plain).to_bytes().to_vec())
}

#[test]
fn a_stored_proof_of_another_version_or_length_is_refused() {
    for bytes in of_each_version() {
        let error = |bytes: &[u8]| PreparedProof::from_bytes(bytes).unwrap_err();
        assert_eq!(error(&[&[bytes[0] ^ 0x80], &bytes[1..]].concat()), StoredProofError::Outdated);
        assert_eq!(error(&[&bytes[..], &[0]].concat()), StoredProofError::Corrupt);
        assert_eq!(error(&[&bytes[..4], &[0xFF; 8], &bytes[12..]].concat()), StoredProofError::Corrupt);
        for length in (0..bytes.len()).filter(|length| *length < 600 || length % 97 == 0) {
            assert_eq!(error(&bytes[..length]), StoredProofError::Corrupt);
        }
    }
}

#[test]
fn a_stored_proof_with_a_flipped_bit_is_refused() {
    for bytes in of_each_version() {
        for position in (4..bytes.len()).filter(|position| *position < 600 || position % 97 == 0) {
            let mut damaged = bytes.clone();
            damaged[position] ^= 1 << (position % 8);
            assert_eq!(PreparedProof::from_bytes(&damaged).unwrap_err(), StoredProofError::Corrupt);
        }
    }
}
