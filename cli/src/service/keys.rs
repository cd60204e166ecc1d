//! The public keys that a verifier has signed with.

use crepe_attestation::PublicKey;
use crepe_proto::v1;

use super::{Service, required};
use crate::failure::Result;

pub(crate) fn signing_keys(verifier: &Service) -> Result<Vec<PublicKey>> {
    required(PublicKey::from_pem(bundle(&list_keys(verifier)?).as_bytes()).ok())
}

pub(crate) fn list_keys(verifier: &Service) -> Result<Vec<v1::Key>> {
    Ok(verifier.call(verifier.connection.verifier().list_keys(v1::ListKeysRequest {}))?.keys)
}

pub(crate) fn bundle(keys: &[v1::Key]) -> String {
    keys.iter().map(|key| format!("{}\n", key.public_key_pem.trim_end())).collect()
}
