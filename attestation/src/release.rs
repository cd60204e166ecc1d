//! The attestation of a whole release: what became of each rule between two manifests.

use std::ops::Not;

use crepe_core::release::{Relation, Relations, RuleChange, Upgrade};
use crepe_core::{Calculus, Digest};
use serde::{Deserialize, Serialize};

use crate::in_toto::{
    DigestSet, InToto, RELEASE_TYPE, SOFTWARE, STATEMENT_TYPE, Subject, WHOLE_RULES_TYPE, open_payload,
    rfc3339,
};
use crate::{AttestationError, Circumstances, PublicKey, SigningKey, claim, envelope};

const SUBJECT_NAMES: [&str; 2] = ["old manifest", "new manifest"];

/// What a verifier has put its signature to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AttestedRelease {
    /// The key that signed.
    pub keyid: String,
    pub id: String,
    /// The digests of the old and the new manifest.
    pub manifests: [Digest; 2],
    pub rules: Vec<RuleChange>,
    /// Some proof was in the paper's calculus. A verifier that reads only version 1 of the manifest does not say.
    #[serde(skip_serializing_if = "Not::not")]
    pub uses_paper: bool,
    pub verifier: String,
    pub prover: String,
    /// In RFC 3339 form.
    pub verified_at: String,
    pub software: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Predicate {
    id: String,
    rules: Vec<RuleChange>,
    #[serde(default, skip_serializing_if = "Not::not")]
    uses_paper: bool,
    verifier: String,
    prover: String,
    verified_at: String,
    software: String,
}

/// The rules of one record that have passed. A rule gets in only with this key's attestation of its statement.
pub struct Tally<'a> {
    upgrade: &'a Upgrade<'a>,
    id: &'a str,
    /// Signs the rules' own envelopes, which never leave the verifier.
    pub key: &'a SigningKey,
    passed: Relations,
    uses_paper: bool,
}

impl<'a> Tally<'a> {
    pub fn new(upgrade: &'a Upgrade<'a>, id: &'a str, key: &'a SigningKey) -> Self {
        Self { upgrade, id, key, passed: Relations::new(), uses_paper: false }
    }

    #[must_use]
    pub fn admit(&mut self, position: u32, relation: Relation, envelope_json: &str) -> bool {
        let opened = claim::open(envelope_json.as_bytes(), &[self.key.public_key()]).ok();
        let attested = opened.map(|attestation| attestation.attested).filter(|attested| {
            attested.id == self.id
                && Some(&attested.statement) == self.upgrade.statement(position, relation).as_ref()
        });
        let Some(attested) = attested else { return false };
        self.passed.insert(position, relation);
        self.uses_paper |= attested.leaked["calculus"] == serde_json::json!(Calculus::Paper);
        true
    }

    /// The envelope, as JSON. A reload may have replaced the key since the first rule.
    pub fn sign(
        &self,
        circumstances: &Circumstances<'_>,
        key: &SigningKey,
    ) -> Result<String, AttestationError> {
        let subject =
            |(name, sha256): (&str, Digest)| Subject { name: name.into(), digest: DigestSet { sha256 } };
        let payload = InToto {
            statement_type: STATEMENT_TYPE.into(),
            subject: SUBJECT_NAMES.into_iter().zip(self.upgrade.digests()).map(subject).collect(),
            predicate_type: if self.upgrade.is_version_1() { RELEASE_TYPE } else { WHOLE_RULES_TYPE }.into(),
            predicate: Predicate {
                id: self.id.into(),
                rules: self.upgrade.changes(&self.passed),
                uses_paper: self.uses_paper,
                verifier: circumstances.verifier.into(),
                prover: circumstances.prover.into(),
                verified_at: rfc3339(circumstances.time).ok_or(AttestationError::Time)?,
                software: SOFTWARE.into(),
            },
        };
        Ok(envelope::seal(&serde_json::to_vec(&payload).expect("rules hold only strings and booleans"), key))
    }
}

/// Checks that one of `keys` has signed the envelope, and only then reads what it says.
pub fn open(envelope_json: &[u8], keys: &[PublicKey]) -> Result<AttestedRelease, AttestationError> {
    let (InToto { subject, predicate, .. }, keyid) =
        open_payload(envelope_json, keys, &[RELEASE_TYPE, WHOLE_RULES_TYPE])?;
    let Predicate { id, rules, uses_paper, verifier, prover, verified_at, software } = predicate;
    let manifests = match &subject[..] {
        [old, new] if [&old.name, &new.name] == SUBJECT_NAMES => [old.digest.sha256, new.digest.sha256],
        _ => return Err(AttestationError::Payload("its subject is not two manifests")),
    };
    Ok(AttestedRelease { keyid, id, manifests, rules, uses_paper, verifier, prover, verified_at, software })
}
