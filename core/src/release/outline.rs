//! What version 2 of a manifest holds beside the patterns: the whole rules, and each pattern's part in one.
//!
//! The same types serve the secrets file and the manifest. In the secrets, ids are the real ones and each digest is
//! a plain hash of some conditions. [`Keys::publish`] turns that into what may be shown.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::labels;
use crate::statement::Digest;

/// What it does to a rule set when a pattern matches more texts, or when a rule is added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// The set catches more. Most rules are like this.
    #[default]
    More,
    /// The set catches less, as with an allow-list or a negated pattern.
    Less,
    /// It can go either way, as when another rule tests the text that was matched.
    Unknown,
}

impl Not for Direction {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::More => Self::Less,
            Self::Less => Self::More,
            Self::Unknown => Self::Unknown,
        }
    }
}

/// A change that may or may not alter what the product does. Crêpe reports it, and cannot judge it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Doubt {
    /// A pattern was rewritten, and the product uses the text that it captures.
    Captures,
    /// The order of the rules has changed, and the first match wins.
    Order,
    /// Something has changed whose meaning Crêpe does not know.
    Unknown,
}

/// Whether a rule's place among the others matters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Order {
    /// It may trade places with any other free rule.
    #[default]
    Free,
    /// It affects the rules after it or depends on those before, as an exception does.
    Fixed,
    /// The first of these rules that matches gives the product's answer.
    First,
}

/// One rule as its product sees it. It has any number of patterns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct WholeRule {
    /// The rule's id, or a keyed hash of it if the ids are hidden.
    pub id: String,
    /// The id that it had when it was first sealed, if it has been renamed since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub was: Option<String>,
    /// Something else in the set refers to its id, so a new id would change what the set does.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub named: bool,
    /// Whether adding the rule makes the set catch more or less.
    pub direction: Direction,
    /// How the rule's place among the others matters.
    pub order: Order,
    /// How many rules before it have an order that is not free.
    pub rank: u32,
    /// How many of the set's own directives stand before it, where that matters.
    pub section: u32,
    /// Stands for all that decides whether or how it fires, apart from its patterns.
    pub conditions: Digest,
    /// Stands for its keys of unknown meaning.
    pub unknown: Digest,
}

impl WholeRule {
    /// A free rule that stands before every directive.
    pub fn new(id: String, direction: Direction, conditions: Digest, unknown: Digest) -> Self {
        let order = Order::Free;
        Self { id, was: None, named: false, direction, order, rank: 0, section: 0, conditions, unknown }
    }

    /// The name that it keeps through every renaming.
    pub(super) fn first_id(&self) -> &str {
        self.was.as_ref().unwrap_or(&self.id)
    }
}

/// All that decides what a rule set catches, apart from its patterns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Outline {
    /// The names of the products that the rules were read for.
    pub products: Vec<String>,
    /// How often the set refers to a file that was not read with it.
    pub unread_files: u32,
    /// In the secrets, the key that salts the digests. In a manifest, a name for that key.
    pub key: Digest,
    /// Stands for the set's own directives and settings.
    pub conditions: Digest,
    /// Stands for its settings of unknown meaning.
    pub unknown: Digest,
    /// Every rule of the set, with or without patterns.
    pub rules: Vec<WholeRule>,
}

impl Outline {
    /// It gets its key when it is sealed.
    pub fn new(conditions: Digest, unknown: Digest, rules: Vec<WholeRule>) -> Self {
        Self { products: Vec::new(), unread_files: 0, key: Digest([0; 32]), conditions, unknown, rules }
    }
}

/// The part that one pattern plays in its whole rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Part {
    /// The id of the whole rule.
    pub rule: String,
    /// Tells it from the rule's other patterns, and stays the same when the rule is renamed.
    pub name: String,
    /// Whether a wider pattern makes the set catch more or less.
    pub direction: Direction,
    /// The rule is complete without it, and then catches more. An allow-list is such a pattern.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub filter: bool,
    /// Version 1 of the manifest leaves it out.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub extra: bool,
    /// The doubt that a change to it raises.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Doubt>,
    /// No product was named, and those that might run it do not all read it alike.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub disputed: bool,
}

impl Part {
    /// A commitment fixes only which texts match. That is not enough where the match's own text is used.
    pub(super) fn needs_spelling(&self) -> bool {
        self.direction == Direction::Unknown || self.doubt.is_some() || self.disputed
    }
}

/// The keys under which a release's secrets are hashed for its manifest.
#[derive(Clone, Copy)]
pub(super) struct Keys {
    /// Present if the ids are hidden.
    pub ids: Option<Digest>,
    /// Present in version 2.
    pub conditions: Option<Digest>,
}

fn keyed(key: Digest, text: &[&[u8]]) -> Digest {
    Digest(blake3::keyed_hash(&key.0, &text.concat()).into())
}

impl Keys {
    /// Names the key under which the ids are hidden.
    pub fn hidden_ids(self) -> Option<Digest> {
        self.ids.map(|key| keyed(key, &[&[0]]))
    }

    pub fn id(self, id: &str) -> String {
        self.ids.map_or_else(|| id.to_owned(), |key| keyed(key, &[&[1], id.as_bytes()]).to_string())
    }

    /// A hash of `fields` that nobody else can compute. Each field's length is hashed, so no two lists meet.
    pub fn salted<'a>(self, purpose: &'a str, fields: impl IntoIterator<Item = &'a [u8]>) -> Digest {
        let mut hasher = blake3::Hasher::new_keyed(&self.conditions.map_or([0; 32], |key| key.0));
        for field in [labels::CONDITIONS.as_bytes(), purpose.as_bytes()].into_iter().chain(fields) {
            hasher.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        Digest(hasher.finalize().into())
    }

    pub fn publish_part(self, part: &Part, first_id: &str) -> Part {
        let hidden = |_| self.salted("name", [first_id, &part.name].map(str::as_bytes)).to_string();
        let name = self.ids.map_or_else(|| part.name.clone(), hidden);
        Part { rule: self.id(&part.rule), name, ..*part }
    }

    /// Each rule's digests are salted with its first id, so equal conditions in two rules do not show.
    pub fn publish(self, outline: &Outline) -> Outline {
        let rule = |rule: &WholeRule| WholeRule {
            id: self.id(&rule.id),
            was: rule.was.as_deref().map(|id| self.id(id)),
            conditions: self.salted("rule conditions", [rule.first_id().as_bytes(), &rule.conditions.0]),
            unknown: self.salted("rule unknown", [rule.first_id().as_bytes(), &rule.unknown.0]),
            ..*rule
        };
        let mut rules: Vec<WholeRule> = outline.rules.iter().map(rule).collect();
        if self.ids.is_some() {
            rules.sort_by(|a, b| a.id.cmp(&b.id));
        }
        Outline {
            products: outline.products.clone(),
            unread_files: outline.unread_files,
            key: self.salted("key", []),
            conditions: self.salted("set conditions", [&outline.conditions.0[..]]),
            unknown: self.salted("set unknown", [&outline.unknown.0[..]]),
            rules,
        }
    }
}
