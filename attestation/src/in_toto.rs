//! The in-toto Statement v1 that every kind of attestation signs.

use std::time::SystemTime;

use crepe_core::Digest;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use crate::{AttestationError, PublicKey, envelope};

pub(crate) const STATEMENT_TYPE: &str = "https://in-toto.io/Statement/v1";
pub(crate) const CLAIM_TYPE: &str = "urn:crepe:attestation:v1";
pub(crate) const RELEASE_TYPE: &str = "urn:crepe:release-attestation:v1";
/// For a manifest of version 2. A program that knows only the first type would overlook a row's conditions.
pub(crate) const WHOLE_RULES_TYPE: &str = "urn:crepe:release-attestation:v2";
pub(crate) const SOFTWARE: &str = concat!("crepe-verifier ", env!("CARGO_PKG_VERSION"));

/// Who checked a proof, and when.
#[derive(Clone, Copy, Debug)]
pub struct Circumstances<'a> {
    /// The id of the verifier's record.
    pub id: &'a str,
    pub verifier: &'a str,
    pub prover: &'a str,
    pub time: SystemTime,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct InToto<P> {
    #[serde(rename = "_type")]
    pub statement_type: String,
    pub subject: Vec<Subject>,
    #[serde(rename = "predicateType")]
    pub predicate_type: String,
    pub predicate: P,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Subject {
    pub name: String,
    pub digest: DigestSet,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct DigestSet {
    pub sha256: Digest,
}

pub(crate) fn rfc3339(time: SystemTime) -> Option<String> {
    let seconds = time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs();
    OffsetDateTime::from_unix_timestamp(seconds.try_into().ok()?).ok()?.format(&Rfc3339).ok()
}

/// The signed statement, if its predicate is of a `wanted` type, and the id of the key that signed it.
pub(crate) fn open_payload<P: DeserializeOwned>(
    envelope_json: &[u8],
    keys: &[PublicKey],
    wanted: &[&str],
) -> Result<(InToto<P>, String), AttestationError> {
    let (payload, keyid) = envelope::open(envelope_json, keys)?;
    let unreadable = AttestationError::Payload;
    let outline: InToto<IgnoredAny> =
        serde_json::from_slice(&payload).map_err(|_| unreadable("it is not an in-toto statement"))?;
    match (&*outline.statement_type, &*outline.predicate_type) {
        (STATEMENT_TYPE, found) if wanted.contains(&found) => {}
        (STATEMENT_TYPE, CLAIM_TYPE) => return Err(unreadable("it is about one claim, not a release")),
        (STATEMENT_TYPE, RELEASE_TYPE | WHOLE_RULES_TYPE) => {
            return Err(unreadable("it is about a release, not one claim"));
        }
        _ => return Err(unreadable("its type is unknown")),
    }
    Ok((serde_json::from_slice(&payload).map_err(|_| unreadable("its predicate is malformed"))?, keyid))
}
