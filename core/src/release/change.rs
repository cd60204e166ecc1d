//! What became of a rule from one release to another, and whether that meets a requirement.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::{Direction, Doubt};

/// The id of the row that stands for a set's own directives and settings.
pub const SET_ROW: &str = "/";

/// What a proof shows of a rule's new pattern, beside its old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// It accepts exactly what the old one did.
    Equal,
    /// It accepts at least what the old one did.
    Wider,
    /// It accepts at most that.
    Narrower,
}

impl Relation {
    /// The letter that stands for it in every format.
    pub fn letter(self) -> u8 {
        match self {
            Self::Equal => b'e',
            Self::Wider => b'w',
            Self::Narrower => b'n',
        }
    }

    /// The relation that this letter stands for.
    pub fn from_letter(letter: u8) -> Option<Self> {
        [Self::Equal, Self::Wider, Self::Narrower].into_iter().find(|relation| relation.letter() == letter)
    }
}

/// How a rule's pattern changed between two releases. Its conditions are reported separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Change {
    /// It has the same commitment, and is read in the same way.
    Unchanged,
    /// It was proved to accept exactly the same texts.
    Equal,
    /// It was proved to accept at least the texts that it did.
    Wider,
    /// The pattern was proved to accept no text that it did not accept before.
    Narrower,
    /// It has changed, and nothing was proved of it.
    Unproved,
    /// Only the new release has it.
    Added,
    /// Only the old release has it.
    Removed,
}

impl From<Relation> for Change {
    fn from(relation: Relation) -> Self {
        match relation {
            Relation::Equal => Self::Equal,
            Relation::Wider => Self::Wider,
            Relation::Narrower => Self::Narrower,
        }
    }
}

impl Change {
    /// Every kind of change, in the order in which reports count them.
    pub const ALL: &[Self] = &[
        Self::Unchanged,
        Self::Equal,
        Self::Wider,
        Self::Narrower,
        Self::Unproved,
        Self::Added,
        Self::Removed,
    ];

    /// Its name in JSON and in reports.
    pub fn name(self) -> &'static str {
        ["unchanged", "equal", "wider", "narrower", "unproved", "added", "removed"][self as usize]
    }

    /// The relation that it stands for, if a proof can show it.
    pub fn relation(self) -> Option<Relation> {
        match self {
            Self::Equal => Some(Relation::Equal),
            Self::Wider => Some(Relation::Wider),
            Self::Narrower => Some(Relation::Narrower),
            _ => None,
        }
    }

    /// Adding a link makes a chain match less, so it counts as a removal, and the reverse.
    #[must_use]
    pub fn to_chain(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Removed => Self::Added,
            other => other,
        }
    }

    /// What follows from this change and the `next`. Nothing does if the rule was added and removed.
    pub(crate) fn then(self, next: Self) -> Option<Self> {
        Some(match (self, next) {
            (Self::Added, Self::Removed) => return None,
            (Self::Added, _) => Self::Added,
            (_, Self::Removed) => Self::Removed,
            (Self::Removed, _) => Self::Unproved,
            (only, Self::Unchanged) | (Self::Unchanged, only) | (only, Self::Equal) | (Self::Equal, only) => {
                only
            }
            _ if self == next => self,
            _ => Self::Unproved,
        })
    }
}

/// What one change does to the texts that a rule set catches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effect {
    /// The set catches exactly what it did.
    Same,
    /// It catches at least that.
    More,
    /// It catches at most that.
    Less,
    /// Nothing is shown.
    Unknown,
}

impl Effect {
    /// The effect of a step in this direction.
    pub(super) fn of(direction: Direction) -> Self {
        match direction {
            Direction::More => Self::More,
            Direction::Less => Self::Less,
            Direction::Unknown => Self::Unknown,
        }
    }

    /// An added or a removed pattern counts here as a rule of its own, which catches.
    pub(super) fn of_pattern(change: Change, direction: Direction) -> Self {
        match change {
            Change::Unchanged | Change::Equal => Self::Same,
            Change::Wider => Self::of(direction),
            Change::Narrower => Self::of(!direction),
            Change::Added => Self::More,
            Change::Removed => Self::Less,
            Change::Unproved => Self::Unknown,
        }
    }
}

/// What a customer asks of a new release: that it catches the same texts, at least those, or at most those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requirement {
    /// The new release catches exactly the same texts.
    Equal,
    /// The new release catches every text that the old one did.
    Wider,
    /// The new release catches no text that the old one did not.
    Narrower,
}

impl Requirement {
    /// Judges a pattern alone. It is `flipped` if its negation has changed.
    pub fn is_met_by(self, change: Change, negated: bool, flipped: bool) -> bool {
        let direction = if negated { Direction::Less } else { Direction::More };
        !flipped && self.allows(Effect::of_pattern(change, direction))
    }

    fn allows(self, effect: Effect) -> bool {
        matches!(
            (self, effect),
            (_, Effect::Same) | (Self::Wider, Effect::More) | (Self::Narrower, Effect::Less)
        )
    }
}

/// One row of a comparison. It is about a pattern, about a rule that has none, or about [the set](SET_ROW).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleChange {
    /// The id of the pattern or the rule.
    pub id: String,
    /// How its pattern changed.
    pub change: Change,
    /// It fires when its pattern does not match, in the last release that has it.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub negated: bool,
    /// Its negation has changed.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub flipped: bool,
    /// Its owner says that it is read by another engine, or with other options.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub reread: bool,
    /// It was added to, or removed from, a chain that both releases have.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub link: bool,
    /// The conditions of its rule have changed.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub conditions: bool,
    /// The changes to its rule whose effect Crêpe cannot judge.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
    /// On an added row: the id of the removed row that this one is, renamed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub was: Option<String>,
    /// On both rows of a renamed pattern: how it relates to what it was, unless it has kept its commitment.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub since: Option<Change>,
    /// The direction of the pattern, or of the rule that was added or removed, unless it is [`Direction::More`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    /// No product was named, and one that might run the pattern does not confirm its `change`.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub disputed: bool,
    /// Version 1 of the manifest has no such row.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub extra: bool,
    /// What all of this does to the set. It is known only if both manifests have version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub catches: Option<Effect>,
}

impl RuleChange {
    pub(super) fn new(id: String, change: Change) -> Self {
        Self {
            id,
            change,
            negated: false,
            flipped: false,
            reread: false,
            link: false,
            conditions: false,
            doubts: Vec::new(),
            was: None,
            since: None,
            direction: None,
            disputed: false,
            extra: false,
            catches: None,
        }
    }

    /// The row of a set whose own directives and settings are as they were.
    pub fn of_set() -> Self {
        Self { extra: true, ..Self::new(SET_ROW.to_owned(), Change::Unchanged) }
    }

    /// Whether it is the row of the set itself.
    pub fn is_of_set(&self) -> bool {
        self.extra && self.id == SET_ROW
    }

    /// Whether there is anything to report.
    pub fn is_notable(&self) -> bool {
        self.change != Change::Unchanged
            || self.flipped
            || !self.doubts.is_empty()
            || self.catches.is_some_and(|effect| effect != Effect::Same)
    }

    /// Judges the whole rule, as far as the manifests describe it. Doubts do not count here.
    pub fn meets(&self, requirement: Requirement) -> bool {
        self.catches.map_or_else(|| self.meets_by_pattern(requirement), |effect| requirement.allows(effect))
    }

    /// Judges only what version 1 of the manifest holds: each regex, its negation and its chain.
    pub fn meets_by_pattern(&self, requirement: Requirement) -> bool {
        let change = if self.link { self.change.to_chain() } else { self.change };
        // The set's own row is unproved only after a downgrade, which meets no requirement.
        (self.extra && !self.is_of_set()) || requirement.is_met_by(change, self.negated, self.flipped)
    }
}
