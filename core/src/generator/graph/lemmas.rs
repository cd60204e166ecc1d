//! Derives each lemma once, on demand, with its own stack in place of recursion.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::derivative::Piece;
use super::sets::Merging;
use crate::calculus::{Tag, TermId};
use crate::generator::draft::{Draft, Twins};
use crate::limits::Stopped;
use crate::tables::Premise;

/// A term, with the fact that shows it is the answer to what was asked.
#[derive(Clone, Copy)]
pub struct Shown {
    pub term: TermId,
    pub by: Premise,
}

impl Shown {
    pub fn new(term: TermId, by: impl Into<Premise>) -> Self {
        Self { term, by: by.into() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Goal {
    /// The normal form of the first term followed by the second, which is normal.
    Cat(TermId, TermId),
    /// The same for the rest of an alternation, whose atoms may still lie in a pile of several sets.
    Pile(TermId, TermId),
    /// The one class or star node that stands for all like this one. It is shown by an equality.
    Head(TermId),
    /// A normal term without ε that has the same star as this one.
    Strip(TermId),
    /// E of a normal term.
    Nullable(TermId),
    /// The derivatives of a normal term by all letters.
    Derivatives(TermId),
}

/// Why an attempt at a goal broke off.
pub enum Interrupt {
    /// Reach this goal, then try again.
    Needs(Goal),
    Stopped(Stopped),
}

impl From<Stopped> for Interrupt {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

pub type Attempt<T> = Result<T, Interrupt>;

pub struct Lemmas<'a> {
    pub draft: Draft<'a>,
    /// Whether a union's derivative is a sorted set. If not, it is a plain union, in which each tail can be found.
    pub(super) merges_derivatives: bool,
    pub(super) twins: Twins,
    pub(super) reached: FxHashMap<Goal, Shown>,
    pub(super) merges: FxHashMap<(TermId, TermId), Shown>,
    /// Each term's stretch of `pieces`.
    pub(super) derivatives: FxHashMap<TermId, Range<usize>>,
    pub(super) pieces: Vec<Piece>,
    /// By term, as far as the term table had grown when one was last asked for.
    traits: Vec<Traits>,
}

/// What can be told of a term from its children, with no need for a proof.
#[derive(Clone, Copy)]
pub struct Traits {
    pub accepts_blank: bool,
    /// If the term is a set.
    pub atom_count: u32,
}

impl<'a> Lemmas<'a> {
    pub fn new(draft: Draft<'a>) -> Self {
        Self {
            draft,
            merges_derivatives: true,
            twins: Twins::default(),
            reached: FxHashMap::default(),
            merges: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            pieces: Vec::new(),
            traits: Vec::new(),
        }
    }

    /// Runs `attempt` again and again, reaching the goals that it needs in between.
    pub fn solve<T>(&mut self, attempt: impl Fn(&mut Self) -> Attempt<T>) -> Result<T, Stopped> {
        let mut pending = Vec::new();
        loop {
            self.draft.tick()?;
            let interrupt = match pending.last() {
                Some(&goal) => self.attempt(goal).map(|()| pending.pop()).err(),
                None => match attempt(self) {
                    Ok(answer) => return Ok(answer),
                    Err(interrupt) => Some(interrupt),
                },
            };
            match interrupt {
                Some(Interrupt::Needs(goal)) => pending.push(goal),
                Some(Interrupt::Stopped(stopped)) => return Err(stopped),
                None => {}
            }
        }
    }

    fn attempt(&mut self, goal: Goal) -> Attempt<()> {
        let shown = match goal {
            Goal::Cat(term, rest) => self.derive_cat(term, rest)?,
            Goal::Pile(term, rest) => self.derive_union_cat(term, rest, Merging::WhenCheap)?,
            Goal::Head(term) => self.derive_head(term)?,
            Goal::Strip(term) => self.derive_strip(term)?,
            Goal::Nullable(term) => self.derive_nullable(term)?,
            Goal::Derivatives(term) => return self.derive_derivatives(term),
        };
        self.reached.insert(goal, shown);
        Ok(())
    }

    pub fn traits(&mut self, term: TermId) -> Traits {
        for row in &self.draft.terms[self.traits.len()..] {
            let of = |term: TermId| self.traits[term.index()];
            let (accepts_blank, atom_count) = match row.tag {
                Tag::Union => {
                    (of(row.a()).accepts_blank || of(row.b()).accepts_blank, of(row.b()).atom_count + 1)
                }
                Tag::Concat => (of(row.a()).accepts_blank && of(row.b()).accepts_blank, 1),
                tag => (matches!(tag, Tag::Blank | Tag::Star), 1),
            };
            self.traits.push(Traits { accepts_blank, atom_count });
        }
        self.traits[term.index()]
    }

    pub fn accepts_blank(&mut self, term: TermId) -> bool {
        self.traits(term).accepts_blank
    }

    pub fn need(&self, goal: Goal) -> Attempt<Shown> {
        self.reached.get(&goal).copied().ok_or(Interrupt::Needs(goal))
    }
}
