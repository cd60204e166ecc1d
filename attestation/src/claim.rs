//! The attestation of one claim.

use crepe_core::{ProofKind, Statement, Verified};
use serde::{Deserialize, Serialize};

use crate::in_toto::{
    CLAIM_TYPE, DigestSet, InToto, SOFTWARE, STATEMENT_TYPE, Subject, open_payload, rfc3339,
};
use crate::{AttestationError, Circumstances, PublicKey, SigningKey, envelope};

const SUBJECT_NAME: &str = "statement";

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
        predicate_type: CLAIM_TYPE.into(),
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
pub fn open(envelope_json: &[u8], keys: &[PublicKey]) -> Result<Attestation, AttestationError> {
    let (InToto { subject: signed_subject, predicate, .. }, keyid) =
        open_payload(envelope_json, keys, &[CLAIM_TYPE])?;
    let Predicate { id, statement, proof, leaked, verifier, prover, verified_at, software, .. } = predicate;
    if signed_subject != subject(&statement) {
        return Err(AttestationError::Payload("its subject is not its statement"));
    }
    let attested = Attested { keyid, id, statement, leaked, verifier, prover, verified_at, software };
    Ok(Attestation { attested, proof: proof.unwrap_or(ProofKind::Interactive) })
}
