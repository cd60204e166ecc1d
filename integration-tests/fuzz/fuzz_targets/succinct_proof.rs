//! No release proof of version 2 passes but the one that was written. The input replaces, changes, cuts or repeats part of it.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use crepe_core::Work;
use crepe_core::release::{Manifest, ProofError, Relations, ReleaseProof, Upgrade};

const GENUINE: &[u8] = include_bytes!("../../../core/tests/release/samples/old-new-shard.proof");
/// The signature, the version and the two manifests' digests. The only section follows, and is a shard.
const SECTION: usize = 84;
/// After the section's flag, kind and heights come the number of its rows, those rows, and the length of its proof.
const LENGTH: usize = SECTION + 9 + 5 * GENUINE[SECTION + 5] as usize;
const PROOF: usize = LENGTH + 8;

static MANIFESTS: LazyLock<[Manifest; 2]> = LazyLock::new(|| {
    [include_str!("../seeds/manifest/old.json"), include_str!("../seeds/manifest/new.json")]
        .map(|json| Manifest::from_json(json.as_bytes()).unwrap())
});

fn verify(file: &[u8]) -> Result<Relations, ProofError> {
    let upgrade = Upgrade::new(&MANIFESTS[0], &MANIFESTS[1]).unwrap();
    Ok(ReleaseProof::open(Cursor::new(file))?.check(&upgrade, &Work::default())?.into_proved().relations)
}

fn check(file: &[u8]) {
    assert!(file == GENUINE || verify(file).is_err());
}

/// The section's header is mended to fit the proof, so that the changed bytes reach the proof's own reader.
fn check_proof(header: &[u8], proof: &[u8]) {
    check(&[&GENUINE[..SECTION], header, &(proof.len() as u64).to_le_bytes(), proof].concat());
}

libfuzzer_sys::fuzz_target!(init: assert_eq!(verify(GENUINE).unwrap().len(), 3), |bytes: &[u8]| {
    let Some((&[kind, a, b, c], rest)) = bytes.split_first_chunk() else { return };
    let (header, proof) = (&GENUINE[SECTION..LENGTH], &GENUINE[PROOF..]);
    let offset = u32::from_le_bytes([a, b, c, 0]) as usize % proof.len();
    // The lengths that vary are near the end of a proof, so half of the inputs count from there.
    let (before, after) = proof.split_at(if kind < 128 { offset } else { proof.len() - offset });
    match kind % 6 {
        0 => check(&[&GENUINE[..SECTION], rest].concat()),
        1 => check_proof(rest, proof),
        2 => check_proof(header, &[before, rest, after].concat()),
        3 => check_proof(header, &[before, after.get(rest.len()..).unwrap_or_default()].concat()),
        4 => check_proof(header, &[before, rest, after.get(rest.len()..).unwrap_or_default()].concat()),
        _ => {
            let changed = after.iter().zip(rest.iter().chain(std::iter::repeat(&0))).map(|(byte, change)| byte ^ change);
            check_proof(header, &[before, &changed.collect::<Vec<u8>>()].concat());
        }
    }
});
