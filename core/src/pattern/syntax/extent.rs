//! The measures of a subpattern on which limits, and the engines' own restrictions, depend.

use super::Count;

#[derive(Clone, Copy)]
pub struct Extent {
    /// The least length of a match, assertions aside.
    pub least: u64,
    /// The greatest length of a match, or `u64::MAX`.
    pub most: u64,
    /// Whether no choice or count in it leaves a length open, even one that `{0}` then drops.
    pub rigid: bool,
    /// Groups and repetitions inside one another.
    pub nesting: u64,
    /// The greatest product of counts inside one another.
    pub copies: u64,
    /// Whether it matches between the halves of a character, where no class and no anchor does.
    pub between_halves: bool,
}

impl Extent {
    pub const BLANK: Self = Self::between(0, 0);
    pub const CHARACTER: Self = Self::between(1, 1);

    pub const fn between(least: u64, most: u64) -> Self {
        Self { least, most, rigid: least == most, nesting: 0, copies: 1, between_halves: most == 0 }
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            least: self.least.saturating_add(next.least),
            most: self.most.saturating_add(next.most),
            rigid: self.rigid && next.rigid,
            nesting: self.nesting.max(next.nesting),
            copies: self.copies.max(next.copies),
            between_halves: self.between_halves && next.between_halves,
        }
    }

    pub fn or(self, other: Self) -> Self {
        let both = self.then(other);
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            rigid: both.rigid && self.least == other.least,
            between_halves: self.between_halves || other.between_halves,
            ..both
        }
    }

    pub fn repeated(self, Count { min, max }: Count) -> Self {
        Self {
            least: self.least.saturating_mul(min.into()),
            most: self.most.saturating_mul(max.map_or(u64::MAX, u64::from)),
            rigid: self.rigid && max == Some(min),
            nesting: self.nesting + 1,
            between_halves: self.between_halves || min == 0,
            copies: if max == Some(0) {
                1
            } else {
                self.copies.saturating_mul(max.unwrap_or(min).max(1).into())
            },
        }
    }
}
