//! What a shard refuses to be about, and real proofs of true and false rows.

use super::*;
use crate::calculus::Calculus::Paper;
use crate::stark::{MAX_HEIGHT, MIN_HEIGHT, Rejection};

#[test]
fn a_shard_takes_only_claims_about_two_committed_patterns() {
    let takes = |statement| Shard::new(&[statement], [MIN_HEIGHT; 3].into()).is_some();
    let [equal, subset, member] =
        [Claim::Equal, Claim::Subset, Claim::Member].map(|claim| statement(&problem(claim, "a", "a")));
    let public = Side::Public { pattern: "a".into(), options: Default::default() };
    assert!(takes(equal.clone()) && takes(subset) && !takes(member));
    assert!(!takes(Statement { left: public.clone(), ..equal.clone() }));
    assert!(!takes(Statement { right: public, ..equal }));
}

#[test]
fn a_shard_has_a_claim_and_a_row_for_each_side() {
    let statement = statement(&problem(Claim::Equal, "a", "a"));
    let takes = |count| Shard::new(&vec![statement.clone(); count], [MIN_HEIGHT; 3].into()).is_some();
    assert_eq!([0, 1, MIN_HEIGHT / 2, MIN_HEIGHT / 2 + 1].map(takes), [false, true, true, false]);
}

#[test]
fn each_height_is_a_power_of_two_within_the_limits() {
    let statements = [statement(&problem(Claim::Equal, "a", "a"))];
    for table in 0..3 {
        let takes = |height| {
            let mut heights = [MIN_HEIGHT; 3];
            heights[table] = height;
            Shard::new(&statements, heights.into()).is_some()
        };
        assert_eq!([MIN_HEIGHT, MAX_HEIGHT].map(takes), [true; 2]);
        assert_eq!([0, MIN_HEIGHT / 2, 3 * MIN_HEIGHT, 2 * MAX_HEIGHT].map(takes), [false; 4]);
    }
}

fn prove(statements: &[Statement], proofs: &[&Derivation]) -> (Shard, Vec<u8>) {
    let shard = Shard::new(statements, heights(proofs)).unwrap();
    let bytes = shard.prove(&[1; 32], witnesses(proofs), 1, &|_| ());
    (shard, bytes)
}

#[test]
fn a_proof_passes_for_its_own_claims_and_context_only() {
    let proofs =
        [&proof(Claim::Equal, "(a*a)*", "a*"), &proof(Claim::Subset, "key_[0-9a-f]{8}", "[_-z0-9]+")];
    let mut statements = proofs.map(|proof| statement(&proof.problem));
    let (shard, bytes) = prove(&statements, &proofs);
    assert!(bytes.len() <= shard.max_proof_bytes());
    assert!(shard.verify(&[1; 32], &bytes).is_ok());
    assert!(shard.verify(&[2; 32], &bytes).is_err());
    statements[1].claim = Claim::Equal;
    assert!(Shard::new(&statements, heights(&proofs)).unwrap().verify(&[1; 32], &bytes).is_err());
}

#[test]
fn a_proper_proof_of_false_rows_is_rejected() {
    let verdict = |statement, proof: &Derivation| {
        let (shard, bytes) = prove(&[statement], &[proof]);
        shard.verify(&[1; 32], &bytes).err()
    };
    let of_its_own = |case: Case| verdict(statement(&case.proof.problem), &case.proof);
    let mut two_children = Case::open("a", "a", Graph);
    two_children.add_term(Row::new(Tag::Star, TermId::BLANK, TermId::BLANK));
    assert_eq!(of_its_own(two_children), Some(Rejection::Constraint));
    assert_eq!(of_its_own(unproved(Graph)), Some(Rejection::Lookup));
    assert!(of_its_own(Case::open("a", "a", Paper)).is_some());
    let a_is_b = statement(&problem(Claim::Equal, "a", "b"));
    assert_eq!(verdict(a_is_b, &proof(Claim::Equal, "a", "a")), Some(Rejection::Lookup));
}
