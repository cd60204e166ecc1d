//! Only the payload that was signed passes as an attestation.
#![no_main]

use std::sync::LazyLock;

use crepe_attestation::{Attested, PublicKey, verify};

const KEY: &[u8] = include_bytes!("../../../attestation/samples/attestation-v1.pub.pem");
const SIGNED: &[u8] = include_bytes!("../../../attestation/samples/attestation-v1.json");

static KEYS: LazyLock<Vec<PublicKey>> = LazyLock::new(|| PublicKey::from_pem(KEY).unwrap());
static GENUINE: LazyLock<Attested> = LazyLock::new(|| verify(SIGNED, &KEYS).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(attested) = verify(bytes, &KEYS) {
        assert_eq!((&attested.id, &attested.statement), (&GENUINE.id, &GENUINE.statement));
    }
    drop(PublicKey::from_pem(bytes));
});
