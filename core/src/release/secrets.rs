//! The owner's record of a release: each rule's text, and the opening of its commitment.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use zeroize::{Zeroize, ZeroizeOnDrop, Zeroizing};

use super::manifest::Kind;
use super::{Entry, Label, Manifest, ReleaseError, RuleReading};
use crate::labels;
use crate::pattern::{ReadOptions, Reading};
use crate::statement::{Digest, Opening, VERSION};

/// One rule, as its owner knows it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, ZeroizeOnDrop)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Rule {
    pub id: String,
    /// Behind any directives.
    pub pattern: String,
    #[zeroize(skip)]
    pub options: ReadOptions,
    pub negated: bool,
    /// The id of its chain's head.
    pub link_of: Option<String>,
    /// The text stands for more than it says, as one with a macro does, so it is never read.
    pub is_incomplete: bool,
    pub unnamed: Option<Unnamed>,
}

/// What pairs a rule that has no id of its own with its next version.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize, Zeroize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Unnamed {
    pub group: String,
    pub pattern: String,
    pub flags: String,
}

impl Unnamed {
    pub fn new(group: String, pattern: String, flags: String) -> Self {
        Self { group, pattern, flags }
    }
}

impl Rule {
    pub fn new(id: String, pattern: String, options: ReadOptions) -> Self {
        Self { id, pattern, options, negated: false, link_of: None, is_incomplete: false, unnamed: None }
    }

    /// Whether the two have one text, read in one way.
    pub fn has_pattern_of(&self, other: &Self) -> bool {
        (&self.pattern, self.options, self.is_incomplete)
            == (&other.pattern, other.options, other.is_incomplete)
    }

    pub fn reading(&self) -> RuleReading {
        let (Reading { engine, bytes }, ReadOptions { search, unicode }) =
            (Reading::split(&self.pattern).0, self.options);
        RuleReading { engine, bytes, search, unicode }
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Rule(..)")
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Seal {
    Opening(#[serde(with = "crate::statement::stored_opening")] Opening),
    /// A pattern that cannot be read is fixed by its text. The commitment looks like any other, and no proof opens it.
    Salt(Digest),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Secret {
    pub rule: Rule,
    pub seal: Seal,
}

impl Secret {
    fn commitment(&self) -> Digest {
        match &self.seal {
            Seal::Opening(opening) => opening.digest(),
            Seal::Salt(salt) => {
                let hash = Sha256::new_with_prefix(labels::TEXT_COMMITMENT).chain_update(salt.0);
                Digest(hash.chain_update(&self.rule.pattern).finalize().into())
            }
        }
    }

    pub fn opening(&self) -> Option<&Opening> {
        if let Seal::Opening(opening) = &self.seal { Some(opening) } else { None }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: Kind,
    version: u64,
    /// The digest of the manifest that the rest gives.
    manifest: Digest,
    release: Label,
    id_key: Option<Digest>,
    /// In the order of the rule files.
    rules: Vec<Secret>,
}

/// It is as secret as the patterns. Without it, nothing more can be proved of its release.
pub struct Secrets {
    stored: Stored,
    manifest: Manifest,
    /// Each rule's place in `stored`, by its id in the manifest.
    places: HashMap<String, usize>,
}

impl Secrets {
    /// Whether a file that starts so is a secrets file.
    pub fn starts(file: &[u8]) -> bool {
        const MARK: &[u8] = b"\"crepe secrets\"";
        // Without the NUL bytes, ASCII in UTF-16 is ASCII.
        let start: Vec<u8> = file.iter().copied().filter(|&byte| byte != 0).take(64).collect();
        start.windows(MARK.len()).any(|bytes| bytes == MARK)
    }

    pub(super) fn new(
        release: Label,
        id_key: Option<Digest>,
        rules: Vec<Secret>,
    ) -> Result<Self, ReleaseError> {
        let hash = |key: Digest, text: &[&[u8]]| Digest(blake3::keyed_hash(&key.0, &text.concat()).into());
        let public = |id: &String| {
            id_key.map_or_else(|| id.clone(), |key| hash(key, &[&[1], id.as_bytes()]).to_string())
        };
        let entry = |secret @ Secret { rule, .. }: &Secret| Entry {
            id: public(&rule.id),
            sha256: secret.commitment(),
            negated: rule.negated,
            link_of: rule.link_of.as_ref().map(public),
            reading: rule.reading(),
        };
        let mut entries: Vec<Entry> = rules.iter().map(entry).collect();
        let places = entries.iter().map(|entry| entry.id.clone()).zip(0..).collect();
        if id_key.is_some() {
            // Their order would say which rules are neighbours.
            entries.sort_by(|a, b| a.id.cmp(&b.id));
        }
        let manifest = Manifest::new(release.clone(), id_key.map(|key| hash(key, &[&[0]])), entries)?;
        let stored = Stored {
            format: Kind::Secrets,
            version: VERSION,
            manifest: manifest.digest(),
            release,
            id_key,
            rules,
        };
        Ok(Self { stored, manifest, places })
    }

    pub fn from_json(json: &[u8]) -> Result<Self, ReleaseError> {
        let Stored { manifest, release, id_key, rules, .. } = Kind::Secrets.read(json)?;
        let secrets = Self::new(release, id_key, rules)?;
        if secrets.manifest.digest() == manifest { Ok(secrets) } else { Err(ReleaseError::Damaged) }
    }

    pub fn to_json(&self) -> Zeroizing<String> {
        Zeroizing::new(
            serde_json::to_string_pretty(&self.stored)
                .expect("secrets hold only strings, numbers and booleans"),
        )
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// In the order of the rule files.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.stored.rules.iter().map(|secret| &secret.rule)
    }

    /// The rule that has this id in the manifest, and its opening unless its pattern could not be read.
    pub fn rule(&self, public_id: &str) -> Option<(&Rule, Option<&Opening>)> {
        let secret = &self.stored.rules[*self.places.get(public_id)?];
        Some((&secret.rule, secret.opening()))
    }

    pub(super) fn by_own_id(&self) -> HashMap<&str, &Secret> {
        self.stored.rules.iter().map(|secret| (secret.rule.id.as_str(), secret)).collect()
    }

    pub(super) fn id_key(&self) -> Option<Digest> {
        self.stored.id_key
    }
}

impl fmt::Debug for Secrets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Secrets").field("manifest", &self.manifest.digest()).finish_non_exhaustive()
    }
}
