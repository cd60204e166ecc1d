//! The padded sizes of an encoded pattern: all that a commitment reveals.

use serde::{Deserialize, Serialize};

use crate::limits::{Limit, LimitExceeded, Limits};
use crate::pattern::{NodeId, Regex};

/// The padded sizes of a pattern, which are all that its commitment reveals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    /// Node ids, counting ∅ and ε, which have no rows.
    pub nodes: u32,
    /// Room for character classes.
    pub classes: u32,
    /// Room for the ranges of characters in all classes together.
    pub ranges: u32,
}

/// Why a shape cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShapeError {
    /// The format does not allow these sizes.
    #[error(
        "a commitment's sizes must be powers of two up to {}, with at least {} nodes and {} classes, \
         and no more classes than nodes or ranges",
        Shape::MAX_SIZE,
        Shape::SMALLEST.nodes,
        Shape::SMALLEST.classes
    )]
    Malformed,
    /// The shape is larger than the limits allow.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

impl Shape {
    /// The shape of the smallest patterns.
    pub const SMALLEST: Self = Self { nodes: 32, classes: 4, ranges: 4 };
    /// The format's bound on each of the three sizes.
    pub const MAX_SIZE: u32 = Regex::MAX_SIZE + NodeId::FIRST.0;
    /// Width of a row's kind.
    pub const KIND_BITS: u32 = 2;
    /// Width of each end of a range.
    pub const CHAR_BITS: u32 = 21;

    /// The smallest shape that holds `regex`.
    pub fn fitting(regex: &Regex) -> Self {
        let size = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        Self::SMALLEST.at_least(Self {
            nodes: size(regex.nodes.len()).saturating_add(NodeId::FIRST.0),
            classes: size(regex.classes.len()),
            ranges: size(regex.classes.iter().map(Vec::len).sum()),
        })
    }

    /// The smallest well-formed shape that covers both, with each size capped at [`Self::MAX_SIZE`].
    #[must_use]
    pub fn at_least(self, other: Self) -> Self {
        let round = |a: u32, b: u32, least: u32| a.max(b).clamp(least, Self::MAX_SIZE).next_power_of_two();
        let classes = round(self.classes, other.classes, Self::SMALLEST.classes);
        Self {
            nodes: round(self.nodes, other.nodes, Self::SMALLEST.nodes.max(classes)),
            classes,
            ranges: round(self.ranges, other.ranges, classes),
        }
    }

    /// Whether the format allows these sizes.
    pub fn is_well_formed(self) -> bool {
        self.at_least(Self::SMALLEST) == self
    }

    /// Admits a shape from a peer: well formed, and no larger than a pattern within `limits` can need.
    pub fn validate(self, limits: &Limits) -> Result<(), ShapeError> {
        if !self.is_well_formed() {
            return Err(ShapeError::Malformed);
        }
        let size = limits.max_expanded_size.min(Regex::MAX_SIZE.into()) as u32;
        let largest =
            Self::SMALLEST.at_least(Self { nodes: size + NodeId::FIRST.0, classes: 0, ranges: size });
        // Padding may ask for as many ranges as the smallest shape has nodes, however low the limit is.
        if self.nodes > largest.nodes || self.ranges > largest.ranges.max(Self::SMALLEST.nodes) {
            return Err(limits.exceeded(Limit::ExpandedSize).into());
        }
        Ok(())
    }

    /// Width of a node id.
    pub fn node_bits(self) -> u32 {
        self.nodes.checked_ilog2().unwrap_or(0)
    }

    /// Width of a class id.
    pub fn class_bits(self) -> u32 {
        self.classes.checked_ilog2().unwrap_or(0)
    }

    /// How many nodes have a row.
    pub fn rows(self) -> usize {
        self.nodes.saturating_sub(NodeId::FIRST.0) as usize
    }

    /// Length of the encoded body.
    pub fn body_bytes(self) -> usize {
        let row = u64::from(Self::KIND_BITS + 2 * self.node_bits());
        let range = u64::from(1 + self.class_bits() + 2 * Self::CHAR_BITS);
        let bits = u64::from(self.node_bits()) + self.rows() as u64 * row + u64::from(self.ranges) * range;
        bits.div_ceil(8) as usize
    }
}
