//! Attestations: an in-toto Statement v1 in a DSSE envelope, signed with Ed25519.
//!
//! `docs/formats.md` specifies the format. Checking one needs no daemon:
//!
//! ```
//! use crepe_attestation::{PublicKey, open};
//!
//! let keys = PublicKey::from_pem(include_bytes!("../samples/attestation-v1.pub.pem"))?;
//! let attestation = open(include_bytes!("../samples/attestation-v1.json"), &keys)?;
//! assert_eq!(attestation.attested.keyid, keys[0].keyid());
//! println!("{}", attestation.attested.statement.to_json());
//! # Ok::<(), crepe_attestation::AttestationError>(())
//! ```

mod envelope;
mod keys;
pub mod release;
#[cfg(test)]
mod tests;

use std::time::SystemTime;

use crepe_core::protocol::{ProofKind, Verified};
use crepe_core::statement::{Digest, Statement};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

pub use keys::{PublicKey, SigningKey};

const STATEMENT_TYPE: &str = "https://in-toto.io/Statement/v1";
const PREDICATE_TYPE: &str = "urn:crepe:attestation:v1";
const SUBJECT_NAME: &str = "statement";
const SOFTWARE: &str = concat!("crepe-verifier ", env!("CARGO_PKG_VERSION"));

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AttestationError {
    #[error("the signature does not match: the attestation was altered")]
    BadSignature,
    #[error("the attestation is not signed by any of the given keys")]
    UnknownKey,
    #[error("this is not a DSSE envelope: {0}")]
    Envelope(&'static str),
    #[error("the signed payload is not an attestation that this version can read: {0}")]
    Payload(&'static str),
    #[error("this is not an Ed25519 public key in PEM form")]
    PublicKey,
    #[error("this is not an unencrypted Ed25519 private key in PKCS #8 PEM form")]
    PrivateKey,
    #[error("the clock's time is outside the years 1970 to 9999")]
    Time,
}

impl AttestationError {
    /// Whether the input was well formed, and its signature failed.
    pub fn is_rejection(&self) -> bool {
        matches!(self, Self::BadSignature | Self::UnknownKey)
    }
}

/// Who checked a proof, and when.
#[derive(Clone, Copy, Debug)]
pub struct Circumstances<'a> {
    /// The id of the verifier's record.
    pub id: &'a str,
    pub verifier: &'a str,
    pub prover: &'a str,
    pub time: SystemTime,
}

/// What a verifier has put its signature to.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Attested {
    /// The key that signed.
    pub keyid: String,
    pub id: String,
    pub statement: Statement,
    /// The public sizes, whose fields belong to the version of the protocol that was run.
    pub leaked: serde_json::Value,
    pub verifier: String,
    pub prover: String,
    /// In RFC 3339 form.
    pub verified_at: String,
    pub software: String,
}

/// [`Attested`], with what that has no field for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Attestation {
    #[serde(flatten)]
    pub attested: Attested,
    /// The kind of proof that was checked.
    pub proof: ProofKind,
}

#[derive(Serialize, Deserialize)]
struct InToto<P> {
    #[serde(rename = "_type")]
    statement_type: String,
    subject: Vec<Subject>,
    #[serde(rename = "predicateType")]
    predicate_type: String,
    predicate: P,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Subject {
    name: String,
    digest: DigestSet,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct DigestSet {
    sha256: Digest,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Predicate {
    id: String,
    statement: Statement,
    /// Absent from the attestations of a verifier that speaks only protocol 1.
    protocol: Option<u32>,
    /// Absent from those of a verifier that checks only runs.
    proof: Option<ProofKind>,
    leaked: serde_json::Value,
    verifier: String,
    prover: String,
    verified_at: String,
    software: String,
}

fn subject(statement: &Statement) -> Vec<Subject> {
    vec![Subject { name: SUBJECT_NAME.into(), digest: DigestSet { sha256: statement.digest() } }]
}

fn without_byte_order_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)
}

fn rfc3339(time: SystemTime) -> Option<String> {
    let seconds = time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs();
    OffsetDateTime::from_unix_timestamp(seconds.try_into().ok()?).ok()?.format(&Rfc3339).ok()
}

/// The envelope, as JSON. Nothing but the outcome of a passed check can be signed.
pub fn sign(
    verified: &Verified,
    circumstances: &Circumstances<'_>,
    key: &SigningKey,
) -> Result<String, AttestationError> {
    let plain = "a statement and its sizes hold only strings and numbers";
    let payload = InToto {
        statement_type: STATEMENT_TYPE.into(),
        subject: subject(verified.statement()),
        predicate_type: PREDICATE_TYPE.into(),
        predicate: Predicate {
            id: circumstances.id.into(),
            statement: verified.statement().clone(),
            protocol: Some(verified.version().number()),
            proof: Some(verified.kind()),
            leaked: serde_json::to_value(verified.sizes()).expect(plain),
            verifier: circumstances.verifier.into(),
            prover: circumstances.prover.into(),
            verified_at: rfc3339(circumstances.time).ok_or(AttestationError::Time)?,
            software: SOFTWARE.into(),
        },
    };
    Ok(envelope::seal(&serde_json::to_vec(&payload).expect(plain), key))
}

/// Checks that one of `keys` has signed the envelope, and only then reads what it says.
pub fn verify(envelope_json: &[u8], keys: &[PublicKey]) -> Result<Attested, AttestationError> {
    open(envelope_json, keys).map(|attestation| attestation.attested)
}

/// The signed statement, if its predicate is of a `wanted` type, and the id of the key that signed it.
fn open_payload<P: DeserializeOwned>(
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
        (STATEMENT_TYPE, PREDICATE_TYPE) => return Err(unreadable("it is about one claim, not a release")),
        (STATEMENT_TYPE, release::PREDICATE_TYPE | release::WHOLE_RULES_TYPE) => {
            return Err(unreadable("it is about a release, not one claim"));
        }
        _ => return Err(unreadable("its type is unknown")),
    }
    Ok((serde_json::from_slice(&payload).map_err(|_| unreadable("its predicate is malformed"))?, keyid))
}

/// The same as [`verify`], and says more.
pub fn open(envelope_json: &[u8], keys: &[PublicKey]) -> Result<Attestation, AttestationError> {
    let (InToto { subject: signed_subject, predicate, .. }, keyid) =
        open_payload(envelope_json, keys, &[PREDICATE_TYPE])?;
    let Predicate { id, statement, proof, leaked, verifier, prover, verified_at, software, .. } = predicate;
    if signed_subject != subject(&statement) {
        return Err(AttestationError::Payload("its subject is not its statement"));
    }
    let attested = Attested { keyid, id, statement, leaked, verifier, prover, verified_at, software };
    Ok(Attestation { attested, proof: proof.unwrap_or(ProofKind::Interactive) })
}
