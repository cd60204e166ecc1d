//! What can be told of a term at a glance. It only chooses which pairs to try, so no proof rests on it.

use rustc_hash::FxHashMap;

use crate::calculus::{Tag, TermId};
use crate::generator::draft::Draft;
use crate::generator::graph::lemmas::Lemmas;
use crate::limits::Stopped;

/// Bounds on the strings of a language. Each set of letters is folded into 64 bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Extent {
    shortest: u32,
    /// `u32::MAX` if there is no bound.
    longest: u32,
    letters: u64,
    first_letters: u64,
    last_letters: u64,
}

impl Extent {
    pub const BLANK: Self = Self { shortest: 0, longest: 0, letters: 0, first_letters: 0, last_letters: 0 };
    const EMPTY: Self = Self { shortest: u32::MAX, ..Self::BLANK };

    pub fn then(self, next: Self) -> Self {
        let if_skipped = |part: Self, letters| if part.shortest == 0 { letters } else { 0 };
        Self {
            shortest: self.shortest.saturating_add(next.shortest),
            longest: self.longest.saturating_add(next.longest),
            letters: self.letters | next.letters,
            first_letters: self.first_letters | if_skipped(self, next.first_letters),
            last_letters: next.last_letters | if_skipped(next, self.last_letters),
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            shortest: self.shortest.min(other.shortest),
            longest: self.longest.max(other.longest),
            letters: self.letters | other.letters,
            first_letters: self.first_letters | other.first_letters,
            last_letters: self.last_letters | other.last_letters,
        }
    }

    /// Whether this language may be within the other, or if `is_mutual` equal to it.
    pub fn may_match(self, other: Self, is_mutual: bool) -> bool {
        if is_mutual { self == other } else { self.or(other) == other }
    }
}

#[derive(Clone, Copy)]
pub struct Outline {
    /// The first term that is written like this one, on either side.
    pub spelling: TermId,
    /// Of the term written out as a tree.
    pub nodes: u32,
    /// How many of the two sides' concatenations start with this term.
    pub uses_as_head: u32,
    pub extent: Extent,
}

impl Outline {
    pub fn may_match(&self, other: &Self, is_mutual: bool) -> bool {
        self.extent.may_match(other.extent, is_mutual)
    }
}

#[derive(Default)]
pub struct Outlines {
    /// By term, as far as one has been asked for.
    outlines: Vec<Outline>,
    spellings: FxHashMap<(Tag, TermId, TermId), TermId>,
}

impl Outlines {
    /// Takes in the terms of both sides, which have all the classes.
    pub fn of(lemmas: &mut Lemmas) -> Result<Self, Stopped> {
        let (mut this, draft) = (Self::default(), &mut lemmas.draft);
        // The second side's ε is written as ε·ε.
        this.spellings.insert((Tag::Concat, TermId::BLANK, TermId::BLANK), TermId::BLANK);
        for term in (0..draft.terms.len() as u32).map(TermId) {
            let row = draft.row(term);
            if row.tag == Tag::Class {
                draft.work(draft.alphabet.letter_count.0 as usize / 16)?;
                let held = draft.runs(term).into_iter().filter(|&(.., is_held)| is_held);
                let letters = held.flat_map(|(lo, hi, _)| lo.0..hi.0).fold(0, |set, at| set | 1 << (at % 64));
                let extent = Extent {
                    shortest: 1,
                    longest: 1,
                    letters,
                    first_letters: letters,
                    last_letters: letters,
                };
                let spelling = lemmas.twins.first_like(draft, term);
                this.outlines.push(Outline { spelling, nodes: 1, uses_as_head: 0, extent });
            }
            this.get(draft, term);
            if row.tag == Tag::Concat {
                this.outlines[row.a().index()].uses_as_head += 1;
            }
        }
        Ok(this)
    }

    pub fn get(&mut self, draft: &Draft, term: TermId) -> Outline {
        for position in self.outlines.len()..=term.index() {
            let (own, row) = (TermId(position as u32), draft.terms[position]);
            let leaf = |extent| Outline { spelling: own, nodes: 1, uses_as_head: 0, extent };
            self.outlines.push(match row.tag {
                Tag::Empty => leaf(Extent::EMPTY),
                Tag::Blank => leaf(Extent::BLANK),
                tag => {
                    // Only a star's first child counts. Its second is ∅, or the second side's stand-in for that.
                    let second = if tag == Tag::Star { TermId::EMPTY } else { row.b() };
                    let [a, b] = [row.a(), second].map(|child| self.outlines[child.index()]);
                    let extent = match tag {
                        Tag::Concat => a.extent.then(b.extent),
                        Tag::Union => a.extent.or(b.extent),
                        _ if a.extent.longest == 0 => Extent::BLANK,
                        _ => Extent { shortest: 0, longest: u32::MAX, ..a.extent },
                    };
                    let spelling = *self.spellings.entry((tag, a.spelling, b.spelling)).or_insert(own);
                    let nodes = a.nodes.saturating_add(b.nodes).saturating_add(1);
                    Outline {
                        spelling,
                        nodes: if spelling == TermId::BLANK { 1 } else { nodes },
                        ..leaf(extent)
                    }
                }
            });
        }
        self.outlines[term.index()]
    }
}
