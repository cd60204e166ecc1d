//! The public statement: a claim about two sides.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use sha2::{Digest as _, Sha256};

use super::format::{Document, VERSION};
use super::{Digest, FormatError};
use crate::labels;
use crate::limits::Limits;
use crate::pattern::{self, Parsed, PatternError, ReadError, ReadOptions};

/// What a statement says of its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Claim {
    /// Both sides accept the same strings.
    Equal,
    /// The right side accepts all that the left side accepts.
    Subset,
    /// The left side is one string, and the right side accepts it.
    Member,
}

impl Claim {
    /// Reads one side: the left side of `Member` is plain text, and every other side is a pattern.
    pub fn read_side(
        self,
        which: Which,
        text: &str,
        options: ReadOptions,
        limits: &Limits,
    ) -> Result<Parsed, ReadError> {
        match (self, which) {
            (Self::Member, Which::Left) => {
                Ok(Parsed { regex: pattern::literal(text, limits)?, warnings: Vec::new() })
            }
            _ => pattern::read(text, options, limits),
        }
    }

    /// [`Self::read_side`], with the nearest [`PatternError`] for a refusal.
    pub fn read(
        self,
        which: Which,
        text: &str,
        options: ReadOptions,
        limits: &Limits,
    ) -> Result<Parsed, PatternError> {
        Ok(self.read_side(which, text, options, limits)?)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equal => "equal",
            Self::Subset => "subset",
            Self::Member => "member",
        })
    }
}

/// Names one side of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Which {
    Left,
    Right,
}

impl fmt::Display for Which {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Left => "left",
            Self::Right => "right",
        })
    }
}

/// One side, as everyone knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged, try_from = "StoredSide")]
pub enum Side {
    Public { pattern: String, options: ReadOptions },
    Committed { sha256: Digest },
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
    pub claim: Claim,
    pub left: Side,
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
    pub fn side(&self, which: Which) -> &Side {
        match which {
            Which::Left => &self.left,
            Which::Right => &self.right,
        }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a statement holds only strings, numbers and booleans")
    }

    pub fn from_json(json: &[u8]) -> Result<Self, FormatError> {
        Document::Statement.read(json)
    }

    /// SHA-256 of the canonical bytes, which do not depend on how the JSON was laid out or escaped.
    pub fn digest(&self) -> Digest {
        let mut hash = Sha256::new_with_prefix(labels::STATEMENT);
        hash.update([match self.claim {
            Claim::Equal => 0,
            Claim::Subset => 1,
            Claim::Member => 2,
        }]);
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
