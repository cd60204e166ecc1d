//! The public statement: a claim about two sides.

use serde::{Deserialize, Deserializer, Serialize};
use sha2::{Digest as _, Sha256};

use super::format::{Document, VERSION};
use super::{Claim, Digest, FormatError, Which};
use crate::labels;
use crate::pattern::ReadOptions;

/// One side, as everyone knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged, try_from = "StoredSide")]
pub enum Side {
    /// A side that everyone can read.
    Public {
        /// The pattern, or the plain text of a membership claim.
        pattern: String,
        /// How the pattern is read.
        options: ReadOptions,
    },
    /// A hidden side.
    Committed {
        /// The commitment, which is the [digest](super::Opening::digest) of its owner's opening.
        sha256: Digest,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a side")]
struct StoredSide {
    #[serde(default, deserialize_with = "not_null")]
    pattern: Option<String>,
    #[serde(default, deserialize_with = "not_null")]
    options: Option<ReadOptions>,
    #[serde(default, deserialize_with = "not_null")]
    sha256: Option<Digest>,
}

fn not_null<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

impl TryFrom<StoredSide> for Side {
    type Error = &'static str;

    fn try_from(stored: StoredSide) -> Result<Self, Self::Error> {
        match (stored.pattern, stored.options, stored.sha256) {
            (Some(pattern), options, None) => {
                Ok(Self::Public { pattern, options: options.unwrap_or_default() })
            }
            (None, None, Some(sha256)) => Ok(Self::Committed { sha256 }),
            _ => Err("a side holds either `pattern` with its `options`, or `sha256` alone"),
        }
    }
}

/// Everything that a proof is bound to. Its JSON form is `statement.json`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "StoredStatement", try_from = "StoredStatement")]
pub struct Statement {
    /// What is claimed of the two sides.
    pub claim: Claim,
    /// The first side.
    pub left: Side,
    /// The second side.
    pub right: Side,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a statement")]
struct StoredStatement {
    version: u64,
    claim: Claim,
    left: Side,
    right: Side,
}

impl From<Statement> for StoredStatement {
    fn from(Statement { claim, left, right }: Statement) -> Self {
        Self { version: VERSION, claim, left, right }
    }
}

impl TryFrom<StoredStatement> for Statement {
    type Error = FormatError;

    fn try_from(
        StoredStatement { version, claim, left, right }: StoredStatement,
    ) -> Result<Self, FormatError> {
        Document::Statement.check_version(version)?;
        Ok(Self { claim, left, right })
    }
}

impl Statement {
    /// The left or the right side.
    pub fn side(&self, which: Which) -> &Side {
        match which {
            Which::Left => &self.left,
            Which::Right => &self.right,
        }
    }

    /// The statement as `statement.json` holds it.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a statement holds only strings, numbers and booleans")
    }

    /// Reads `statement.json`.
    pub fn from_json(json: &[u8]) -> Result<Self, FormatError> {
        Document::Statement.read(json)
    }

    /// SHA-256 of the canonical bytes, which do not depend on how the JSON was laid out or escaped.
    pub fn digest(&self) -> Digest {
        let mut hash = Sha256::new_with_prefix(labels::STATEMENT);
        hash.update([self.claim.code()]);
        for side in [&self.left, &self.right] {
            match side {
                Side::Public { pattern, options } => {
                    hash.update([0, options.search.into(), options.unicode.into()]);
                    hash.update((pattern.len() as u64).to_le_bytes());
                    hash.update(pattern);
                }
                Side::Committed { sha256 } => {
                    hash.update([1]);
                    hash.update(sha256.0);
                }
            }
        }
        Digest(hash.finalize().into())
    }
}
