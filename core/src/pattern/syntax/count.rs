//! Repetition counts, and braces that may hold one.

use super::cursor::{Cursor, is_ascii_space, number};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Count {
    pub min: u32,
    pub max: Option<u32>,
}

impl Count {
    /// The count of `*`, `+` or `?`.
    pub fn of_operator(operator: char) -> Self {
        Self { min: u32::from(operator == '+'), max: (operator == '?').then_some(1) }
    }

    /// The greatest number that was written.
    pub fn largest(self) -> u32 {
        self.min.max(self.max.unwrap_or(0))
    }
}

/// The mark after a repetition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Greed {
    Unmarked,
    Lazy,
    Possessive,
    /// Possessive, and no round gives back what it took for the sake of the next round either.
    PossessiveRounds,
}

impl Greed {
    /// Reads a `?` or a `+`, if one comes next.
    pub fn read(cursor: &mut Cursor) -> Self {
        if cursor.eat("?") {
            Self::Lazy
        } else if cursor.eat("+") {
            Self::Possessive
        } else {
            Self::Unmarked
        }
    }
}

/// The digits between a pair of braces. Engines differ on which of these are counts.
pub struct Braces<'text> {
    min: &'text str,
    /// `None` when there is no comma.
    max: Option<&'text str>,
    pub spaced: bool,
    /// Just after the closing brace.
    pub after: Cursor<'text>,
}

impl<'text> Braces<'text> {
    /// Looks ahead from just after `{`.
    pub fn read(mut cursor: Cursor<'text>) -> Option<Self> {
        let mut spaced = false;
        let mut bound = |cursor: &mut Cursor<'text>| {
            spaced |= !cursor.take_while(usize::MAX, is_ascii_space).is_empty();
            let digits = cursor.digits(usize::MAX, 10);
            spaced |= !cursor.take_while(usize::MAX, is_ascii_space).is_empty();
            digits
        };
        let min = bound(&mut cursor);
        let max = cursor.eat(",").then(|| bound(&mut cursor));
        let closed = cursor.eat("}");
        (closed && (max.is_some() || !min.is_empty())).then_some(Self { min, max, spaced, after: cursor })
    }

    pub fn count(&self) -> Count {
        let min = number(self.min, 10);
        let max = self.max.map_or(Some(min), |max| (!max.is_empty()).then(|| number(max, 10)));
        Count { min, max }
    }

    pub fn lacks_minimum(&self) -> bool {
        self.min.is_empty()
    }

    /// Whether it is `{n}`, `{n,}` or `{n,m}`, with no spaces.
    pub fn is_classic(&self) -> bool {
        !self.spaced && !self.lacks_minimum()
    }

    pub fn has_leading_zero(&self) -> bool {
        [self.min, self.max.unwrap_or("")].iter().any(|digits| digits.len() > 1 && digits.starts_with('0'))
    }
}
