//! What only programs written against a release use.

use crate::{AttestationError, Attested, PublicKey, open};

/// The same as [`open`], without the kind of proof.
pub fn verify(envelope_json: &[u8], keys: &[PublicKey]) -> Result<Attested, AttestationError> {
    open(envelope_json, keys).map(|attestation| attestation.attested)
}
