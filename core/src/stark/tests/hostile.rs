//! No change to a proof passes, and none causes a panic or a large allocation.

use p3_field::PrimeField32;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::stark::encoding::Proof;
use crate::stark::salted::Paths;

const HEIGHTS: [usize; 2] = [256, 1024];

/// The first root is followed by a field element.
const FIRST_NUMBER: usize = 32;

#[test]
fn a_change_to_any_byte_is_rejected() {
    let (example, rng) = (Example::new(), &mut StdRng::seed_from_u64(1));
    let tables = example.tables(&HEIGHTS);
    let mut proof = proof_of(&tables, traces(&tables, 5));
    let step = if std::env::var_os("CREPE_THOROUGH").is_some() { 1 } else { 997 };
    for place in (0..proof.len()).step_by(step) {
        let bit = 1 << rng.random_range(0..8);
        proof[place] ^= bit;
        assert!(verify(&CONTEXT, &tables, &proof).is_err(), "byte {place}");
        proof[place] ^= bit;
    }
    assert_eq!(verify(&CONTEXT, &tables, &proof), Ok(()));
}

#[test]
fn a_proof_has_only_one_encoding() {
    let example = Example::new();
    let tables = example.tables(&HEIGHTS);
    let mut proof = proof_of(&tables, traces(&tables, 5));
    assert_eq!(verify(&CONTEXT, &tables, &[&proof[..], &[0]].concat()), Err(Rejection::TrailingBytes));
    for length in [0, 1, FIRST_NUMBER + 3, proof.len() / 2, proof.len() - 1] {
        assert_eq!(verify(&CONTEXT, &tables, &proof[..length]), Err(Rejection::Truncated));
    }
    let number = proof[FIRST_NUMBER..].first_chunk_mut().unwrap();
    *number = (u32::from_le_bytes(*number) + Val::ORDER_U32).to_le_bytes();
    assert_eq!(verify(&CONTEXT, &tables, &proof), Err(Rejection::OutOfRange));
}

/// Each of these stops Plonky3's transcript at another place, and it panics if it is dropped without being closed.
#[test]
fn a_wrong_nonce_in_any_round_is_rejected() {
    let example = Example::new();
    let tables = example.tables(&HEIGHTS);
    let bytes = proof_of(&tables, traces(&tables, 5));
    for round in 0..4 + encoding::log_arities(&tables).len() {
        let mut proof = encoding::read(&tables, &bytes).unwrap();
        let fri = &mut proof.opening_proof.1;
        let once = [&mut proof.ood_pow_witness, &mut fri.batch_pow_witness, &mut fri.query_pow_witness];
        let nonces = proof.lookup_pow_witness.iter_mut().chain(once).chain(&mut fri.commit_pow_witnesses);
        *Vec::from_iter(nonces)[round] += Val::ONE;
        assert_eq!(verify(&CONTEXT, &tables, &encoding::write(&tables, proof)), Err(Rejection::Opening));
    }
}

fn openings(proof: &mut Proof) -> Vec<&mut Paths> {
    let fri = &mut proof.opening_proof.1;
    let inputs = fri.input_openings.iter_mut().map(|tree| &mut tree.opening_proof);
    inputs.chain(fri.commit_phase_openings.iter_mut().map(|round| &mut round.opening_proof)).collect()
}

/// These changes leave the transcript as it is, so only the trees can catch them.
#[test]
fn each_tree_holds_its_salts_and_hashes() {
    let example = Example::new();
    let tables = example.tables(&HEIGHTS);
    let bytes = proof_of(&tables, traces(&tables, 5));
    let changes: [&dyn Fn(&mut Paths); 5] = [
        &|(salts, _)| salts[parameters::QUERIES - 1][4] += Val::ONE,
        &|(_, paths)| paths.sibling_hashes[0][0] ^= 1,
        &|(_, paths)| paths.sibling_hashes.push([0; 32]),
        &|(_, paths)| _ = paths.sibling_hashes.pop(),
        &|(_, paths)| paths.sibling_hashes.clear(),
    ];
    for tree in 0..4 + encoding::log_arities(&tables).len() {
        for change in changes {
            let mut proof = encoding::read(&tables, &bytes).unwrap();
            change(openings(&mut proof)[tree]);
            assert_eq!(verify(&CONTEXT, &tables, &encoding::write(&tables, proof)), Err(Rejection::Opening));
        }
    }
}

#[test]
fn checking_takes_a_small_multiple_of_the_longest_proof_in_memory() {
    let example = Example::new();
    let tables = example.tables(&HEIGHTS);
    let (honest, longest) = (proof_of(&tables, traces(&tables, 5)), max_proof_bytes(&tables));
    // A blank proof ends with the number of hashes in its last opening.
    let blank = encoding::write(&tables, encoding::blank(&tables));
    let too_many_hashes = [&blank[..blank.len() - 2], &[0xff; 2]].concat();
    for (bytes, expected) in [
        (honest, Ok(())),
        (blank, Err(Rejection::Opening)),
        (too_many_hashes, Err(Rejection::OutOfRange)),
        (vec![0xff; longest], Err(Rejection::OutOfRange)),
    ] {
        let used = allocation_counter::measure(|| assert_eq!(verify(&CONTEXT, &tables, &bytes), expected));
        assert!(used.bytes_max < 4 * longest as u64, "{} of {longest}", used.bytes_max);
    }
}
