//! Sets of code points, each stored once, so that an edge's label is a number.

use rustc_hash::FxHashMap;
use zeroize::Zeroize;

use super::store::{Allowance, Bounded, ENTRY, Lists};
use crate::pattern::tree::{Span, Units, normalized};

pub const HIGH_SURROGATES: Span = (0xD800, 0xDC00);
pub const LOW_SURROGATES: Span = (0xDC00, 0xE000);
pub const FIRST_ASTRAL: u32 = 0x1_0000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct Class(u32);

impl Class {
    pub const NONE: Self = Self(0);
    /// Every unit that a text can hold.
    pub const ANY: Self = Self(1);
}

/// A class, cut in two by another.
#[derive(Clone, Copy)]
pub struct Split {
    pub inside: Class,
    pub outside: Class,
}

pub struct Classes<'a> {
    spans: Lists<Span>,
    splits: FxHashMap<(Class, Class), Split>,
    unions: FxHashMap<Vec<Class>, Class>,
    work: &'a Allowance,
}

impl<'a> Classes<'a> {
    pub fn new(units: Units, work: &'a Allowance) -> Bounded<Self> {
        let mut classes =
            Self { spans: Lists::new(), splits: FxHashMap::default(), unions: FxHashMap::default(), work };
        classes.of(&[])?;
        classes.of(match units {
            Units::Scalars => &[(0, HIGH_SURROGATES.0), (LOW_SURROGATES.1, char::MAX as u32 + 1)],
            Units::Bytes => &[(0, 0x100)],
            Units::Utf16 => &[(0, FIRST_ASTRAL)],
        })?;
        Ok(classes)
    }

    /// `spans` must be normalized.
    pub fn of(&mut self, spans: &[Span]) -> Bounded<Class> {
        self.spans.number(spans, self.work).map(Class)
    }

    pub fn spans(&self, class: Class) -> &[Span] {
        self.spans.get(class.0)
    }

    pub fn split(&mut self, class: Class, by: Class) -> Bounded<Split> {
        self.work.spend(1)?;
        if let Some(&split) = self.splits.get(&(class, by)) {
            return Ok(split);
        }
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        let mut cutters = self.spans(by);
        for &(mut start, end) in self.spans(class) {
            cutters = &cutters[cutters.partition_point(|cutter| cutter.1 <= start)..];
            for cutter in cutters.iter().take_while(|cutter| cutter.0 < end) {
                if start < cutter.0 {
                    outside.push((start, cutter.0));
                }
                inside.push((start.max(cutter.0), end.min(cutter.1)));
                start = cutter.1;
            }
            if start < end {
                outside.push((start, end));
            }
        }
        self.work.spend(ENTRY)?;
        let split = Split { inside: self.of(&inside)?, outside: self.of(&outside)? };
        self.splits.insert((class, by), split);
        Ok(split)
    }

    pub fn union(&mut self, members: Vec<Class>) -> Bounded<Class> {
        if let [only] = members[..] {
            return Ok(only);
        }
        if let Some(&union) = self.unions.get(&members) {
            return Ok(union);
        }
        let mut spans = Vec::new();
        for &member in &members {
            self.work.spend(ENTRY + self.spans(member).len())?;
            spans.extend_from_slice(self.spans(member));
        }
        let union = self.of(&normalized(spans))?;
        self.unions.insert(members, union);
        Ok(union)
    }
}
