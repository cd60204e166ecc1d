//! Why an attestation or a key cannot be made or read.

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
