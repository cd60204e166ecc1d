use sha2::{Digest, Sha256};

use super::*;
use crate::v1::backend::{Cheat, Recorder};
use crate::v1::gadgets::sha256::assert_digest;

struct Preimage {
    header: [u8; 64],
    message: Vec<u8>,
    digest: [u8; 32],
}

impl Preimage {
    fn of_length(length: usize) -> Self {
        let bytes: Vec<u8> = (0..64 + length).map(|index| (index * 151 + length) as u8).collect();
        let (header, message) = bytes.split_first_chunk().unwrap();
        Self { header: *header, message: message.into(), digest: Sha256::digest(&bytes).into() }
    }
}

impl Circuit for Preimage {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut bits = Vec::new();
        for &byte in &self.message {
            bits.extend(commit(b, byte.into(), 8)?);
        }
        assert_digest(b, CHECK, &self.header, &bits, &self.digest)
    }
}

#[test]
fn digests_match_sha2_around_every_padding_boundary() {
    for length in [0, 1, 54, 55, 56, 57, 63, 64, 65, 119, 120, 200] {
        let circuit = Preimage::of_length(length);
        assert_accepted(&circuit);
        assert_eq!(circuit.count().taped_bits() as usize, 8 * length + 22_696 * (length + 9).div_ceil(64));
    }
}

#[test]
fn another_message_or_header_or_digest_is_caught() {
    let changes: [fn(&mut Preimage); 4] = [
        |circuit| circuit.message[39] ^= 0x80,
        |circuit| circuit.header[0] ^= 1,
        |circuit| circuit.digest[0] ^= 0x80,
        |circuit| circuit.digest[31] ^= 1,
    ];
    for change in changes {
        let mut forged = Preimage::of_length(40);
        change(&mut forged);
        assert_caught_by(CHECK, &forged, &forged.record());
    }
}

#[test]
fn each_bit_of_the_digest_counts() {
    let mut circuit = Preimage::of_length(3);
    let tape = circuit.record();
    for bit in 0..256 {
        circuit.digest[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(circuit.failures(&tape), [CHECK], "bit {bit}");
        circuit.digest[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn a_flipped_gate_is_caught() {
    let circuit = Preimage::of_length(40);
    let mut tape = circuit.record();
    for position in (0..tape.len()).rev().step_by(997) {
        tape.flip(position);
        assert_caught_by(CHECK, &circuit, &tape);
        tape.flip(position);
    }
}

/// The tape of a prover who flips these bits and carries on, and the digest that it comes to.
fn forge(length: usize, flips: &[u64]) -> (Preimage, Tape) {
    let (mut circuit, mut recorder) =
        (Preimage { digest: [0; 32], ..Preimage::of_length(length) }, Recorder::new());
    let mut cheat = Cheat::new(&mut recorder).flipping(flips);
    circuit.run(&mut cheat).unwrap();
    circuit.digest = std::array::from_fn(|byte| (cheat.asserted[byte / 4] as u32).to_be_bytes()[byte % 4]);
    (circuit, recorder.into_tape())
}

/// It claims the digest that follows from its lie, so only the gate itself can tell.
#[test]
fn a_prover_who_flips_one_gate_and_carries_on_is_caught() {
    let (honest, tape) = forge(0, &[]);
    assert_eq!((honest.digest, &tape), (Preimage::of_length(0).digest, &honest.record()));
    // Every place of each adder and each choice comes up in several rounds.
    for position in (0..tape.len()).step_by(7) {
        let (forged, tape) = forge(0, &[position]);
        assert_eq!(forged.failures(&tape), [CHECK], "bit {position}");
    }
    // The first carry, and the first bit of the first choice, which follows three adders.
    for position in [0, 3 * 31] {
        let (forged, tape) = forge(0, &[position]);
        assert_ne!(forged.digest, honest.digest);
        assert_caught_by(CHECK, &forged, &tape);
    }
}

#[test]
fn each_committed_bit_and_each_digest_word_has_a_constraint() {
    let counts = Preimage::of_length(0).count();
    assert_eq!(counts.constraints(), counts.taped_bits() + 8);
}
