//! The public record of a release: each pattern's id and commitment and, in version 2, the whole rules.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::{Change, Outline, Part, ReleaseError};
use crate::pattern::Engine;
use crate::statement::{Digest, Document};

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
    /// A name for people, such as a version number.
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
    /// The engine, or `None` for Crêpe's default syntax.
    pub engine: Option<Engine>,
    /// Whether its texts are bytes, and not characters.
    pub bytes: bool,
    /// Whether it accepts every text that contains a match.
    pub search: bool,
    /// Whether its classes and its case folding have their Unicode meaning.
    pub unicode: bool,
}

/// What a manifest says of one pattern.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Entry {
    /// The pattern's id, or a keyed hash of it if the ids are hidden.
    pub id: String,
    /// The commitment.
    pub sha256: Digest,
    /// The rule fires when its pattern does not match.
    pub negated: bool,
    /// The id of the rule that heads the chain in which this one is a link. A chain fires when all its rules do.
    pub link_of: Option<String>,
    /// How the pattern was read.
    pub reading: RuleReading,
    /// Present in version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    /// A salted hash of the pattern's text, where more than its language matters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spelling: Option<Digest>,
    /// What the owner says of the pattern's earlier version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier: Option<Earlier>,
}

impl Entry {
    /// Whether version 1 of the manifest leaves this pattern out.
    pub(super) fn is_extra(&self) -> bool {
        self.part.as_ref().is_some_and(|part| part.extra)
    }

    /// What it says of its earlier version, if that is exactly `old`.
    pub(super) fn earlier_as(&self, old: &Self) -> Option<Earlier> {
        let version = if old.part.is_some() { 2 } else { 1 };
        self.earlier.filter(|earlier| {
            (earlier.sha256, earlier.spelling, earlier.version) == (old.sha256, old.spelling, version)
        })
    }

    /// The id of its chain's head, if it is a later link.
    pub(super) fn head(&self) -> Option<&str> {
        match &self.part {
            Some(part) => Some(&*part.rule).filter(|rule| *rule != self.id && !part.extra),
            None => self.link_of.as_deref(),
        }
    }
}

/// What the owner says of a pattern's earlier version, beyond what a proof can show. An audit checks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Earlier {
    /// The earlier version's commitment.
    pub sha256: Digest,
    /// The salted hash of the earlier version's text, if its entry had one.
    pub spelling: Option<Digest>,
    /// The version of the manifest that it was read for. The two versions can read one text differently.
    pub version: u64,
    /// `unchanged` says that the same text was committed to again, because it is now read, or read more exactly.
    /// A relation says that it holds in each product that might run the pattern.
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a manifest")]
struct Stored {
    format: Kind,
    version: u64,
    release: Label,
    /// Names the key under which the ids are hashed, if they are.
    hidden_ids: Option<Digest>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    set: Option<Outline>,
    rules: Vec<Entry>,
}

pub(super) fn check_version(version: u64, has_outline: bool) -> Result<(), ReleaseError> {
    match (version, has_outline) {
        (1, false) | (2, true) => Ok(()),
        _ => Err(ReleaseError::Malformed("version 2 must have the key `set`, and version 1 must not")),
    }
}

fn distinct<'a>(ids: impl Iterator<Item = &'a String>) -> Result<BTreeSet<&'a String>, ReleaseError> {
    let mut seen = BTreeSet::new();
    for id in ids {
        if !seen.insert(id) {
            return Err(ReleaseError::RepeatedId(id.clone()));
        }
    }
    Ok(seen)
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
        set: Option<Outline>,
        rules: Vec<Entry>,
    ) -> Result<Self, ReleaseError> {
        let version = if set.is_some() { 2 } else { 1 };
        Self::checked(Stored { format: Kind::Manifest, version, release, hidden_ids, set, rules })
    }

    fn checked(stored: Stored) -> Result<Self, ReleaseError> {
        check_version(stored.version, stored.set.is_some())?;
        distinct(stored.rules.iter().map(|entry| &entry.id))?;
        let wholes = distinct(stored.set.iter().flat_map(|set| &set.rules).map(|rule| &rule.id))?;
        let fits = |entry: &Entry| match (&stored.set, &entry.part) {
            (Some(_), Some(part)) => {
                wholes.contains(&part.rule) && part.needs_spelling() == entry.spelling.is_some()
            }
            (None, None) => entry.spelling.is_none() && entry.earlier.is_none(),
            _ => false,
        };
        if !stored.rules.iter().all(fits) {
            return Err(ReleaseError::Malformed(
                "a pattern's `part` or `spelling` does not fit its version or its rule",
            ));
        }
        let mut manifest = Self { stored, digest: Digest([0; 32]) };
        manifest.digest = Digest(Sha256::digest(manifest.to_json()).into());
        Ok(manifest)
    }

    /// Reads a manifest of any version.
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

    /// What the owner says of the release as a whole.
    pub fn label(&self) -> &Label {
        &self.stored.release
    }

    /// 1 if it holds only patterns, and 2 if it holds whole rules.
    pub fn version(&self) -> u64 {
        self.stored.version
    }

    /// The whole rules, unless it has version 1.
    pub fn outline(&self) -> Option<&Outline> {
        self.stored.set.as_ref()
    }

    /// An entry for each pattern.
    pub fn rules(&self) -> &[Entry] {
        &self.stored.rules
    }

    pub(super) fn hidden_ids(&self) -> Option<Digest> {
        self.stored.hidden_ids
    }
}
