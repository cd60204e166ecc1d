//! A regular expression as a flat graph, so that no walk over it, and no drop, needs a deep stack.

use std::fmt;

use zeroize::{Zeroize, ZeroizeOnDrop};

/// A Unicode scalar value, numbered densely: the surrogate gap is closed, so every index is a character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct CharIndex(pub u32);

const GAP_START: u32 = 0xD800;
const GAP_LENGTH: u32 = 0x800;

impl CharIndex {
    /// One past the last character.
    pub const END: Self = Self(char::MAX as u32 + 1 - GAP_LENGTH);

    /// The number of this character.
    pub fn of(character: char) -> Self {
        let scalar = u32::from(character);
        Self(if scalar < GAP_START { scalar } else { scalar - GAP_LENGTH })
    }

    /// The character, or `None` from [`Self::END`] up.
    pub fn to_char(self) -> Option<char> {
        char::from_u32(if self.0 < GAP_START { self.0 } else { self.0.checked_add(GAP_LENGTH)? })
    }
}

/// The characters from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct CharRange {
    /// The first character of the range.
    pub start: CharIndex,
    /// The character after its last one.
    pub end: CharIndex,
}

/// One or more non-empty ranges, sorted, with a gap between neighbours.
pub type Class = Vec<CharRange>;

/// A position in [`Regex::classes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct ClassId(pub u32);

/// Names ∅, ε or one of [`Regex::nodes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct NodeId(pub u32);

impl NodeId {
    /// ∅, which accepts nothing.
    pub const EMPTY: Self = Self(0);
    /// ε, which accepts the empty string.
    pub const BLANK: Self = Self(1);
    /// The id of `nodes[0]`.
    pub const FIRST: Self = Self(2);
}

/// One operation of a regular expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Zeroize)]
pub enum Node {
    /// A text of the first child, followed by a text of the second.
    Concat(NodeId, NodeId),
    /// A text of either child.
    Union(NodeId, NodeId),
    /// Any number of the child's texts, one after another.
    Star(NodeId),
    /// One character of the class.
    Class(ClassId),
}

/// A regular expression. Children come before their parents, and equal subterms and classes are stored once.
#[derive(Clone, PartialEq, Eq, Zeroize, ZeroizeOnDrop)]
pub struct Regex {
    /// The nodes after ∅ and ε, each after its children.
    pub nodes: Vec<Node>,
    /// The sets of characters that the nodes name.
    pub classes: Vec<Class>,
    /// The node that stands for the whole expression.
    pub root: NodeId,
}

impl Regex {
    /// The most nodes, or ranges, that a commitment can hold, whatever the configured limits are.
    pub const MAX_SIZE: u32 = (1 << 22) - NodeId::FIRST.0;

    /// The node that `id` names, or `None` for ∅ and ε.
    pub fn node(&self, id: NodeId) -> Option<Node> {
        self.nodes.get(id.0.checked_sub(NodeId::FIRST.0)? as usize).copied()
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Regex(..)")
    }
}
