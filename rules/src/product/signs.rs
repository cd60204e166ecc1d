//! Which ways something can push a set's verdict, while directions are being worked out.

use std::ops::{BitOr, BitOrAssign, Not};

use crepe_core::release::Direction;

/// Whether more of a thing can make the set catch more, and whether it can make it catch less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signs {
    pub more: bool,
    pub less: bool,
}

impl Signs {
    pub const NONE: Self = Self { more: false, less: false };
    pub const MORE: Self = Self { more: true, less: false };
    pub const LESS: Self = Self { more: false, less: true };
    pub const BOTH: Self = Self { more: true, less: true };

    /// The signs of a thing that pushes another in these ways, given the signs of that other.
    pub fn through(self, other: Self) -> Self {
        let when = |applies, signs| if applies { signs } else { Self::NONE };
        when(self.more, other) | when(self.less, !other)
    }

    /// A thing that has no effect at all may be given any direction.
    pub fn direction(self) -> Direction {
        match (self.more, self.less) {
            (true, true) => Direction::Unknown,
            (false, true) => Direction::Less,
            (_, false) => Direction::More,
        }
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { more: self.more || other.more, less: self.less || other.less }
    }
}

impl BitOrAssign for Signs {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self { more: self.less, less: self.more }
    }
}

impl FromIterator<Signs> for Signs {
    fn from_iter<I: IntoIterator<Item = Self>>(all: I) -> Self {
        all.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}
