//! The Dead Simple Signing Envelope (DSSE), version 1.

use base64::Engine;
use base64::alphabet;
use base64::engine::DecodePaddingMode;
use base64::engine::general_purpose::{GeneralPurpose, PAD, STANDARD};
use serde::{Deserialize, Serialize};

use crate::keys::without_byte_order_mark;
use crate::{AttestationError, PublicKey, SigningKey};

const PAYLOAD_TYPE: &str = "application/vnd.in-toto+json";

/// Each signature costs a pass over the payload for each key.
const MAX_SIGNATURES: usize = 64;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Envelope {
    payload_type: String,
    payload: String,
    signatures: Vec<Signature>,
}

#[derive(Serialize, Deserialize)]
struct Signature {
    /// A hint that nothing signs. Absent, null and empty all mean that there is none.
    keyid: Option<String>,
    sig: String,
}

/// DSSE's pre-authentication encoding: what is signed.
fn signed_bytes(payload_type: &str, payload: &[u8]) -> Vec<u8> {
    [format!("DSSEv1 {} {payload_type} {} ", payload_type.len(), payload.len()).as_bytes(), payload].concat()
}

/// DSSE allows both alphabets, and its JSON is protobuf's, in which padding is optional.
fn from_base64(text: &str) -> Option<Vec<u8>> {
    let config = PAD.with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let decode = |alphabet| GeneralPurpose::new(alphabet, config).decode(text).ok();
    decode(&alphabet::STANDARD).or_else(|| decode(&alphabet::URL_SAFE))
}

pub(super) fn seal(payload: &[u8], key: &SigningKey) -> String {
    let sig = STANDARD.encode(key.sign(&signed_bytes(PAYLOAD_TYPE, payload)));
    let signatures = vec![Signature { keyid: Some(key.public_key().keyid()), sig }];
    let envelope =
        Envelope { payload_type: PAYLOAD_TYPE.into(), payload: STANDARD.encode(payload), signatures };
    serde_json::to_string(&envelope).expect("an envelope holds only strings")
}

/// The payload, and the id of the one of `keys` that has signed it.
pub(super) fn open(json: &[u8], keys: &[PublicKey]) -> Result<(Vec<u8>, String), AttestationError> {
    let malformed = AttestationError::Envelope;
    let envelope: Envelope = serde_json::from_slice(without_byte_order_mark(json)).map_err(|error| {
        malformed(if error.is_data() {
            "it lacks a payload, its type or its signatures"
        } else {
            "it is not JSON in UTF-8"
        })
    })?;
    if envelope.signatures.len() > MAX_SIGNATURES {
        return Err(malformed("it has more than 64 signatures"));
    }
    let payload = from_base64(&envelope.payload).ok_or(malformed("its payload is not base64"))?;
    let message = signed_bytes(&envelope.payload_type, &payload);

    // The hint only says what to try first: another tool may have dropped it, or may name the key in its own way.
    let signatures = &envelope.signatures;
    let keyids: Vec<_> = keys.iter().map(PublicKey::keyid).collect();
    let pairs =
        || keys.iter().zip(&keyids).flat_map(|key| signatures.iter().map(move |signature| (key, signature)));
    let is_hinted =
        |((_, keyid), signature): &((_, &String), &Signature)| signature.keyid.as_ref() == Some(keyid);
    let signer = (pairs().filter(is_hinted).chain(pairs().filter(|pair| !is_hinted(pair)))).find(
        |((key, _), signature)| from_base64(&signature.sig).is_some_and(|sig| key.has_signed(&message, &sig)),
    );
    match signer {
        Some(((_, keyid), _)) if envelope.payload_type == PAYLOAD_TYPE => Ok((payload, keyid.clone())),
        Some(_) => Err(AttestationError::Payload("it is not an in-toto statement")),
        None if pairs().any(|pair| is_hinted(&pair)) => Err(AttestationError::BadSignature),
        None => Err(AttestationError::UnknownKey),
    }
}
