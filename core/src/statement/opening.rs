//! A commitment to a pattern, and the secret that opens it.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use super::format::{Document, VERSION};
use super::{Digest, Encoding, FormatError, Shape};
use crate::labels;
use crate::pattern::Regex;

/// Room for everything in an opening's JSON but the encoding.
const JSON_OVERHEAD_BYTES: usize = 512;

/// The secret behind the commitment SHA-256(header ‖ salt ‖ body).
#[derive(Clone, PartialEq, Eq, Zeroize, ZeroizeOnDrop)]
pub struct Opening {
    /// Random bytes, which keep anyone from testing a guess at the pattern.
    pub salt: [u8; 32],
    /// The pattern that is committed to.
    pub encoding: Encoding,
}

#[derive(Serialize, Deserialize, ZeroizeOnDrop)]
#[serde(deny_unknown_fields)]
struct StoredOpening {
    version: u64,
    #[zeroize(skip)]
    shape: Shape,
    salt: String,
    encoding: String,
}

impl Opening {
    /// Commits to `encoding` under a fresh random salt.
    #[cfg(feature = "prover")]
    pub fn commit(encoding: Encoding) -> Self {
        Self { salt: rand::random(), encoding }
    }

    /// Commits to `regex`, padded to at least a shape, if a verifier with these `limits` would take the result.
    #[cfg(feature = "prover")]
    pub fn commit_within(
        regex: &Regex,
        at_least: Option<Shape>,
        limits: &crate::limits::Limits,
    ) -> Result<Self, super::ShapeError> {
        let shape = Shape::fitting(regex).at_least(at_least.unwrap_or(Shape::SMALLEST));
        shape.validate(limits)?;
        Ok(Self::commit(Encoding::new(regex, Some(shape))))
    }

    /// The first SHA-256 block of a commitment. It is public, so the circuit starts from the state after it.
    pub fn header(shape: Shape) -> [u8; 64] {
        let mut header = [0; 64];
        let (label, sizes) = header.split_at_mut(52);
        label[..labels::COMMITMENT.len()].copy_from_slice(labels::COMMITMENT.as_bytes());
        sizes
            .copy_from_slice([shape.nodes, shape.classes, shape.ranges].map(u32::to_le_bytes).as_flattened());
        header
    }

    /// The commitment.
    pub fn digest(&self) -> Digest {
        let mut hash = Sha256::new_with_prefix(Self::header(self.encoding.shape));
        hash.update(self.salt.as_slice());
        hash.update(self.encoding.to_bytes().as_slice());
        Digest(hash.finalize().into())
    }

    /// Whether the committed term is `regex`, node for node. An equivalent term does not match.
    pub fn matches(&self, regex: &Regex) -> bool {
        Encoding::new(regex, Some(self.encoding.shape)) == self.encoding
    }

    fn to_stored(&self) -> StoredOpening {
        StoredOpening {
            version: VERSION,
            shape: self.encoding.shape,
            salt: to_hex(&self.salt),
            encoding: to_hex(&self.encoding.to_bytes()),
        }
    }

    /// The opening as a file holds it. It is as secret as the pattern.
    pub fn to_json(&self) -> Zeroizing<String> {
        let stored = self.to_stored();
        let mut json = Vec::with_capacity(stored.encoding.len() + JSON_OVERHEAD_BYTES);
        serde_json::to_writer_pretty(&mut json, &stored).expect("an opening holds only strings and numbers");
        Zeroizing::new(String::from_utf8(json).expect("JSON is UTF-8"))
    }

    /// Reads an opening and checks its encoding. Memory use is proportional to `json`, whatever shape it names.
    pub fn from_json(json: &[u8]) -> Result<Self, FormatError> {
        Self::from_stored(&Document::Opening.read(json)?)
    }

    fn from_stored(stored: &StoredOpening) -> Result<Self, FormatError> {
        Document::Opening.check_version(stored.version)?;
        let mut salt = Zeroizing::new([0; 32]);
        hex::decode_to_slice(&stored.salt, salt.as_mut_slice())
            .map_err(|_| FormatError::Field("its salt is not 64 hexadecimal digits"))?;
        let mut body = Zeroizing::new(vec![0; stored.encoding.len() / 2]);
        hex::decode_to_slice(&stored.encoding, &mut body)
            .map_err(|_| FormatError::Field("its encoding is not hexadecimal bytes"))?;
        Ok(Self { salt: *salt, encoding: Encoding::from_bytes(stored.shape, &body)? })
    }
}

/// An opening within another document. `Opening` has no `Serialize`, so that nothing writes one by accident.
pub(crate) mod stored_opening {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::{Opening, StoredOpening};

    pub fn serialize<S: Serializer>(opening: &Opening, serializer: S) -> Result<S::Ok, S::Error> {
        opening.to_stored().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Opening, D::Error> {
        Opening::from_stored(&StoredOpening::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

/// Unlike `hex::encode`, never grows its buffer, so no copy is left unwiped.
fn to_hex(bytes: &[u8]) -> String {
    let mut digits = vec![0; 2 * bytes.len()];
    hex::encode_to_slice(bytes, &mut digits).expect("there are two digits for each byte");
    String::from_utf8(digits).expect("hexadecimal digits are ASCII")
}

impl fmt::Debug for Opening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Opening(..)")
    }
}
