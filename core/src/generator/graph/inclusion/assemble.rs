//! Turns plans into steps, from the earliest state up. Only an edge into a star's body leads to a later state, and
//! such an edge is proved letter by letter, so that nothing but an Agree cites a later step.

use rustc_hash::FxHashSet;

use super::antichains::PairId;
use super::atoms::Owed;
use super::automaton::{Edge, FEW_EDGES, StateId};
use super::sets::Sets;
use super::support::{Bound, EdgePlan, Supply, Support, cover_among};
use super::within::{Inclusions, Within};
use crate::calculus::TermId;
use crate::limits::Stopped;

pub struct Assembly<'a, 'draft> {
    inclusions: &'a mut Inclusions<'draft>,
    sets: &'a mut Sets<'draft>,
    support: &'a Support,
    owed: Vec<(Owed, Edge, &'a EdgePlan)>,
}

/// The states that something is to be shown within, and their list.
#[derive(Clone, Copy)]
struct Target<'a> {
    states: &'a [StateId],
    term: TermId,
}

impl<'a, 'draft> Assembly<'a, 'draft> {
    pub fn new(
        inclusions: &'a mut Inclusions<'draft>,
        sets: &'a mut Sets<'draft>,
        support: &'a Support,
    ) -> Self {
        Self { inclusions, sets, support, owed: Vec::new() }
    }

    /// Shows the first of the states that the search started from to be within the second.
    pub fn prove(mut self, [narrow, wide]: [StateId; 2]) -> Result<Within, Stopped> {
        for pair in self.needed_pairs()? {
            self.prove_pair(pair)?;
        }
        for (owed, edge, plan) in std::mem::take(&mut self.owed) {
            let supply = plan.supply_on(self.inclusions.lemmas.draft.formula(owed.agree).letter());
            let each = self.supplied(&edge, supply)?;
            let tail = self.bounded(edge.to, supply.bound, &each, owed.others)?;
            let tail = self.inclusions.lift(tail, owed.others)?;
            self.inclusions.pay(owed, tail)?;
        }
        let target = Target { states: &[wide], term: self.term(wide) };
        let within = self.inner(narrow, self.support.root, target)?;
        self.inclusions.lift(within, target.term)
    }

    fn term(&self, state: StateId) -> TermId {
        self.sets.automaton[state].term
    }

    /// One pair for each lemma that the root leads to, earliest state first.
    fn needed_pairs(&mut self) -> Result<Vec<PairId>, Stopped> {
        let support = self.support;
        let Bound::Needs(root) = support.root else { return Ok(Vec::new()) };
        let (mut pending, mut lemmas, mut needed) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(pair) = pending.pop() {
            self.inclusions.lemmas.draft.tick()?;
            let state = &support.pairs[pair].state;
            if lemmas.insert((state, support.states(Bound::Needs(pair), state))) {
                needed.push(pair);
                pending.extend(support.plans[pair.index()].cited());
            }
        }
        needed.sort_by_key(|&pair| support.pairs[pair].state);
        Ok(needed)
    }

    fn target(&mut self, states: &'a [StateId]) -> Target<'a> {
        let automaton = &self.sets.automaton;
        Target { states, term: self.inclusions.list(states.iter().map(|&state| automaton[state].term)) }
    }

    fn prove_pair(&mut self, pair: PairId) -> Result<(), Stopped> {
        let (automaton, support) = (self.sets.automaton.clone(), self.support);
        let (state, plan) = (&support.pairs[pair].state, &support.plans[pair.index()]);
        let target = self.target(support.states(Bound::Needs(pair), state));
        if self.inclusions.known(self.term(*state), target.term).is_some() {
            return Ok(());
        }
        let mut parts = Vec::with_capacity(plan.edges.len() + plan.inner.len());
        for (edge, plan) in automaton.edges(*state).iter().zip(&plan.edges) {
            self.inclusions.lemmas.draft.tick()?;
            parts.push(match plan {
                EdgePlan::Whole(supply)
                    if !supply.suppliers.is_empty()
                        && (edge.to < edge.from || matches!(supply.bound, Bound::Itself)) =>
                {
                    self.whole_edge(edge, supply, target)?
                }
                _ => self.edge_by_letters(edge, plan, target)?,
            });
        }
        for (&inner, &bound) in automaton.inner(*state).iter().zip(&plan.inner) {
            parts.push(self.inner(inner, bound, target)?);
        }
        self.inclusions.assemble(*state, parts, target.term).map(drop)
    }

    /// Widens `within` from the term of `state` to a part of the list of `outers`.
    fn into(&mut self, within: Within, state: StateId, outers: &[StateId]) -> Result<Within, Stopped> {
        let cover = cover_among(self.sets, outers, state)?.expect("a plan's needs cover what it cites");
        self.inclusions.widen(within, state, cover)
    }

    /// Shows `state` to be within a part of `whole`, given the same of `each` state of its bound.
    fn bounded(
        &mut self,
        state: StateId,
        bound: Bound,
        each: &[Within],
        whole: TermId,
    ) -> Result<Within, Stopped> {
        let all = self.inclusions.unite_all(each, whole)?;
        Ok(match bound {
            Bound::Itself => all,
            Bound::Needs(_) => self.inclusions.then(Within { from: self.term(state), to: all.from }, all),
        })
    }

    fn inner(&mut self, state: StateId, bound: Bound, target: Target) -> Result<Within, Stopped> {
        let needs = self.support.states(bound, &state).iter();
        let each = needs.map(|&need| self.into(Within::same(self.term(need)), need, target.states));
        let each: Vec<Within> = each.collect::<Result<_, _>>()?;
        self.bounded(state, bound, &each, target.term)
    }

    /// Shows each state of a supply's bound to be within a part of its supplier's tail.
    fn supplied(&mut self, edge: &Edge, supply: &Supply) -> Result<Vec<Within>, Stopped> {
        let needs = self.support.states(supply.bound, &edge.to).iter().zip(&supply.suppliers);
        needs
            .map(|(&need, supplier)| self.into(Within::same(self.term(need)), need, &[supplier.to]))
            .collect()
    }

    /// Widens `within` from a supplier's atom to a part of the target.
    fn placed(&mut self, within: Within, supplier: &Edge, target: Target) -> Result<Within, Stopped> {
        let (owner, term) = (supplier.from, self.term(supplier.from));
        // The way down a long list is proved once for the list, and not for each target that holds it.
        let is_near = term == target.term || self.sets.automaton.edges(owner).len() <= FEW_EDGES;
        if is_near && cover_among(self.sets, target.states, owner)? == Some(owner) {
            return Ok(within);
        }
        let within = self.inclusions.lift(within, term)?;
        self.into(within, owner, target.states)
    }

    fn whole_edge(&mut self, edge: &Edge, supply: &Supply, target: Target) -> Result<Within, Stopped> {
        let each = self.supplied(edge, supply)?;
        if let [supplier] = supply.suppliers.as_slice() {
            let tail = self.term(supplier.to);
            let tails = self.bounded(edge.to, supply.bound, &each, tail)?;
            let tails = self.inclusions.lift(tails, tail)?;
            let within = self.inclusions.step_over(edge.atom, supplier, tails)?;
            return self.placed(within, supplier, target);
        }
        let needs: Vec<TermId> = each.iter().map(|need| need.from).collect();
        let bound = Within { from: self.term(edge.to), to: self.inclusions.list(needs.iter().copied()) };
        let (spread, atoms) = self.inclusions.distribute(edge.atom, bound, &needs)?;
        let mut placed = Vec::with_capacity(atoms.len());
        for ((atom, need), supplier) in atoms.into_iter().zip(each).zip(&supply.suppliers) {
            let tails = self.inclusions.lift(need, self.term(supplier.to))?;
            let within = self.inclusions.step_over(atom, supplier, tails)?;
            placed.push(self.placed(within, supplier, target)?);
        }
        let all = self.inclusions.unite_all(&placed, target.term)?;
        Ok(self.inclusions.then(spread, all))
    }

    fn edge_by_letters(
        &mut self,
        edge: &Edge,
        plan: &'a EdgePlan,
        target: Target,
    ) -> Result<Within, Stopped> {
        let mut suppliers: Vec<&Edge> = plan.supplies().flat_map(|supply| &supply.suppliers).collect();
        suppliers.sort_by_key(|supplier| std::cmp::Reverse(supplier.atom));
        suppliers.dedup_by_key(|supplier| supplier.atom);
        let placed =
            suppliers.into_iter().map(|supplier| self.placed(Within::same(supplier.atom), supplier, target));
        let mut unions: Vec<Within> = placed.collect::<Result<_, _>>()?;
        // Each union has its own derivatives, and a balanced tree has the fewest in all.
        while unions.len() > 1 {
            let halved = unions.chunks(2).map(|halves| self.inclusions.unite_all(halves, target.term));
            unions = halved.collect::<Result<_, _>>()?;
        }
        let others = unions.pop().unwrap_or(Within::same(TermId::EMPTY));
        let within = match self.inclusions.known(edge.atom, others.from) {
            Some(known) => known,
            None => {
                let (within, owed) = self.inclusions.by_letters(edge.atom, others.from)?;
                self.owed.extend(owed.into_iter().map(|owed| (owed, *edge, plan)));
                within
            }
        };
        Ok(self.inclusions.then(within, others))
    }
}
