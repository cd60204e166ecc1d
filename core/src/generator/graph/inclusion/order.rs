//! A simulation that is cheap to find: `.{0,5}b` is narrower than `.{0,6}b`.
//!
//! Each state gets at most one narrower state, from among a few likely ones, so the order is a forest. A set
//! needs only the widest state of each gap, which turns the 2ⁿ sets of a counted gap into n.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Automaton, Edge, StateId};
use crate::generator::draft::Draft;
use crate::limits::Stopped;

/// Comparing two states takes time quadratic in their parts.
const MOST_PARTS: usize = 32;
/// The states of one gap are built one after another, so only the latest with the same classes are tried.
const CANDIDATES: usize = 4;

#[derive(Default)]
pub struct Order {
    narrower: Vec<Option<StateId>>,
    /// A state's rank, up to the end of the ranks of those that are wider.
    spans: Vec<Range<u32>>,
}

/// Why each part of a state is within the next wider state.
pub struct Link {
    /// For each edge, one with the same class, and the [bridge](Order::bridge) into that one's target.
    pub edges: Vec<(Edge, StateId)>,
    /// For each inner state, the bridge into one of the wider state's.
    pub inner: Vec<StateId>,
}

impl Order {
    pub fn of(automaton: &Automaton, draft: &mut Draft) -> Result<Self, Stopped> {
        let mut order = Self::default();
        let mut alike: FxHashMap<u64, Vec<StateId>> = FxHashMap::default();
        let is_small = |state| automaton.edges(state).len() + automaton.inner(state).len() <= MOST_PARTS;
        for state in automaton.states() {
            let edges = automaton.edges(state);
            if edges.is_empty() || !is_small(state) {
                order.narrower.push(None);
                continue;
            }
            draft.work(edges.len() * edges.len())?;
            let classes = edges.iter().map(|edge| FxBuildHasher.hash_one(edge.class));
            let earlier = alike.entry(classes.fold(0, u64::wrapping_add)).or_default();
            let targets = edges.iter().map(|edge| edge.to).filter(|&to| to < state);
            let narrower = targets.chain(earlier.iter().rev().take(CANDIDATES).copied()).find(|&other| {
                automaton.edges(other).len() == edges.len()
                    && is_small(other)
                    && order.link(automaton, other, state).is_some()
            });
            order.narrower.push(narrower);
            earlier.push(state);
        }
        order.rank_in_preorder();
        Ok(order)
    }

    /// Shows `narrow` to be within `wide`, from the links below `wide` alone.
    pub fn link(&self, automaton: &Automaton, narrow: StateId, wide: StateId) -> Option<Link> {
        let bridge = |from, to| self.bridge(automaton, from, to, wide);
        let edges = automaton.edges(narrow).iter().map(|edge| {
            let mut like = automaton.edges(wide).iter().filter(|other| other.class == edge.class);
            like.find_map(|other| Some((*other, bridge(edge.to, other.to)?)))
        });
        let inner = automaton.inner(narrow).iter();
        let inner = inner.map(|&inner| automaton.inner(wide).iter().find_map(|&other| bridge(inner, other)));
        Some(Link { edges: edges.collect::<Option<_>>()?, inner: inner.collect::<Option<_>>()? })
    }

    /// `to`, or one of its inner states, that is `from` or the next wider than it.
    fn bridge(&self, automaton: &Automaton, from: StateId, to: StateId, below: StateId) -> Option<StateId> {
        let mut parts = [to].into_iter().chain(automaton.inner(to).iter().take(MOST_PARTS).copied());
        parts.find(|&part| part == from || part < below && self.narrower(part) == Some(from))
    }

    fn rank_in_preorder(&mut self) {
        let mut sizes = vec![1; self.narrower.len()];
        for (state, narrower) in self.narrower.iter().enumerate().rev() {
            narrower.iter().for_each(|narrower| sizes[narrower.index()] += sizes[state]);
        }
        // The next free rank under each state, and then among the roots.
        let mut free = vec![0; sizes.len() + 1];
        for (state, narrower) in self.narrower.iter().enumerate() {
            let next = &mut free[narrower.map_or(sizes.len(), StateId::index)];
            let rank = std::mem::replace(next, *next + sizes[state]);
            free[state] = rank + 1;
            self.spans.push(rank..rank + sizes[state]);
        }
    }

    pub fn narrower(&self, state: StateId) -> Option<StateId> {
        self.narrower[state.index()]
    }

    /// The states that are wider than this one have the ranks just after its own.
    pub fn rank(&self, state: StateId) -> u32 {
        self.spans[state.index()].start
    }

    pub fn is_within(&self, narrow: StateId, wide: StateId) -> bool {
        self.spans[narrow.index()].contains(&self.rank(wide))
    }
}
