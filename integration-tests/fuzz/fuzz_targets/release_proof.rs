//! No release proof shows more than the one that was written. The input takes the place of its table, or changes it.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use crepe_core::limits::Limits;
use crepe_core::release::{Manifest, ProofError, Relations, ReleaseProof, Upgrade};

const GENUINE: &[u8] = include_bytes!("../../../core/tests/release/samples/old-new.proof");
/// The signature, the version and the two manifests' digests. The number of rows follows.
const ROWS: usize = 84;
const TABLE_END: usize = ROWS + 4 + 13 * GENUINE[ROWS] as usize;

static MANIFESTS: LazyLock<[Manifest; 2]> = LazyLock::new(|| {
    [include_str!("../seeds/manifest/old.json"), include_str!("../seeds/manifest/new.json")]
        .map(|json| Manifest::from_json(json.as_bytes()).unwrap())
});

fn verify(file: &[u8]) -> Result<Relations, ProofError> {
    let upgrade = Upgrade::new(&MANIFESTS[0], &MANIFESTS[1]).unwrap();
    ReleaseProof::open(Cursor::new(file))?.verify(&upgrade, &Limits::default(), 1, &|_, _| ())
}

/// Anyone can make a proof of no rules.
fn check(file: &[u8]) {
    assert!(file == GENUINE || verify(file).unwrap_or_default().is_empty());
}

libfuzzer_sys::fuzz_target!(init: assert_eq!(verify(GENUINE).unwrap().len(), 3), |bytes: &[u8]| {
    check(bytes);
    check(&[&GENUINE[..ROWS], bytes].concat());
    check(&[&GENUINE[..ROWS], bytes, &GENUINE[TABLE_END..]].concat());
    // A change further on would cost the check of a whole rule, and `proof_file` has those.
    if let Some((place, changes)) = bytes.split_first_chunk() {
        let mut file = GENUINE.to_vec();
        let start = usize::from(u16::from_le_bytes(*place));
        file[start..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
        check(&file);
    }
});
