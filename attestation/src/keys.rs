//! Ed25519 keys, in the PEM forms that OpenSSL reads and writes.

use std::fmt;

use ed25519::pkcs8::spki::der::pem::{self, LineEnding};
use ed25519::pkcs8::{DecodePublicKey, EncodePrivateKey, EncodePublicKey, KeypairBytes, PublicKeyBytes};
use ring::digest::{SHA256, digest};
use ring::signature::{ED25519, Ed25519KeyPair, KeyPair, UnparsedPublicKey};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{PrivatePkcs8KeyDer, SubjectPublicKeyInfoDer};
use zeroize::Zeroizing;

use crate::AttestationError;

const ENCODABLE: &str = "an Ed25519 key is far too short to overflow a length";

/// The key that signs attestations.
pub struct SigningKey {
    pkcs8: Zeroizing<Vec<u8>>,
    pair: Ed25519KeyPair,
}

impl SigningKey {
    pub fn generate() -> Self {
        // Without the public key this is version 1 of PKCS #8, the only one that OpenSSL 3.0 reads.
        let der = KeypairBytes { secret_key: rand::random(), public_key: None }.to_pkcs8_der();
        Self::from_der(der.expect(ENCODABLE).to_bytes()).expect("any 32 bytes are an Ed25519 key")
    }

    pub fn from_pem(text: &[u8]) -> Result<Self, AttestationError> {
        let der = PrivatePkcs8KeyDer::from_pem_slice(text).ok().map(Zeroizing::new);
        der.and_then(|der| Self::from_der(der.secret_pkcs8_der().to_vec().into()))
            .ok_or(AttestationError::PrivateKey)
    }

    /// ring reads the key, because the `ed25519` crate refuses the form that ring wrote before version 0.17.
    fn from_der(pkcs8: Zeroizing<Vec<u8>>) -> Option<Self> {
        Some(Self { pair: Ed25519KeyPair::from_pkcs8_maybe_unchecked(&pkcs8).ok()?, pkcs8 })
    }

    pub fn to_pem(&self) -> Zeroizing<String> {
        pem::encode_string("PRIVATE KEY", LineEnding::LF, &self.pkcs8).expect(ENCODABLE).into()
    }

    pub fn public_key(&self) -> PublicKey {
        PublicKey(self.pair.public_key().as_ref().try_into().expect("an Ed25519 public key is 32 bytes"))
    }

    pub(crate) fn sign(&self, message: &[u8]) -> impl AsRef<[u8]> + use<> {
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
            .map(|der| Some(Self(PublicKeyBytes::from_public_key_der(&der.ok()?).ok()?.0)))
            .collect::<Option<Vec<_>>>()
            .filter(|keys| !keys.is_empty())
            .ok_or(AttestationError::PublicKey)
    }

    pub fn to_pem(&self) -> String {
        PublicKeyBytes(self.0).to_public_key_pem(LineEnding::LF).expect(ENCODABLE)
    }

    /// The SHA-256 of the key's DER form, in hexadecimal.
    pub fn keyid(&self) -> String {
        hex::encode(digest(&SHA256, PublicKeyBytes(self.0).to_public_key_der().expect(ENCODABLE).as_bytes()))
    }

    pub(crate) fn has_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        UnparsedPublicKey::new(&ED25519, &self.0).verify(message, signature).is_ok()
    }
}

pub(crate) fn without_byte_order_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    use ring::rand::SystemRandom;

    use super::*;

    fn in_pem(label: &str, der: &[u8]) -> String {
        pem::encode_string(label, LineEnding::LF, der).unwrap()
    }

    /// `bytes`, each of its beginnings, and each copy that has one bit flipped or one byte more.
    fn with_damaged_copies(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        let flipped = (0..8 * bytes.len()).map(|bit| {
            let mut copy = bytes.to_vec();
            copy[bit / 8] ^= 1 << (bit % 8);
            copy
        });
        (1..=bytes.len())
            .map(|length| bytes[..length].to_vec())
            .chain(flipped)
            .chain([[bytes, &[0]].concat()])
    }

    #[test]
    fn a_private_key_is_written_in_version_1_and_read_in_either_if_its_halves_agree() {
        let version_1 = SigningKey::generate().pkcs8.to_vec();
        assert_eq!(hex::encode(&version_1[..version_1.len() - 32]), "302e020100300506032b657004220420");
        let mut version_2 = Ed25519KeyPair::generate_pkcs8(&SystemRandom::new()).unwrap().as_ref().to_vec();
        let old_ring = [b"\x30\x53", &version_2[2..48], b"\xa1\x23\x03\x21", &version_2[50..]].concat();
        for form in [&version_1, &version_2, &old_ring] {
            let text = in_pem("PRIVATE KEY", form);
            assert_eq!(*SigningKey::from_pem(text.as_bytes()).unwrap().to_pem(), text);
        }
        version_2[60] ^= 1;
        let mismatched = SigningKey::from_pem(in_pem("PRIVATE KEY", &version_2).as_bytes());
        assert_eq!(mismatched.unwrap_err(), AttestationError::PrivateKey);
    }

    #[test]
    fn a_public_key_is_any_32_bytes_after_the_header_of_rfc_8410() {
        let text = include_str!("../samples/attestation-v1.pub.pem");
        assert_eq!(PublicKey::from_pem(text.as_bytes()).unwrap()[0].to_pem(), text);
        let sample = SubjectPublicKeyInfoDer::from_pem_slice(text.as_bytes()).unwrap();
        for der in with_damaged_copies(&sample) {
            let expected = der.strip_prefix(&sample[..12]).and_then(|key| key.try_into().ok());
            let read = PublicKey::from_pem(in_pem("PUBLIC KEY", &der).as_bytes()).ok();
            assert_eq!(read, expected.map(|key| vec![PublicKey(key)]), "{der:02x?}");
        }
    }
}
