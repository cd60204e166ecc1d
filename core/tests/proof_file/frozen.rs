//! Files of format 1. They must pass in every later release, so they also freeze the circuit.

use crepe_core::statement::{Claim, Side};

use crate::verify;

macro_rules! samples {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("samples/", $name, ".proof")).as_slice())),*] };
}

/// Each is named for its claim, its public sides, its calculus and its multiplexing.
const SAMPLES: [(&str, &[u8]); 4] = samples![
    "equal-none-graph-full",
    "subset-left-graph-grouped",
    "member-right-graph-none",
    "equal-both-paper-grouped"
];

#[test]
fn the_samples_prove_what_they_did() {
    for (name, bytes) in SAMPLES {
        let verified = verify(bytes).unwrap();
        let (statement, sizes) = (verified.statement(), serde_json::json!(verified.sizes()));
        let public =
            [&statement.left, &statement.right].map(|side| usize::from(matches!(side, Side::Public { .. })));
        let revealed = ["none", "left", "right", "both"][public[0] + 2 * public[1]];
        let [calculus, multiplex] = ["calculus", "multiplex"].map(|key| sizes[key].as_str().unwrap());
        assert_eq!(format!("{}-{revealed}-{calculus}-{multiplex}", statement.claim), name);
    }
    let member = verify(SAMPLES[2].1).unwrap().statement().clone();
    assert!(
        member.claim == Claim::Member
            && matches!(member.right, Side::Public { pattern, .. } if pattern == r"\w+@é")
    );
}
