//! A pattern as it was written, assertions and all, in a flat form that needs no deep stack to walk or drop.

use std::ops::Range;

use rustc_hash::FxHashMap;
use zeroize::{Zeroize, Zeroizing};

/// What the members of a [`Part::Set`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    /// Unicode scalar values. A surrogate matches nothing.
    Scalars,
    /// The characters 0 to 255. No text has any other.
    Bytes,
    /// UTF-16 code units. Texts are well-formed, so surrogates match only in pairs.
    Utf16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct PartId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct SetId(pub u32);

/// The code points from the first up to, but not including, the second.
pub type Span = (u32, u32);

#[derive(Clone, PartialEq, Eq, Hash, Zeroize)]
pub enum Part {
    Blank,
    Set(SetId),
    /// The start of the text.
    Start,
    /// The end of the text.
    End,
    Sequence(Vec<PartId>),
    /// Earlier branches are preferred, which matters only inside [`Part::Atomic`].
    Choice(Vec<PartId>),
    /// With no `max`, an optional round that matches the empty string is the last one.
    Repeat {
        body: PartId,
        min: u32,
        max: Option<u32>,
        greedy: bool,
    },
    Look {
        body: PartId,
        behind: bool,
        negated: bool,
    },
    /// Only the body's preferred match, as a backtracking matcher that runs forwards finds it.
    Atomic(PartId),
}

/// Children come before their parents, and equal parts and sets are stored once.
pub struct Tree {
    parts: Zeroizing<Vec<Part>>,
    sets: Zeroizing<Vec<Vec<Span>>>,
    root: PartId,
    empty_round_ends_count: bool,
}

impl Tree {
    /// Makes an optional round that matches the empty string the last one even when there is a `max`, as Python
    /// does. PCRE goes on to the next round. Only an atomic group can tell the difference.
    pub fn ending_counts_at_an_empty_round(self) -> Self {
        Self { empty_round_ends_count: true, ..self }
    }

    pub fn empty_round_ends_count(&self) -> bool {
        self.empty_round_ends_count
    }

    pub fn root(&self) -> PartId {
        self.root
    }

    /// Indexed by [`PartId`]. The root need not reach them all.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn part(&self, id: PartId) -> &Part {
        &self.parts[id.0 as usize]
    }

    /// Non-empty spans, sorted, with a gap between neighbours.
    pub fn set(&self, id: SetId) -> &[Span] {
        &self.sets[id.0 as usize]
    }
}

#[derive(Default)]
pub struct TreeBuilder {
    parts: Zeroizing<Vec<Part>>,
    sets: Zeroizing<Vec<Vec<Span>>>,
    part_ids: FxHashMap<Part, PartId>,
    set_ids: FxHashMap<Vec<Span>, SetId>,
}

impl TreeBuilder {
    /// Adds a part whose children came from this builder.
    pub fn add(&mut self, part: Part) -> PartId {
        *self.part_ids.entry(part).or_insert_with_key(|part| {
            self.parts.push(part.clone());
            PartId(self.parts.len() as u32 - 1)
        })
    }

    /// One unit from any of the ranges, which may overlap and come in any order.
    pub fn set(&mut self, ranges: impl IntoIterator<Item = Range<u32>>) -> PartId {
        let spans = normalized(ranges.into_iter().map(|range| (range.start, range.end)).collect());
        let set = *self.set_ids.entry(spans).or_insert_with_key(|spans| {
            self.sets.push(spans.clone());
            SetId(self.sets.len() as u32 - 1)
        });
        self.add(Part::Set(set))
    }

    pub fn sequence(&mut self, parts: Vec<PartId>) -> PartId {
        match parts[..] {
            [] => self.add(Part::Blank),
            [only] => only,
            _ => self.add(Part::Sequence(parts)),
        }
    }

    /// With no branches, it matches nothing.
    pub fn choice(&mut self, branches: Vec<PartId>) -> PartId {
        match branches[..] {
            [] => self.set([]),
            [only] => only,
            _ => self.add(Part::Choice(branches)),
        }
    }

    /// `min` must not exceed `max`.
    pub fn repeat(&mut self, body: PartId, min: u32, max: Option<u32>, greedy: bool) -> PartId {
        self.add(Part::Repeat { body, min, max, greedy })
    }

    pub fn look(&mut self, body: PartId, behind: bool, negated: bool) -> PartId {
        self.add(Part::Look { body, behind, negated })
    }

    pub fn atomic(&mut self, body: PartId) -> PartId {
        self.add(Part::Atomic(body))
    }

    pub fn finish(self, root: PartId) -> Tree {
        Tree { parts: self.parts, sets: self.sets, root, empty_round_ends_count: false }
    }
}

/// The same code points as non-empty spans, sorted, with a gap between neighbours.
pub fn normalized(mut spans: Vec<Span>) -> Vec<Span> {
    spans.retain(|(start, end)| start < end);
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    spans
}
