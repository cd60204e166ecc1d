//! Sets of atoms, as right-nested unions with the newest atom first.

use std::cmp::Ordering;

use super::lemmas::{Lemmas, Shown};
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::limits::Stopped;
use crate::tables::Premise;

/// Sets no larger than this are merged without a thought for the cost.
const SMALL_SET: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merging {
    Always,
    WhenCheap,
}

impl Lemmas<'_> {
    /// A non-empty set's first atom, and the set of the others.
    pub fn split(&self, set: TermId) -> (TermId, TermId) {
        let row = self.draft.row(set);
        if row.tag == Tag::Union { (row.a(), row.b()) } else { (set, TermId::EMPTY) }
    }

    pub fn atoms(&self, mut set: TermId) -> impl Iterator<Item = TermId> {
        std::iter::from_fn(move || {
            let atom;
            (atom, set) = self.split(set);
            (atom != TermId::EMPTY).then_some(atom)
        })
    }

    /// The set of `atoms` without the one at `skipped`, if that set has been built.
    pub fn find_without(&self, atoms: &[TermId], skipped: usize) -> Option<TermId> {
        let mut others = atoms[..skipped].iter().chain(&atoms[skipped + 1..]).rev().copied();
        let last = others.next().unwrap_or(TermId::EMPTY);
        others.try_fold(last, |rest, atom| self.draft.find_union(atom, rest))
    }

    /// The set x|y.
    pub fn merge(&mut self, mut x: TermId, mut y: TermId) -> Result<Shown, Stopped> {
        let mut waiting = Vec::new();
        let mut merged = loop {
            if let Some(merged) = self.merge_at_once(x, y) {
                break merged;
            }
            waiting.push((x, y));
            let ((x_atom, x_rest), (y_atom, y_rest)) = (self.split(x), self.split(y));
            x = if x_atom >= y_atom { x_rest } else { x };
            y = if y_atom >= x_atom { y_rest } else { y };
        };
        while let Some((x, y)) = waiting.pop() {
            self.draft.tick()?;
            let ((x_atom, x_rest), (y_atom, y_rest)) = (self.split(x), self.split(y));
            let whole = self.prepend(x_atom.max(y_atom), merged.term);
            let mut parts = |atom, rest| self.prepend(atom, rest).by;
            let (rule, premises) = match x_atom.cmp(&y_atom) {
                Ordering::Greater => {
                    (Inference::OrFirst, [parts(x_atom, x_rest), merged.by, whole.by, Premise::default()])
                }
                Ordering::Less => {
                    (Inference::OrSecond, [parts(y_atom, y_rest), merged.by, whole.by, Premise::default()])
                }
                Ordering::Equal => {
                    (Inference::OrBoth, [parts(x_atom, x_rest), merged.by, whole.by, parts(y_atom, y_rest)])
                }
            };
            merged = self.conclude_merge(rule, &premises, x, y, whole.term);
        }
        Ok(merged)
    }

    /// `set`|`pile`. A pile is a set, or a pile beside a set less than half the size of that pile's last.
    ///
    /// Adding an alternation's atoms to one list would be an insertion sort, with quadratically many steps. A pile
    /// makes it a merge sort. Its depth, and so that of this recursion, is logarithmic.
    pub fn heap_on(&mut self, set: TermId, pile: TermId, merging: Merging) -> Result<Shown, Stopped> {
        let row = self.draft.row(pile);
        let below =
            Some(row.a()).filter(|&below| row.tag == Tag::Union && self.draft.row(below).tag == Tag::Union);
        let top = if below.is_some() { row.b() } else { pile };
        let (size, top_size) = (self.traits(set).atom_count, self.traits(top).atom_count);
        let leads = size <= SMALL_SET && self.atoms(set).all(|atom| atom > self.split(top).0);
        if merging == Merging::WhenCheap && !leads && top_size > SMALL_SET.max(2 * size) {
            let heaped = self.draft.union(pile, set);
            return Ok(self.conclude(Inference::OrSwap, &[heaped.into()], set, pile, heaped));
        }
        let merged = self.merge(set, top)?;
        let Some(below) = below else { return Ok(merged) };
        let whole = self.heap_on(merged.term, below, merging)?;
        let swapped = self.conclude(Inference::OrSwap, &[whole.by], below, merged.term, whole.term);
        Ok(self.conclude(Inference::OrSecond, &[pile.into(), merged.by, swapped.by], set, pile, whole.term))
    }

    /// The set of `atom` and the older atoms in `rest`.
    fn prepend(&mut self, atom: TermId, rest: TermId) -> Shown {
        if rest != TermId::EMPTY {
            let set = self.draft.union(atom, rest);
            return Shown::new(set, set);
        }
        match self.merges.get(&(atom, rest)) {
            Some(&known) => known,
            None => self.conclude_merge(Inference::OrEmptyR, &[], atom, rest, atom),
        }
    }

    fn merge_at_once(&mut self, x: TermId, y: TermId) -> Option<Shown> {
        let leads = |atom, set| self.split(atom).1 == TermId::EMPTY && atom > self.split(set).0;
        let (x_leads, y_leads) = (leads(x, y), leads(y, x));
        Some(if x_leads || y == TermId::EMPTY {
            self.prepend(x, y)
        } else if let Some(&known) = self.merges.get(&(x, y)) {
            known
        } else if x == TermId::EMPTY {
            self.conclude_merge(Inference::OrEmptyL, &[], x, y, y)
        } else if x == y {
            self.conclude_merge(Inference::OrSelf, &[], x, y, x)
        } else if y_leads {
            let swapped = self.prepend(y, x);
            self.conclude_merge(Inference::OrSwap, &[swapped.by], x, y, swapped.term)
        } else {
            return None;
        })
    }

    fn conclude_merge(
        &mut self,
        rule: Inference,
        premises: &[Premise],
        x: TermId,
        y: TermId,
        set: TermId,
    ) -> Shown {
        let merged = self.conclude(rule, premises, x, y, set);
        self.merges.insert((x, y), merged);
        merged
    }

    fn conclude(
        &mut self,
        rule: Inference,
        premises: &[Premise],
        x: TermId,
        y: TermId,
        union: TermId,
    ) -> Shown {
        Shown::new(union, self.draft.step(rule, premises, Row::new(Tag::Union, x, y).naming(union)))
    }
}
