use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD, URL_SAFE, URL_SAFE_NO_PAD};
use crepe_core::{Claim, Side};
use serde_json::{Value, json};

use super::*;

const SAMPLE: &str = include_str!("../samples/attestation-v1.json");
const SAMPLE_KEY: &str = include_str!("../samples/attestation-v1.pub.pem");

fn sample_keys() -> Vec<PublicKey> {
    PublicKey::from_pem(SAMPLE_KEY.as_bytes()).unwrap()
}

fn sample_payload() -> Value {
    serde_json::from_slice(&envelope::open(SAMPLE.as_bytes(), &sample_keys()).unwrap().0).unwrap()
}

fn with(mut document: Value, pointer: &str, value: Value) -> Vec<u8> {
    *document.pointer_mut(pointer).unwrap() = value;
    document.to_string().into()
}

#[test]
fn the_frozen_attestation_still_verifies() {
    let attested = verify(SAMPLE.as_bytes(), &sample_keys()).unwrap();
    assert_eq!((attested.statement.claim, &*attested.prover), (Claim::Equal, "vendor"));
    assert_eq!(attested.statement.right, Side::Public { pattern: "a*".into(), options: Default::default() });

    let from_windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let keys = PublicKey::from_pem(from_windows(SAMPLE_KEY).as_bytes()).unwrap();
    assert_eq!(verify(from_windows(SAMPLE).as_bytes(), &keys), Ok(attested));
}

#[test]
fn the_frozen_attestation_of_whole_rules_still_verifies() {
    let keys = PublicKey::from_pem(include_bytes!("../samples/release-attestation-v2.pub.pem")).unwrap();
    let attested =
        crate::release::open(include_bytes!("../samples/release-attestation-v2.json"), &keys).unwrap();
    let rows =
        attested.rules.iter().filter(|row| row.conditions || !row.doubts.is_empty() || row.was.is_some());
    assert_eq!(rows.map(|row| &*row.id).collect::<Vec<_>>(), ["renamed", "colour", "2/pm"]);
}

#[test]
fn an_altered_attestation_is_rejected() {
    let envelope: Value = serde_json::from_str(SAMPLE).unwrap();
    let other_claim =
        STANDARD.encode(with(sample_payload(), "/predicate/statement/right/pattern", json!("b*")));
    for (pointer, value, expected) in [
        ("/payload", json!(other_claim), AttestationError::BadSignature),
        ("/payloadType", json!("text/plain"), AttestationError::BadSignature),
        ("/signatures/0/sig", json!(STANDARD.encode([0; 64])), AttestationError::BadSignature),
        ("/signatures/0/sig", json!(""), AttestationError::BadSignature),
        ("/signatures/0", json!({"sig": STANDARD.encode([0; 64])}), AttestationError::UnknownKey),
        ("/signatures", json!([]), AttestationError::UnknownKey),
    ] {
        assert_eq!(
            verify(&with(envelope.clone(), pointer, value), &sample_keys()),
            Err(expected),
            "{pointer}"
        );
    }
}

#[test]
fn every_spelling_that_dsse_allows_is_read() {
    let (key, other) = (SigningKey::generate(), SigningKey::generate().public_key());
    let keys = [other, key.public_key()];
    // Each length of padding, and both of the characters in which the alphabets differ.
    for payload in [&b"\xfb\xef\xff"[..], b"\xfb\xef\xff?", b"\xfb\xef\xff??"] {
        let sealed: Value = serde_json::from_str(&envelope::seal(payload, &key)).unwrap();
        let sig = STANDARD.decode(sealed["signatures"][0]["sig"].as_str().unwrap()).unwrap();
        for engine in [STANDARD, STANDARD_NO_PAD, URL_SAFE, URL_SAFE_NO_PAD] {
            let sig = engine.encode(&sig);
            let hinted = |keyid: Value| json!({"sig": sig, "keyid": keyid, "extra": 1});
            let hints = [json!(null), json!(""), json!("their own name"), json!(keys[0].keyid())];
            for signature in hints.map(hinted).into_iter().chain([json!({"sig": sig})]) {
                let mut spelled = sealed.clone();
                spelled["payload"] = engine.encode(payload).into();
                spelled["signatures"] = json!([{"sig": "AAAA"}, signature]);
                let json = spelled.to_string();
                assert_eq!(
                    envelope::open(json.as_bytes(), &keys),
                    Ok((payload.into(), keys[1].keyid())),
                    "{json}"
                );
                assert!(envelope::open(json.as_bytes(), &keys[..1]).unwrap_err().is_rejection());
            }
        }
    }
}

#[test]
fn a_signature_counts_only_for_the_key_that_made_it() {
    let forged = envelope::seal(sample_payload().to_string().as_bytes(), &SigningKey::generate());
    assert_eq!(verify(forged.as_bytes(), &sample_keys()), Err(AttestationError::UnknownKey));
    let renamed =
        with(serde_json::from_str(&forged).unwrap(), "/signatures/0/keyid", json!(sample_keys()[0].keyid()));
    assert_eq!(verify(&renamed, &sample_keys()), Err(AttestationError::BadSignature));
}

#[test]
fn a_signed_payload_of_another_kind_is_no_attestation() {
    let key = SigningKey::generate();
    let read = |payload: Vec<u8>| verify(envelope::seal(&payload, &key).as_bytes(), &[key.public_key()]);
    assert!(read(sample_payload().to_string().into()).is_ok());
    for (pointer, value) in [
        ("/_type", json!("https://in-toto.io/Statement/v0.1")),
        ("/predicateType", json!("urn:crepe:attestation:v2")),
        ("/predicate/statement/claim", json!("subset")),
        ("/predicate", json!({})),
        ("/subject", json!([])),
    ] {
        assert!(
            matches!(read(with(sample_payload(), pointer, value)), Err(AttestationError::Payload(_))),
            "{pointer}"
        );
    }
}

#[test]
fn what_is_no_envelope_is_bad_input_and_not_a_rejection() {
    let deep = format!("{{\"other\":{}", "[".repeat(100_000));
    for text in ["", "{}", "[]", &SAMPLE[..SAMPLE.len() / 2], &deep] {
        assert!(matches!(verify(text.as_bytes(), &sample_keys()), Err(AttestationError::Envelope(_))));
    }
}

#[test]
fn keys_survive_pem_and_are_not_mistaken_for_each_other() {
    let key = SigningKey::generate();
    assert_eq!(SigningKey::from_pem(key.to_pem().as_bytes()).unwrap().public_key(), key.public_key());
    assert_eq!(PublicKey::from_pem(key.to_pem().as_bytes()), Err(AttestationError::PublicKey));
    assert_eq!(SigningKey::from_pem(SAMPLE_KEY.as_bytes()).unwrap_err(), AttestationError::PrivateKey);
}
