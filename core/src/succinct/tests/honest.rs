//! True claims pass.

use super::*;

fn some_claims() -> Vec<Witness> {
    vec![
        witness(Claim::Equal, "(a*a)*", "a*"),
        witness(Claim::Subset, "key_[0-9a-f]{8}", r"\w+|(?i)secret"),
        witness(Claim::Equal, "", "(?:)*"),
        witness(Claim::Subset, r"[^\s\S]", "(?s)."),
    ]
}

#[test]
fn true_claims_pass_every_check_alone_and_together() {
    let witnesses = some_claims();
    for together in witnesses.chunks(1).chain([&witnesses[..]]) {
        let shard = shard(together);
        assert_eq!(failures(&shard, fill::chosen_cells(&shard.tables(), together)), BTreeSet::new());
    }
}

#[test]
fn a_proof_passes_in_its_own_context_only() {
    let witnesses = some_claims();
    let shard = shard(&witnesses);
    let proof = shard.prove(&[1; 32], witnesses, 1, &|_| ());
    assert!(proof.len() <= shard.max_proof_bytes());
    assert!(shard.verify(&[1; 32], &proof).is_ok());
    assert!(shard.verify(&[2; 32], &proof).is_err());
}
