//! Ed25519 keys, in the PEM forms that OpenSSL reads and writes.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ring::digest::{SHA256, digest};
use ring::signature::{ED25519, Ed25519KeyPair, KeyPair, UnparsedPublicKey};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{PrivatePkcs8KeyDer, SubjectPublicKeyInfoDer};
use zeroize::Zeroizing;

use super::{AttestationError, without_byte_order_mark};

/// What precedes the 32 key bytes in the DER of a private and of a public key (RFC 8410).
const PRIVATE_PREFIX: [u8; 16] = [0x30, 0x2e, 2, 1, 0, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 4, 0x22, 4, 0x20];
const PUBLIC_PREFIX: [u8; 12] = [0x30, 0x2a, 0x30, 5, 6, 3, 0x2b, 0x65, 0x70, 3, 0x21, 0];

const PEM_LINE_BYTES: usize = 48;

fn pem(label: &str, der: &[u8]) -> String {
    // Growing the text would leave copies of a private key behind.
    let mut text = String::with_capacity(2 * der.len() + 100);
    text += &format!("-----BEGIN {label}-----\n");
    for line in der.chunks(PEM_LINE_BYTES) {
        STANDARD.encode_string(line, &mut text);
        text.push('\n');
    }
    text + &format!("-----END {label}-----\n")
}

/// The key that signs attestations.
pub struct SigningKey {
    pkcs8: Zeroizing<Vec<u8>>,
    pair: Ed25519KeyPair,
}

impl SigningKey {
    pub fn generate() -> Self {
        let seed = Zeroizing::new(rand::random::<[u8; 32]>());
        Self::from_der([&PRIVATE_PREFIX[..], &*seed].concat().into())
            .expect("any 32 bytes are an Ed25519 key")
    }

    pub fn from_pem(text: &[u8]) -> Result<Self, AttestationError> {
        let der = PrivatePkcs8KeyDer::from_pem_slice(text).ok().map(Zeroizing::new);
        der.and_then(|der| Self::from_der(der.secret_pkcs8_der().to_vec().into()))
            .ok_or(AttestationError::PrivateKey)
    }

    fn from_der(pkcs8: Zeroizing<Vec<u8>>) -> Option<Self> {
        Some(Self { pair: Ed25519KeyPair::from_pkcs8_maybe_unchecked(&pkcs8).ok()?, pkcs8 })
    }

    pub fn to_pem(&self) -> Zeroizing<String> {
        pem("PRIVATE KEY", &self.pkcs8).into()
    }

    pub fn public_key(&self) -> PublicKey {
        PublicKey(self.pair.public_key().as_ref().try_into().expect("an Ed25519 public key is 32 bytes"))
    }

    pub(super) fn sign(&self, message: &[u8]) -> impl AsRef<[u8]> + use<> {
        self.pair.sign(message)
    }
}

impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SigningKey(..)")
    }
}

/// A key that attestations are checked with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PublicKey([u8; 32]);

impl PublicKey {
    /// Reads every key in `text`. There must be at least one.
    pub fn from_pem(text: &[u8]) -> Result<Vec<Self>, AttestationError> {
        SubjectPublicKeyInfoDer::pem_slice_iter(without_byte_order_mark(text))
            .map(|der| Some(Self(der.ok()?.strip_prefix(&PUBLIC_PREFIX)?.try_into().ok()?)))
            .collect::<Option<Vec<_>>>()
            .filter(|keys| !keys.is_empty())
            .ok_or(AttestationError::PublicKey)
    }

    fn to_der(&self) -> Vec<u8> {
        [&PUBLIC_PREFIX[..], &self.0].concat()
    }

    pub fn to_pem(&self) -> String {
        pem("PUBLIC KEY", &self.to_der())
    }

    /// The SHA-256 of the key's DER form, in hexadecimal.
    pub fn keyid(&self) -> String {
        hex::encode(digest(&SHA256, &self.to_der()))
    }

    pub(super) fn has_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        UnparsedPublicKey::new(&ED25519, &self.0).verify(message, signature).is_ok()
    }
}
