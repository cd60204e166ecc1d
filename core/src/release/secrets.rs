//! The owner's record of a release: each rule's text, and the opening of its commitment.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use zeroize::Zeroizing;

use super::manifest::Kind;
use super::outline::Keys;
use super::{Change, Earlier, Entry, Label, Manifest, Outline, ReleaseError, Rule};
use crate::labels;
use crate::statement::{Digest, Opening};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Seal {
    Opening(#[serde(with = "crate::statement::stored_opening")] Opening),
    /// A pattern that cannot be read is fixed by its text. The commitment looks like any other, and no proof opens it.
    Salt(Digest),
}

impl Seal {
    fn commitment(&self, rule: &Rule) -> Digest {
        match self {
            Self::Opening(opening) => opening.digest(),
            Self::Salt(salt) => {
                let hash = Sha256::new_with_prefix(labels::TEXT_COMMITMENT).chain_update(salt.0);
                Digest(hash.chain_update(&rule.pattern).finalize().into())
            }
        }
    }

    pub fn opening(&self) -> Option<&Opening> {
        if let Self::Opening(opening) = self { Some(opening) } else { None }
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Secret {
    pub rule: Rule,
    pub seal: Seal,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earlier: Option<Box<EarlierSecret>>,
}

/// A pattern's earlier version, kept so that an audit can check what an [`Earlier`] says of it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EarlierSecret {
    pub rule: Rule,
    pub seal: Seal,
    pub change: Change,
}

impl Secret {
    /// `first_ids` gives the first id of each rule that was renamed.
    fn publish(&self, keys: Keys, first_ids: &HashMap<&str, &str>) -> Entry {
        let Self { rule, seal, earlier } = self;
        let first_id =
            rule.part.as_ref().map_or("", |part| first_ids.get(&*part.rule).unwrap_or(&&*part.rule));
        let spelling = |rule: &Rule| {
            let part = rule.part.as_ref().filter(|part| part.needs_spelling())?;
            let rivals = rule.rivals.iter().map(|text| text.as_deref().unwrap_or_default());
            let fields = [first_id, &part.name, &rule.pattern].into_iter().chain(rivals);
            Some(keys.salted("spelling", fields.map(str::as_bytes)))
        };
        Entry {
            id: keys.id(&rule.id),
            sha256: seal.commitment(rule),
            negated: rule.negated,
            link_of: rule.link_of.as_deref().map(|id| keys.id(id)),
            reading: rule.reading(),
            part: rule.part.as_ref().map(|part| keys.publish_part(part, first_id)),
            spelling: spelling(rule),
            earlier: earlier.as_deref().map(|EarlierSecret { rule, seal, change }| Earlier {
                sha256: seal.commitment(rule),
                spelling: spelling(rule),
                version: if rule.part.is_some() { 2 } else { 1 },
                change: *change,
            }),
        }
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    artifact_path: Option<String>,
    id_key: Option<Digest>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    set: Option<Outline>,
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
        artifact_path: Option<String>,
        id_key: Option<Digest>,
        set: Option<Outline>,
        rules: Vec<Secret>,
    ) -> Result<Self, ReleaseError> {
        let keys = Keys { ids: id_key, conditions: set.as_ref().map(|set| set.key) };
        let wholes = set.iter().flat_map(|set| &set.rules);
        let first_ids = wholes.filter_map(|rule| Some((&*rule.id, rule.was.as_deref()?))).collect();
        let mut entries: Vec<Entry> = rules.iter().map(|secret| secret.publish(keys, &first_ids)).collect();
        let places = entries.iter().map(|entry| entry.id.clone()).zip(0..).collect();
        if id_key.is_some() {
            // Their order would say which rules are neighbours.
            entries.sort_by(|a, b| a.id.cmp(&b.id));
        }
        let outline = set.as_ref().map(|set| keys.publish(set));
        let manifest = Manifest::new(release.clone(), keys.hidden_ids(), outline, entries)?;
        let stored = Stored {
            format: Kind::Secrets,
            version: manifest.version(),
            manifest: manifest.digest(),
            release,
            artifact_path,
            id_key,
            set,
            rules,
        };
        Ok(Self { stored, manifest, places })
    }

    /// Reads a secrets file of any version, and checks that it gives the manifest that it names.
    pub fn from_json(json: &[u8]) -> Result<Self, ReleaseError> {
        let Stored { version, manifest, release, artifact_path, id_key, set, rules, .. } =
            Kind::Secrets.read(json)?;
        super::manifest::check_version(version, set.is_some())?;
        let secrets = Self::new(release, artifact_path, id_key, set, rules)?;
        if secrets.manifest.digest() == manifest { Ok(secrets) } else { Err(ReleaseError::Damaged) }
    }

    /// The secrets as a file holds them.
    pub fn to_json(&self) -> Zeroizing<String> {
        Zeroizing::new(
            serde_json::to_string_pretty(&self.stored)
                .expect("secrets hold only strings, numbers and booleans"),
        )
    }

    /// The public side of the release.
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
        Some((&secret.rule, secret.seal.opening()))
    }

    /// The whole rules under their real ids, unless the secrets have version 1.
    pub fn outline(&self) -> Option<&Outline> {
        self.stored.set.as_ref()
    }

    /// The id that the manifest gives to the rule or the pattern that has this real id.
    pub fn public_id(&self, id: &str) -> String {
        Keys { ids: self.stored.id_key, conditions: None }.id(id)
    }

    /// Where the artifact was when the release was sealed.
    pub fn artifact_path(&self) -> Option<&str> {
        self.stored.artifact_path.as_deref()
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
