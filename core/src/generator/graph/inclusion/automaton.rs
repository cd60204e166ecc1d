//! Normal terms, seen as a nondeterministic automaton.
//!
//! A state is a term that follows a class, a star before its rest, or the end of a list that several lists share.
//! Its language is that of its own edges and of its inner states. States are numbered as their terms are, so an
//! inner state is always earlier, and an edge leads to an earlier state unless it enters a star's body.

use std::ops::{Index, Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::letters::{ClassId, Classes};
use super::order::Order;
use crate::calculus::{Letter, Tag, TermId};
use crate::generator::graph::lemmas::{Lemmas, Shown};
use crate::limits::Stopped;

/// A state with more edges than this has them indexed by letter.
pub const FEW_EDGES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An atom that starts with a class, as a part of one state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub atom: TermId,
    pub class: ClassId,
    pub from: StateId,
    pub to: StateId,
}

pub struct State {
    pub term: TermId,
    pub accepts_blank: bool,
    edges: Range<usize>,
    inner: Range<usize>,
    unions: Range<usize>,
}

#[derive(Default)]
pub struct Automaton {
    pub classes: Classes,
    pub order: Order,
    states: Vec<State>,
    edges: Vec<Edge>,
    inner: Vec<StateId>,
    unions: Vec<TermId>,
    by_letter: FxHashMap<(StateId, Letter), Vec<Edge>>,
    /// For each atom p*·r, the normal form of p·p*·r.
    once_more: FxHashMap<TermId, Shown>,
}

impl Index<StateId> for Automaton {
    type Output = State;

    fn index(&self, state: StateId) -> &State {
        &self.states[state.index()]
    }
}

impl Automaton {
    pub fn new(lemmas: &mut Lemmas, roots: [TermId; 2]) -> Result<Self, Stopped> {
        let mut automaton = Self::default();
        let terms = automaton.state_terms(lemmas, roots)?;
        let ids = terms.iter().copied().zip((0..).map(StateId)).collect();
        for &term in &terms {
            automaton.add_state(lemmas, term, &ids)?;
        }
        automaton.order = Order::of(&automaton, &mut lemmas.draft)?;
        Ok(automaton)
    }

    fn state_terms(&mut self, lemmas: &mut Lemmas, roots: [TermId; 2]) -> Result<Vec<TermId>, Stopped> {
        let mut states = vec![TermId::BLANK, roots[0], roots[1]];
        let (mut pending, mut seen, mut continued) =
            (states.clone(), FxHashSet::default(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            lemmas.draft.tick()?;
            let row = lemmas.draft.row(term);
            if !matches!(row.tag, Tag::Union | Tag::Concat) || !seen.insert(term) {
                continue;
            }
            pending.push(row.b());
            let first = lemmas.draft.row(row.a());
            if row.tag == Tag::Union {
                pending.push(row.a());
                if lemmas.draft.row(row.b()).tag == Tag::Union && !continued.insert(row.b()) {
                    states.push(row.b());
                }
                continue;
            }
            states.push(row.b());
            if first.tag == Tag::Star {
                let once_more = lemmas.solve(|lemmas| lemmas.cat(first.a(), term))?;
                self.once_more.insert(term, once_more);
                states.push(term);
                pending.push(once_more.term);
            }
        }
        states.sort_unstable();
        states.dedup();
        Ok(states)
    }

    fn add_state(
        &mut self,
        lemmas: &mut Lemmas,
        term: TermId,
        ids: &FxHashMap<TermId, StateId>,
    ) -> Result<(), Stopped> {
        let from = ids[&term];
        let starts = (self.edges.len(), self.inner.len(), self.unions.len());
        let is_star = self.once_more.contains_key(&term);
        let mut seen = FxHashSet::default();
        let mut pending = vec![(term, false)];
        while let Some((node, is_finished)) = pending.pop() {
            lemmas.draft.tick()?;
            if is_finished {
                self.unions.push(node);
            } else if is_star && !seen.insert(node) {
                continue;
            } else if let Some((first, second)) = self.halves(lemmas, node) {
                pending.push((node, true));
                // All of a star's body is the star's own, so that inner states stay earlier ones.
                let may_be_inner =
                    if is_star { [false, node == term] } else { [self.once_more.contains_key(&first), true] };
                for (half, may_be_inner) in [first, second].into_iter().zip(may_be_inner) {
                    match ids.get(&half).filter(|_| may_be_inner) {
                        Some(&inner) => self.inner.push(inner),
                        None => pending.push((half, false)),
                    }
                }
            } else if let row = lemmas.draft.row(node)
                && row.tag == Tag::Concat
            {
                let class = self.classes.of(&mut lemmas.draft, row.a())?;
                self.edges.push(Edge { atom: node, class, from, to: ids[&row.b()] });
            }
        }
        let edges = starts.0..self.edges.len();
        let mut held = edges.len();
        if edges.len() > FEW_EDGES {
            for edge in &self.edges[edges.clone()] {
                let letters = self.classes[edge.class].letters();
                letters
                    .iter()
                    .for_each(|&letter| self.by_letter.entry((from, letter)).or_default().push(*edge));
                lemmas.draft.work(letters.len())?;
                held += letters.len();
            }
        }
        lemmas.draft.other_items += held.div_ceil(4) as u64;
        let (inner, unions) = (starts.1..self.inner.len(), starts.2..self.unions.len());
        self.states.push(State { term, accepts_blank: lemmas.accepts_blank(term), edges, inner, unions });
        Ok(())
    }

    /// The two terms whose union `node` is, if it is a union or a star before its rest.
    pub fn halves(&self, lemmas: &Lemmas, node: TermId) -> Option<(TermId, TermId)> {
        let row = lemmas.draft.row(node);
        let first = if row.tag == Tag::Union { row.a() } else { self.once_more(node)?.term };
        Some((first, row.b()))
    }

    pub fn once_more(&self, atom: TermId) -> Option<Shown> {
        self.once_more.get(&atom).copied()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        (0..self.states.len() as u32).map(StateId)
    }

    /// `term` must be that of a state.
    pub fn state_of(&self, term: TermId) -> StateId {
        StateId(self.states.partition_point(|state| state.term < term) as u32)
    }

    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self[state].edges.clone()]
    }

    pub fn edges_on(&self, state: StateId, letter: Letter) -> impl Iterator<Item = &Edge> {
        let edges = match self.edges(state) {
            few if few.len() <= FEW_EDGES => few,
            _ => self.by_letter.get(&(state, letter)).map_or(&[][..], Vec::as_slice),
        };
        edges.iter().filter(move |edge| self.classes[edge.class].holds(letter))
    }

    pub fn inner(&self, state: StateId) -> &[StateId] {
        &self.inner[self[state].inner.clone()]
    }

    /// The nodes that join a state's edges and inner states into its term, each after its halves.
    pub fn unions(&self, state: StateId) -> &[TermId] {
        &self.unions[self[state].unions.clone()]
    }

    /// Where a state leads, each with a letter that leads there or, for an inner state, none.
    pub fn moves(&self, state: StateId) -> impl Iterator<Item = (StateId, Option<Letter>)> {
        let edges = self.edges(state).iter();
        let edges =
            edges.filter_map(|edge| Some((edge.to, Some(*self.classes[edge.class].letters().first()?))));
        edges.chain(self.inner(state).iter().map(|&inner| (inner, None)))
    }

    /// By state, the moves that lead to it.
    pub fn sources(&self) -> Vec<Vec<(StateId, Option<Letter>)>> {
        let mut sources = vec![Vec::new(); self.states.len()];
        for state in self.states() {
            self.moves(state).for_each(|(target, letter)| sources[target.index()].push((state, letter)));
        }
        sources
    }

    fn skips(&self, edge: &Edge) -> bool {
        edge.to == edge.from && self.classes[edge.class].is_everything()
    }

    /// Whether `edge` is the loop with which a search moves on to try its pattern at the next position.
    pub fn restarts(&self, edge: &Edge) -> bool {
        self.skips(edge) && !self[edge.from].accepts_blank
    }

    pub fn accepts_everything(&self, state: StateId) -> bool {
        self[state].accepts_blank && self.edges_on(state, Letter(0)).any(|edge| self.skips(edge))
    }
}
