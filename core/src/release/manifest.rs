//! The public record of a release: each rule's id and commitment.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::ReleaseError;
use crate::pattern::Engine;
use crate::statement::{Digest, Document, VERSION};

/// Tells the two documents apart, so that secrets are never taken for what may be published.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Kind {
    #[serde(rename = "crepe manifest")]
    Manifest,
    #[serde(rename = "crepe secrets")]
    Secrets,
}

impl Kind {
    fn document(self) -> Document {
        match self {
            Self::Manifest => Document::Manifest,
            Self::Secrets => Document::Secrets,
        }
    }

    pub fn read<T: DeserializeOwned>(self, json: &[u8]) -> Result<T, ReleaseError> {
        #[derive(Deserialize)]
        struct Outline {
            format: Kind,
        }

        match serde_json::from_slice(json) {
            Ok(Outline { format }) if format != self => Err(ReleaseError::OtherDocument {
                found: format.document().name(),
                wanted: self.document().name(),
            }),
            _ => Ok(self.document().read(json)?),
        }
    }
}

/// What the owner says of a release as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Label {
    pub name: Option<String>,
    /// The SHA-256 of what was shipped.
    pub artifact: Option<Digest>,
    /// The digest of the manifest before.
    pub previous: Option<Digest>,
}

/// How a rule's pattern was read. This is the owner's word until the commitment is opened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RuleReading {
    pub engine: Option<Engine>,
    pub bytes: bool,
    pub search: bool,
    pub unicode: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Entry {
    pub id: String,
    /// The commitment.
    pub sha256: Digest,
    /// The rule fires when its pattern does not match.
    pub negated: bool,
    /// The id of the rule that heads the chain in which this one is a link. A chain fires when all its rules do.
    pub link_of: Option<String>,
    pub reading: RuleReading,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a manifest")]
struct Stored {
    format: Kind,
    version: u64,
    release: Label,
    /// Names the key under which the ids are hashed, if they are.
    hidden_ids: Option<Digest>,
    rules: Vec<Entry>,
}

/// No two of its rules have one id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    stored: Stored,
    digest: Digest,
}

impl Manifest {
    pub(super) fn new(
        release: Label,
        hidden_ids: Option<Digest>,
        rules: Vec<Entry>,
    ) -> Result<Self, ReleaseError> {
        Self::checked(Stored { format: Kind::Manifest, version: VERSION, release, hidden_ids, rules })
    }

    fn checked(stored: Stored) -> Result<Self, ReleaseError> {
        let mut ids = BTreeSet::new();
        if let Some(repeated) = stored.rules.iter().find(|rule| !ids.insert(&rule.id)) {
            return Err(ReleaseError::RepeatedId(repeated.id.clone()));
        }
        let mut manifest = Self { stored, digest: Digest([0; 32]) };
        manifest.digest = Digest(Sha256::digest(manifest.to_json()).into());
        Ok(manifest)
    }

    pub fn from_json(json: &[u8]) -> Result<Self, ReleaseError> {
        Self::checked(Kind::Manifest.read(json)?)
    }

    /// The canonical text, with its last line end.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.stored)
            .expect("a manifest holds only strings, numbers and booleans")
            + "\n"
    }

    /// The SHA-256 of the canonical text, however the file was saved since.
    pub fn digest(&self) -> Digest {
        self.digest
    }

    pub fn label(&self) -> &Label {
        &self.stored.release
    }

    pub fn rules(&self) -> &[Entry] {
        &self.stored.rules
    }

    pub(super) fn hidden_ids(&self) -> Option<Digest> {
        self.stored.hidden_ids
    }
}
