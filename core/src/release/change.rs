//! What became of a rule from one release to another, and whether that meets a requirement.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

/// What a proof shows of a rule's new pattern, beside its old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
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

    pub fn from_letter(letter: u8) -> Option<Self> {
        [Self::Equal, Self::Wider, Self::Narrower].into_iter().find(|relation| relation.letter() == letter)
    }
}

/// It is about the pattern alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Change {
    Unchanged,
    Equal,
    Wider,
    Narrower,
    Unproved,
    Added,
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
    pub const ALL: &[Self] = &[
        Self::Unchanged,
        Self::Equal,
        Self::Wider,
        Self::Narrower,
        Self::Unproved,
        Self::Added,
        Self::Removed,
    ];

    pub fn name(self) -> &'static str {
        ["unchanged", "equal", "wider", "narrower", "unproved", "added", "removed"][self as usize]
    }

    /// What a link's coming or going does to a chain that stays: one more condition catches less.
    #[must_use]
    pub fn to_chain(self) -> Self {
        match self {
            Self::Added => Self::Removed,
            Self::Removed => Self::Added,
            other => other,
        }
    }

    /// What follows from this change and the `next`. Nothing does if the rule was added and removed.
    fn then(self, next: Self) -> Option<Self> {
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

/// What a customer asks of every rule: that it fires on the same texts, on at least those, or on at most those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Requirement {
    Equal,
    Wider,
    Narrower,
}

impl Requirement {
    /// A rule is `flipped` if its negation has changed.
    pub fn is_met_by(self, change: Change, negated: bool, flipped: bool) -> bool {
        let fires_more = match change {
            _ if flipped => return false,
            Change::Unchanged | Change::Equal => return true,
            Change::Unproved => return false,
            Change::Wider | Change::Narrower => (change == Change::Wider) != negated,
            Change::Added | Change::Removed => change == Change::Added,
        };
        self == if fires_more { Self::Wider } else { Self::Narrower }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleChange {
    pub id: String,
    pub change: Change,
    /// It fires when its pattern does not match, in the last release that has it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub negated: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub flipped: bool,
    /// Its owner says that it is read by another engine, or with other options.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reread: bool,
    /// It was added to, or removed from, a chain that both releases have.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub link: bool,
}

impl RuleChange {
    pub fn meets(&self, requirement: Requirement) -> bool {
        let change = if self.link { self.change.to_chain() } else { self.change };
        requirement.is_met_by(change, self.negated, self.flipped)
    }
}

/// The changes from a first release to a third, given those from the first to the second and from that to the third.
pub fn across(earlier: Vec<RuleChange>, later: Vec<RuleChange>) -> Vec<RuleChange> {
    let places: HashMap<String, usize> = earlier.iter().map(|rule| rule.id.clone()).zip(0..).collect();
    let mut earlier: Vec<_> = earlier.into_iter().map(Some).collect();
    let join = |next: RuleChange| {
        let Some(first) = places.get(&next.id).and_then(|&place| earlier[place].take()) else {
            return Some(next);
        };
        let change = first.change.then(next.change)?;
        let is_in_both = !matches!(change, Change::Added | Change::Removed);
        let flipped = if first.change == Change::Removed {
            first.negated != next.negated
        } else {
            first.flipped != next.flipped
        };
        Some(RuleChange {
            change,
            flipped: is_in_both && flipped,
            reread: is_in_both && (first.reread || next.reread),
            link: !is_in_both && (first.link || next.link),
            ..next
        })
    };
    let mut rules: Vec<_> = later.into_iter().filter_map(join).collect();
    rules.extend(earlier.into_iter().flatten());
    rules
}
