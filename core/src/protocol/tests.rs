//! A stored proof is replayed unseen, so it must be refused unless it is still true.

use super::{PreparedProof, Version};

/// Of a member claim with a hidden left side, under protocol version 1.
const FROZEN: &[u8] = include_bytes!("stored-v1.bin");

#[test]
fn a_frozen_proof_is_still_true() {
    let proof = PreparedProof::from_bytes(FROZEN).unwrap();
    assert_eq!(proof.version(), Version::V1);
    assert!(proof.satisfies_circuit(), "the circuit of protocol 1 has changed");
}
