//! A proof that waited in storage runs like a fresh one, and a damaged one is refused.

use crepe_core::protocol::{PreparedProof, StoredProofError, Submission};
use crepe_core::statement::{Claim, Side, Statement, Which};

use crate::honest::assert_attested;
use crate::{CALCULI, encode, hidden, prepared, public, submission};

/// The proof of a prover that replays the tape of `proof` through the circuit of `statement`.
pub fn relabelled(proof: &PreparedProof, statement: &Statement) -> PreparedProof {
    let bytes = proof.to_bytes();
    let (version, length) = (&bytes[..4], u64::from_le_bytes(bytes[4..12].try_into().unwrap()));
    let (header, tape) = bytes[12..bytes.len() - blake3::OUT_LEN].split_at(length as usize);
    let mut header: serde_json::Value = serde_json::from_slice(header).unwrap();
    header["statement"] = serde_json::to_value(statement).unwrap();
    let header = serde_json::to_vec(&header).unwrap();
    let body = [&(header.len() as u64).to_le_bytes(), &header[..], tape].concat();

    let mut checksum =
        blake3::Hasher::new_derive_key(&format!("crepe v{} stored proof checksum", proof.version()));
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
    for calculus in CALCULI {
        let proof =
            prepared(&Submission { calculus, ..submission(Claim::Equal, hidden("(a*a)*"), public("a*")) });
        let restored = PreparedProof::from_bytes(&proof.to_bytes()).unwrap();
        assert_eq!((restored.statement(), restored.step_count()), (proof.statement(), proof.step_count()));
        assert_eq!(restored.to_bytes(), proof.to_bytes());
        assert_attested(&restored);
        assert_attested(&relabelled(&proof, proof.statement()));
    }
}

#[test]
fn a_stored_proof_of_another_version_or_length_is_refused() {
    let bytes = prepared(&submission(Claim::Equal, public("(a*a)*"), public("a*"))).to_bytes();
    let error = |bytes: &[u8]| PreparedProof::from_bytes(bytes).unwrap_err();
    assert_eq!(error(&[&[bytes[0] ^ 0x80], &bytes[1..]].concat()), StoredProofError::Outdated);
    assert_eq!(error(&[&bytes[..], &[0]].concat()), StoredProofError::Corrupt);
    assert_eq!(error(&[&bytes[..4], &[0xFF; 8], &bytes[12..]].concat()), StoredProofError::Corrupt);
    for length in (0..bytes.len()).filter(|length| *length < 600 || length % 97 == 0) {
        assert_eq!(error(&bytes[..length]), StoredProofError::Corrupt);
    }
}

#[test]
fn a_stored_proof_with_a_flipped_bit_is_refused() {
    let bytes = prepared(&submission(Claim::Equal, public("(a*a)*"), public("a*"))).to_bytes();
    for position in (4..bytes.len()).filter(|position| *position < 600 || position % 97 == 0) {
        let mut damaged = bytes.to_vec();
        damaged[position] ^= 1 << (position % 8);
        assert_eq!(PreparedProof::from_bytes(&damaged).unwrap_err(), StoredProofError::Corrupt);
    }
}
