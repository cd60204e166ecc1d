//! Steps that conclude `p ⊆ q`, each made once.

use std::collections::VecDeque;
use std::mem::{replace, take};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::generator::graph::lemmas::{Lemmas, Shown};
use crate::limits::Stopped;
use crate::tables::{Premise, StepId};

/// From this many atoms on, the way down a list is put together from stretches that other wholes can share.
const LONG_WAY: usize = 24;

type Link<'link, 'a> = dyn Fn(&mut Inclusions<'a>, TermId) -> Result<Within, Stopped> + 'link;

/// `from ⊆ to`. Unless the two are one term, a step has concluded it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Within {
    pub from: TermId,
    pub to: TermId,
}

impl Within {
    pub fn same(term: TermId) -> Self {
        Self { from: term, to: term }
    }
}

pub struct Inclusions<'a> {
    pub lemmas: Lemmas<'a>,
    pub automaton: Rc<Automaton>,
    steps: FxHashMap<Within, StepId>,
    unfoldings: FxHashMap<TermId, StepId>,
    /// For a part of a whole, the union that it is a half of.
    parents: FxHashMap<(TermId, TermId), TermId>,
    /// For a whole, the parts whose halves are not in `parents` yet.
    unexplored: FxHashMap<TermId, VecDeque<TermId>>,
}

impl<'a> Inclusions<'a> {
    pub fn new(lemmas: Lemmas<'a>) -> Self {
        let (automaton, steps, unfoldings, parents, unexplored) = Default::default();
        Self { lemmas, automaton, steps, unfoldings, parents, unexplored }
    }

    /// Does `work` on the states of `automaton`. Only there does a star before its rest count as a union.
    pub fn over<T>(&mut self, automaton: Rc<Automaton>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outside =
            (replace(&mut self.automaton, automaton), take(&mut self.parents), take(&mut self.unexplored));
        let result = work(self);
        (self.automaton, self.parents, self.unexplored) = outside;
        result
    }

    pub fn known(&self, from: TermId, to: TermId) -> Option<Within> {
        let within = Within { from, to };
        (from == to || self.steps.contains_key(&within)).then_some(within)
    }

    pub fn conclude(&mut self, rule: Inference, premises: &[Premise], from: TermId, to: TermId) -> Within {
        let within = Within { from, to };
        if from != to {
            let row = Row::new(Tag::Bisim, to, to).naming(from);
            self.steps.entry(within).or_insert_with(|| self.lemmas.draft.step(rule, premises, row));
        }
        within
    }

    pub fn cite(&mut self, within: Within) -> Premise {
        if within.from == within.to {
            let row = Row::new(Tag::Bisim, within.to, within.to).naming(within.from);
            self.steps
                .entry(within)
                .or_insert_with(|| self.lemmas.draft.step(Inference::WithinRefl, &[], row));
        }
        self.steps[&within].into()
    }

    pub fn then(&mut self, first: Within, second: Within) -> Within {
        self.known(first.from, second.to).unwrap_or_else(|| {
            let premises = [self.cite(first), self.cite(second)];
            self.conclude(Inference::WithinTrans, &premises, first.from, second.to)
        })
    }

    /// Between two terms that are each a head before a tail.
    pub fn concat(&mut self, from: Shown, to: Shown, heads: Within, tails: Within) -> Within {
        self.known(from.term, to.term).unwrap_or_else(|| {
            let premises = [from.by, to.by, self.cite(heads), self.cite(tails)];
            self.conclude(Inference::WithinConcat, &premises, from.term, to.term)
        })
    }

    fn halves(&self, node: TermId) -> Option<(TermId, TermId)> {
        self.automaton.halves(&self.lemmas, node)
    }

    /// The fact that `node` is the union of its halves.
    fn as_union(&mut self, node: TermId) -> Premise {
        let Some(once_more) = self.automaton.once_more(node) else { return node.into() };
        (*self.unfoldings.entry(node).or_insert_with(|| self.lemmas.unfold(node, once_more))).into()
    }

    /// Shows the union `node` to be within `whole` or a part of it, given the same of its halves.
    pub fn unite(
        &mut self,
        node: TermId,
        first: Within,
        second: Within,
        whole: TermId,
    ) -> Result<Within, Stopped> {
        self.lemmas.draft.tick()?;
        if first.to != second.to
            && let Some(parent) = self.parent(first.to, whole)?
            && let Some(halves) = self.halves(parent)
            && [(first.to, second.to), (second.to, first.to)].contains(&halves)
        {
            if let Some(known) = self.known(node, parent) {
                return Ok(known);
            }
            let mut is_union = self.as_union(parent);
            if halves.0 != first.to {
                let swapped = Row::new(Tag::Union, first.to, second.to).naming(parent);
                is_union = self.lemmas.draft.step(Inference::OrSwap, &[is_union], swapped).into();
            }
            let premises = [self.as_union(node), is_union, self.cite(first), self.cite(second)];
            return Ok(self.conclude(Inference::WithinBoth, &premises, node, parent));
        }
        let to = if first.to == second.to { first.to } else { whole };
        if let Some(known) = self.known(node, to) {
            return Ok(known);
        }
        let (first, second) = (self.lift(first, to)?, self.lift(second, to)?);
        let premises = [self.as_union(node), self.cite(first), self.cite(second)];
        Ok(self.conclude(Inference::WithinUnion, &premises, node, to))
    }

    /// The right-nested union of `terms`.
    pub fn list(&mut self, terms: impl DoubleEndedIterator<Item = TermId>) -> TermId {
        terms.rev().reduce(|rest, term| self.lemmas.draft.union(term, rest)).unwrap_or(TermId::EMPTY)
    }

    /// Shows the [list](Self::list) of some terms to be within `whole` or a part of it, given the same of each.
    pub fn unite_all(&mut self, each: &[Within], whole: TermId) -> Result<Within, Stopped> {
        let Some((&last, others)) = each.split_last() else { return Ok(Within::same(TermId::EMPTY)) };
        others.iter().rev().try_fold(last, |rest, &one| {
            let node = self.lemmas.draft.union(one.from, rest.from);
            self.unite(node, one, rest, whole)
        })
    }

    /// Widens `within` from a part of `whole` to all of it.
    pub fn lift(&mut self, within: Within, whole: TermId) -> Result<Within, Stopped> {
        if let Some(known) = self.known(within.from, whole) {
            return Ok(known);
        }
        if self.known(within.to, whole).is_none()
            && let Some(parent) = self.parent(within.to, whole)?
            && self.halves(parent).is_some_and(|(first, _)| first == within.to)
        {
            let outer = self.part_of(parent, whole)?;
            return Ok(self.through_first(within, outer));
        }
        let part = self.part_of(within.to, whole)?;
        Ok(self.then(within, part))
    }

    /// `inner` leads to the first half of where `outer` starts.
    fn through_first(&mut self, inner: Within, outer: Within) -> Within {
        let premises = [self.as_union(outer.from), self.cite(inner), self.cite(outer)];
        self.conclude(Inference::WithinFirst, &premises, inner.from, outer.to)
    }

    fn through_second(&mut self, outer: Within) -> Within {
        let premises = [self.as_union(outer.from), self.cite(outer)];
        self.conclude(Inference::WithinSecond, &premises, self.lemmas.draft.row(outer.from).b(), outer.to)
    }

    /// Works down from the whole, so that all its parts together take a step each.
    fn part_of(&mut self, part: TermId, whole: TermId) -> Result<Within, Stopped> {
        if part == TermId::EMPTY {
            // Bisim(p, p) and ∅ ⊆ p are the same row.
            return Ok(self.conclude(Inference::BisimRefl, &[], part, whole));
        }
        let (mut path, mut node) = (Vec::new(), part);
        let mut outer = loop {
            match self.known(node, whole) {
                Some(known) => break known,
                None => path.push(node),
            }
            node = self.parent(node, whole)?.expect("only a part of the whole is lifted to it");
        };
        while let Some(&node) = path.last() {
            self.lemmas.draft.tick()?;
            let rests = self.rests_along(outer.from, &path);
            outer = if rests.len() > LONG_WAY {
                let position = self.lemmas.traits(rests[0]).atom_count as usize;
                let skipped =
                    self.span(&rests, position, &|this, list| Ok(this.through_second(Within::same(list))))?;
                path.truncate(path.len() + 1 - rests.len());
                self.then(skipped, outer)
            } else {
                path.pop();
                let is_second = self.lemmas.draft.row(outer.from).b() == node;
                if is_second {
                    self.through_second(outer)
                } else {
                    self.through_first(Within::same(node), outer)
                }
            };
        }
        Ok(outer)
    }

    /// The end of `path` that only drops atoms from the front of `list`, and then `list` itself.
    fn rests_along(&self, list: TermId, path: &[TermId]) -> Vec<TermId> {
        let mut rests = vec![list];
        for &node in path.iter().rev() {
            let row = self.lemmas.draft.row(rests[rests.len() - 1]);
            if row.tag != Tag::Union || row.b() != node {
                break;
            }
            rests.push(node);
        }
        rests.reverse();
        rests
    }

    /// Shows the first of a `chain` of terms to be within the last, where `link` shows that of the one before a term.
    ///
    /// The chain starts at `position` in a longer one. It is split at the roundest position, so that stretches of that
    /// one share their pieces, and each takes O(log n) new steps.
    pub fn span(
        &mut self,
        chain: &[TermId],
        position: usize,
        link: &Link<'_, 'a>,
    ) -> Result<Within, Stopped> {
        let (first, last) = (chain[0], chain[chain.len() - 1]);
        match self.known(first, last) {
            Some(known) => Ok(known),
            None if chain.len() == 2 => link(self, last),
            None => {
                let end = position + chain.len() - 2;
                let middle = end & !((1 << (position ^ end).ilog2()) - 1);
                let lower = self.span(&chain[..=middle - position], position, link)?;
                let upper = self.span(&chain[middle - position..], middle, link)?;
                Ok(self.then(lower, upper))
            }
        }
    }

    /// The union that `part` is a half of, on a way down from `whole`.
    pub fn parent(&mut self, part: TermId, whole: TermId) -> Result<Option<TermId>, Stopped> {
        if part == whole || part == TermId::EMPTY {
            return Ok(None);
        }
        // Most parts are halves of the whole itself, and need no table.
        if self.halves(whole).is_some_and(|(first, second)| first == part || second == part) {
            return Ok(Some(whole));
        }
        let unexplored = self.unexplored.entry(whole).or_insert_with(|| [whole].into());
        while !self.parents.contains_key(&(part, whole))
            && let Some(node) = unexplored.pop_front()
        {
            self.lemmas.draft.other_items += u64::from(self.parents.len().is_multiple_of(2));
            self.lemmas.draft.tick()?;
            for half in self.automaton.halves(&self.lemmas, node).into_iter().flat_map(<[TermId; 2]>::from) {
                self.parents.entry((half, whole)).or_insert_with(|| {
                    unexplored.push_back(half);
                    node
                });
            }
        }
        Ok(self.parents.get(&(part, whole)).copied())
    }
}
