//! A manifest is refused, or keeps its digest when it is written and read again. With no proof, no rule of it is
//! said to be related to another's.
#![no_main]

use std::sync::LazyLock;

use crepe_core::release::{Change, Manifest, Relations, Upgrade, across};

static OTHER: LazyLock<Manifest> =
    LazyLock::new(|| Manifest::from_json(include_bytes!("../seeds/manifest/old.json")).unwrap());

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    let manifest = match Manifest::from_json(json) {
        Ok(manifest) => manifest,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    assert_eq!(Manifest::from_json(manifest.to_json().as_bytes()).as_ref(), Ok(&manifest));
    let changes = |old, new| Some(Upgrade::new(old, new).ok()?.changes(&Relations::new()));
    assert!(changes(&manifest, &manifest).unwrap().iter().all(|rule| rule.change == Change::Unchanged));
    if let Some((there, back)) = changes(&OTHER, &manifest).zip(changes(&manifest, &OTHER)) {
        assert!(
            there.iter().all(|rule| !matches!(rule.change, Change::Equal | Change::Wider | Change::Narrower))
        );
        let round_trip = across(there, back);
        assert_eq!(round_trip.len(), OTHER.rules().len());
        assert!(round_trip.iter().all(|rule| matches!(rule.change, Change::Unchanged | Change::Unproved)));
    }
});
