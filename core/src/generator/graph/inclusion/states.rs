//! Puts a state's parts together, and proves what the [order](super::order) says of two states.

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::StateId;
use super::order::Link;
use super::within::{Inclusions, Within};
use crate::calculus::TermId;
use crate::limits::Stopped;

impl Inclusions<'_> {
    /// Shows `state` to be within `whole`, given that each of its edges and inner states is within a part of that.
    pub fn assemble(&mut self, state: StateId, parts: Vec<Within>, whole: TermId) -> Result<Within, Stopped> {
        let automaton = self.automaton.clone();
        let mut shown: FxHashMap<TermId, Within> = parts.into_iter().map(|part| (part.from, part)).collect();
        shown.insert(TermId::EMPTY, Within::same(TermId::EMPTY));
        for &node in automaton.unions(state) {
            let (first, second) = automaton.halves(&self.lemmas, node).expect("a union has halves");
            let united = self.unite(node, shown[&first], shown[&second], whole)?;
            shown.insert(node, united);
        }
        self.lift(shown[&automaton[state].term], whole)
    }

    /// Widens `within` from the term of `narrow` to that of `wide`, which the order puts above it.
    pub fn widen(&mut self, within: Within, narrow: StateId, wide: StateId) -> Result<Within, Stopped> {
        let automaton = self.automaton.clone();
        if self.known(within.to, automaton[wide].term).is_none() {
            let down = std::iter::successors(Some(wide), |&state| automaton.order.narrower(state));
            let mut path: Vec<StateId> = down.collect();
            self.lemmas.draft.work(path.len() / 16)?;
            path.reverse();
            let start = path.partition_point(|&state| state < narrow);
            let chain: Vec<TermId> = path[start..].iter().map(|&state| automaton[state].term).collect();
            self.span(&chain, start, &|this, wide| this.link(automaton.state_of(wide)))?;
        }
        Ok(self.then(within, Within { from: within.to, to: automaton[wide].term }))
    }

    /// Shows the next narrower state to be within `wide`, after the links that this rests on.
    fn link(&mut self, wide: StateId) -> Result<Within, Stopped> {
        let automaton = self.automaton.clone();
        let below =
            |wide| automaton.order.narrower(wide).expect("only a state with a narrower one is linked");
        let (mut pending, mut seen, mut links) = (vec![wide], FxHashSet::default(), Vec::new());
        while let Some(wide) = pending.pop() {
            self.lemmas.draft.tick()?;
            let narrow = below(wide);
            if !seen.insert(wide) || self.known(automaton[narrow].term, automaton[wide].term).is_some() {
                continue;
            }
            let link = automaton.order.link(&automaton, narrow, wide).expect("the order has found this link");
            let parts = automaton.edges(narrow).iter().map(|edge| &edge.to).chain(automaton.inner(narrow));
            let bridges = link.edges.iter().map(|(_, bridge)| bridge).chain(&link.inner);
            pending.extend(
                parts.zip(bridges).filter(|(part, bridge)| part != bridge).map(|(_, &bridge)| bridge),
            );
            links.push((wide, link));
        }
        links.sort_by_key(|&(wide, _)| wide);
        links.into_iter().try_for_each(|(wide, link)| self.prove_link(below(wide), wide, &link))?;
        Ok(Within { from: automaton[below(wide)].term, to: automaton[wide].term })
    }

    fn prove_link(&mut self, narrow: StateId, wide: StateId, link: &Link) -> Result<(), Stopped> {
        let automaton = self.automaton.clone();
        let across = |from: StateId, bridge: StateId| Within {
            from: automaton[from].term,
            to: automaton[bridge].term,
        };
        let mut parts: Vec<Within> = automaton
            .inner(narrow)
            .iter()
            .zip(&link.inner)
            .map(|(&inner, &bridge)| across(inner, bridge))
            .collect();
        for (edge, (other, bridge)) in automaton.edges(narrow).iter().zip(&link.edges) {
            let tails = self.lift(across(edge.to, *bridge), automaton[other.to].term)?;
            parts.push(self.step_over(edge.atom, other, tails)?);
        }
        self.assemble(narrow, parts, automaton[wide].term).map(drop)
    }
}
