//! The one shape that terms, strings, formulas and look-ups share.

use zeroize::{DefaultIsZeroes, Zeroize};

/// A position in the term table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct TermId(pub u32);

impl TermId {
    pub const EMPTY: Self = Self(0);
    pub const BLANK: Self = Self(1);

    /// ε for true and ∅ for false, as the function E answers.
    pub fn of_bool(value: bool) -> Self {
        Self(value.into())
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A position in the string table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StringId(pub u32);

impl StringId {
    pub const EMPTY: Self = Self(0);
}

/// A block of characters that no class tells apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct Letter(pub u32);

impl Letter {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// What a row says about its fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Tag {
    /// Nothing. Padding concludes it, and idle reads fetch it.
    #[default]
    Inert = 0,
    /// `x` is ∅.
    Empty = 1,
    /// `x` is ε.
    Blank = 2,
    /// `x` is E(`a`).
    Epsilon = 3,
    /// `x` is δ(`lo`, `a`).
    Derive = 4,
    /// String `x` is the letter `lo`, then string `a`.
    String = 5,
    /// Class `a` holds all the letters `lo..hi` if `b` is ε, and none of them if `b` is ∅.
    Table = 6,
    /// A contradiction.
    Bottom = 7,
    // The two low bits of the next four are the node kinds of a commitment's encoding.
    /// `x` is `a`·`b`.
    Concat = 8,
    /// `x` is `a`|`b`.
    Union = 9,
    /// `x` is `a`*.
    Star = 10,
    /// `x` is class `a`.
    Class = 11,
    /// `a` and `b` are the same language.
    Equal = 12,
    /// `a` and `b` are not the same language.
    Unequal = 13,
    /// `a` and `b` have no irreducible counterexample that starts with string `x`.
    Sync = 14,
    /// `a` and `b` agree on ε and on every string that starts with a letter below `lo`.
    Matched = 15,
    /// `a` and `b` agree on string `x`, and are in Sync on `x` followed by any letter below `lo`.
    Synced = 16,
    /// E(`a`) is `b`.
    Nullable = 17,
    /// δ(c, `a`) is `b` for each letter c in `lo..hi`.
    Derivative = 18,
    /// `a`* and `b`* are the same language.
    SameStar = 19,
    /// Classes `a` and `b` hold the same letters below `hi`.
    Alike = 20,
    /// The derivatives of `a` and `b` by each letter below `hi` are in the bisimulation.
    Agree = 21,
    /// `a` and `b` are in the bisimulation, and so are `x`|`b` and `b`.
    ///
    /// `Bisim(p, q)` has ∅ for `x`, and `p ⊆ q` has q for both `a` and `b`.
    Bisim = 22,
    /// `b` is δ(`x`, `a`) for the string `x`. Shown by a walk, and never stored.
    Chain = 23,
    /// String `a` is string `x`, then string `b`. Shown by a walk, and never stored.
    Prefix = 24,
}

impl Tag {
    pub const BITS: usize = 5;

    /// The fields that point into the term table, for a formula or a derived term with this tag.
    pub fn term_fields(self) -> &'static [Field] {
        match self {
            Self::Concat | Self::Union | Self::Bisim => &[Field::X, Field::A, Field::B],
            Self::Star | Self::Epsilon | Self::Derive => &[Field::X, Field::A],
            Self::Inert | Self::Bottom | Self::String | Self::Prefix => &[],
            _ => &[Field::A, Field::B],
        }
    }

    /// Whether `x` points into the string table.
    pub fn names_string(self) -> bool {
        matches!(self, Self::Sync | Self::Synced)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    X,
    A,
    B,
    Lo,
    Hi,
}

impl Field {
    pub const ALL: [Self; 5] = [Self::X, Self::A, Self::B, Self::Lo, Self::Hi];
}

/// One fact. Its [`Tag`] gives the fields their meaning; a field without one is zero.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(test, derive(Debug))]
pub struct Row {
    pub tag: Tag,
    pub fields: [u32; 5],
}

impl DefaultIsZeroes for Row {}

impl std::ops::Index<Field> for Row {
    type Output = u32;

    fn index(&self, field: Field) -> &u32 {
        &self.fields[field as usize]
    }
}

impl std::ops::IndexMut<Field> for Row {
    fn index_mut(&mut self, field: Field) -> &mut u32 {
        &mut self.fields[field as usize]
    }
}

impl Row {
    pub fn new(tag: Tag, a: TermId, b: TermId) -> Self {
        Self { tag, fields: [0, a.0, b.0, 0, 0] }
    }

    /// The same row as a fact about `term`.
    pub fn naming(self, term: TermId) -> Self {
        self.with(Field::X, term.0)
    }

    pub fn on_string(self, string: StringId) -> Self {
        self.with(Field::X, string.0)
    }

    pub fn at_letter(self, letter: Letter) -> Self {
        self.with(Field::Lo, letter.0)
    }

    pub fn over(self, lo: Letter, hi: Letter) -> Self {
        self.with(Field::Lo, lo.0).with(Field::Hi, hi.0)
    }

    pub fn with(mut self, field: Field, value: u32) -> Self {
        self[field] = value;
        self
    }

    pub fn a(&self) -> TermId {
        TermId(self[Field::A])
    }

    pub fn b(&self) -> TermId {
        TermId(self[Field::B])
    }

    pub fn letter(&self) -> Letter {
        Letter(self[Field::Lo])
    }
}
