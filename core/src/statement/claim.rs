//! What each kind of claim means. Nothing else tells one claim from another: it asks here what the claim needs.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::limits::{Budget, Limits};
use crate::pattern::{self, Parsed, ReadError, ReadOptions};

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

struct Definition {
    /// Its name in JSON and in messages.
    name: &'static str,
    /// Its byte in a statement's digest.
    code: u8,
    goal: Goal,
    /// Whether the left side is plain text. A proof must then also show that a hidden left side is one string.
    has_text_on_the_left: bool,
    /// What a reader may conclude from a proof.
    sentence: &'static str,
}

/// How the languages of the two sides must be related.
///
/// It cannot be compared with `==`, so that every use is a `match` that a new goal breaks.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Equality,
    /// The left language is part of the right one.
    Inclusion,
}

impl Goal {
    /// The calculus only proves that some term equals the right side. This chooses that term, from the `left` side and
    /// the `union` of both sides: the left is included in the right exactly when their union equals the right.
    pub(crate) fn left_term<T>(self, left: T, union: T) -> T {
        match self {
            Self::Equality => left,
            Self::Inclusion => union,
        }
    }

    /// The sides that must accept nothing that the other side does not.
    pub(crate) fn included_sides(self) -> &'static [Which] {
        match self {
            Self::Equality => &[Which::Left, Which::Right],
            Self::Inclusion => &[Which::Left],
        }
    }
}

impl Claim {
    const fn definition(self) -> Definition {
        match self {
            Self::Equal => Definition {
                name: "equal",
                code: 0,
                goal: Goal::Equality,
                has_text_on_the_left: false,
                sentence: "the two patterns accept exactly the same strings",
            },
            Self::Subset => Definition {
                name: "subset",
                code: 1,
                goal: Goal::Inclusion,
                has_text_on_the_left: false,
                sentence: "the right pattern accepts every string that the left one accepts",
            },
            Self::Member => Definition {
                name: "member",
                code: 2,
                goal: Goal::Inclusion,
                has_text_on_the_left: true,
                sentence: "the right pattern accepts the left text",
            },
        }
    }

    pub(super) fn code(self) -> u8 {
        self.definition().code
    }

    pub(crate) fn goal(self) -> Goal {
        self.definition().goal
    }

    /// Whether this side is plain text, and not a pattern.
    pub fn is_text(self, which: Which) -> bool {
        which == Which::Left && self.definition().has_text_on_the_left
    }

    /// What the claim says, as a clause such as "the right pattern accepts the left text".
    pub fn meaning(self) -> &'static str {
        self.definition().sentence
    }

    /// Reads one side, as plain text or as a pattern.
    pub fn read_side(
        self,
        which: Which,
        text: &str,
        options: ReadOptions,
        limits: &Limits,
    ) -> Result<Parsed, ReadError> {
        self.read_side_within(which, text, options, &Budget::new(*limits))
    }

    /// Reads one side within a budget, so that the time for reading counts towards the budget's time limit.
    pub fn read_side_within(
        self,
        which: Which,
        text: &str,
        options: ReadOptions,
        budget: &Budget,
    ) -> Result<Parsed, ReadError> {
        if self.is_text(which) {
            Ok(Parsed { regex: pattern::plain_text(text, budget.limits())?, warnings: Vec::new() })
        } else {
            pattern::read_within(text, options, budget)
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.definition().name)
    }
}

/// Names one side of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Which {
    /// The first side. In an inclusion, it is the smaller one.
    Left,
    /// The second side.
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
