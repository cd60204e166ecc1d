//! Cuts each pair's set down to the states that its proof needs, and plans that proof.
//!
//! A set holds all that the second side may be doing, and mostly one state of it does the accepting. The needs
//! are a least fixed point, found from the earliest state up. Pairs that differ only in the rest become one lemma.

use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use super::antichains::{Antichains, Pair, PairId};
use super::automaton::{Edge, StateId};
use super::sets::{SetId, Sets};
use crate::calculus::Letter;
use crate::limits::Stopped;

/// What a state is shown to be within.
#[derive(Clone, Copy)]
pub enum Bound {
    Itself,
    /// The union of this pair's needs.
    Needs(PairId),
}

/// A bound on an edge's target, and for each state of that bound an edge of the second side that leads to it.
#[derive(Clone)]
pub struct Supply {
    pub bound: Bound,
    pub suppliers: Vec<Edge>,
}

#[derive(Clone)]
pub enum EdgePlan {
    /// Each supplier holds the edge's whole class.
    Whole(Supply),
    /// Sorted by letter.
    ByLetter(Vec<(Letter, Supply)>),
}

impl EdgePlan {
    pub fn supplies(&self) -> impl Iterator<Item = &Supply> {
        let (whole, by_letter) = match self {
            Self::Whole(supply) => (Some(supply), &[][..]),
            Self::ByLetter(supplies) => (None, supplies.as_slice()),
        };
        whole.into_iter().chain(by_letter.iter().map(|(_, supply)| supply))
    }

    pub fn supply_on(&self, letter: Letter) -> &Supply {
        match self {
            Self::Whole(supply) => supply,
            Self::ByLetter(supplies) => &supplies[supplies.partition_point(|(other, _)| *other < letter)].1,
        }
    }
}

/// In the order of the state's edges and inner states.
#[derive(Clone, Default)]
pub struct Plan {
    pub edges: Vec<EdgePlan>,
    pub inner: Vec<Bound>,
}

impl Plan {
    pub fn cited(&self) -> impl Iterator<Item = PairId> {
        let bounds = self.edges.iter().flat_map(EdgePlan::supplies).map(|supply| supply.bound);
        bounds.chain(self.inner.iter().copied()).filter_map(|bound| match bound {
            Bound::Needs(pair) => Some(pair),
            Bound::Itself => None,
        })
    }
}

pub struct Support {
    pub pairs: Antichains,
    pub plans: Vec<Plan>,
    /// Of the state that the search started from.
    pub root: Bound,
    /// By pair, sorted. None is covered by the closure of another.
    needs: Vec<Vec<StateId>>,
}

/// A pair's place in the queue: by state, and then by the size of its set.
type Turn = (StateId, usize, PairId);

#[derive(Clone, Default)]
struct Progress {
    is_planned: bool,
    /// The plans that have to be made again if this pair's needs grow.
    cited_by: Vec<Turn>,
    /// The pairs that were set aside because their sets cover this pair's needs as they are.
    stands_for: Vec<Turn>,
}

const CLOSED: &str = "a closed search has a pair for whatever a pair leads to";

impl Support {
    pub fn of(sets: &mut Sets, pairs: Antichains, [narrow, wide]: [StateId; 2]) -> Result<Self, Stopped> {
        let entry = |pairs: &Antichains, id| (pairs[id].state, sets[pairs[id].set].len(), id);
        let mut pending: BTreeSet<Turn> = pairs.all().map(|id| entry(&pairs, id)).collect();
        let count = pairs.id_count();
        let mut progress = vec![Progress::default(); count];
        let mut support = Self {
            pairs,
            plans: vec![Plan::default(); count],
            root: Bound::Itself,
            needs: vec![Vec::new(); count],
        };
        // In sweeps: a star that was planned again after each state of its body would take quadratic time.
        let mut last = Unbounded;
        while let Some(&turn @ (state, _, id)) = pending.range((last, Unbounded)).next().or(pending.first()) {
            pending.remove(&turn);
            last = Excluded(turn);
            let pair = support.pairs[id];
            if !progress[id.index()].is_planned {
                sets.work(4 * support.pairs.of(state).len())?;
                let serves = |other: &&PairId| {
                    progress[other.index()].is_planned
                        && support.needs[other.index()]
                            .iter()
                            .all(|&need| sets.cover(pair.set, need).is_some())
                };
                if let Some(&other) = support.pairs.of(state).iter().find(serves) {
                    support.pairs.set_aside(id);
                    progress[other.index()].stands_for.push(turn);
                    pending.extend(progress[id.index()].cited_by.drain(..));
                    continue;
                }
            }
            let mut needs = support.needs[id.index()].clone();
            let plan = support.plan(sets, pair, &mut needs)?;
            for cited in plan.cited() {
                if progress[cited.index()].cited_by.last() != Some(&turn) {
                    progress[cited.index()].cited_by.push(turn);
                }
            }
            support.plans[id.index()] = plan;
            let progress = &mut progress[id.index()];
            progress.is_planned = true;
            needs.sort_unstable();
            if needs != support.needs[id.index()] {
                support.needs[id.index()] = needs;
                progress.stands_for.iter().for_each(|&(.., other)| support.pairs.restore(other));
                pending.extend(progress.cited_by.drain(..).chain(progress.stands_for.drain(..)));
            }
        }
        let start = sets.closure(wide)?;
        support.root = support.bound_in(sets, narrow, start)?;
        Ok(support)
    }

    /// The states whose union `bound` is.
    pub fn states<'a>(&'a self, bound: Bound, state: &'a StateId) -> &'a [StateId] {
        match bound {
            Bound::Itself => std::slice::from_ref(state),
            Bound::Needs(pair) => &self.needs[pair.index()],
        }
    }

    /// The bounds on `state` that are known, those of fewer states first.
    fn bounds(&self, state: StateId) -> impl Iterator<Item = Bound> {
        let mut pairs = self.pairs.of(state).to_vec();
        pairs.sort_by_key(|pair| self.needs[pair.index()].len());
        [Bound::Itself].into_iter().chain(pairs.into_iter().map(Bound::Needs))
    }

    fn bound_in(&self, sets: &mut Sets, state: StateId, set: SetId) -> Result<Bound, Stopped> {
        sets.work(4 * self.pairs.of(state).len())?;
        let fits =
            |bound: &Bound| self.states(*bound, &state).iter().all(|&need| sets.cover(set, need).is_some());
        Ok(self.bounds(state).find(fits).expect(CLOSED))
    }

    fn plan(&self, sets: &mut Sets, pair: Pair, needs: &mut Vec<StateId>) -> Result<Plan, Stopped> {
        let automaton = sets.automaton.clone();
        let mut plan = Plan::default();
        for edge in automaton.edges(pair.state) {
            let edge_plan = self.plan_edge(sets, edge, pair.set, needs)?;
            for supplier in edge_plan.supplies().flat_map(|supply| &supply.suppliers) {
                add_need(sets, needs, supplier.from)?;
            }
            let supplies = edge_plan
                .supplies()
                .map(|supply| size_of::<Supply>() + size_of_val(supply.suppliers.as_slice()));
            sets.other_bytes += 2 * supplies.sum::<usize>() as u64;
            plan.edges.push(edge_plan);
        }
        for inner in automaton.inner(pair.state) {
            let bound = self.bound_in(sets, *inner, pair.set)?;
            self.states(bound, inner).iter().try_for_each(|&need| add_need(sets, needs, need))?;
            plan.inner.push(bound);
        }
        Ok(plan)
    }

    fn plan_edge(
        &self,
        sets: &mut Sets,
        edge: &Edge,
        set: SetId,
        needs: &[StateId],
    ) -> Result<EdgePlan, Stopped> {
        let automaton = sets.automaton.clone();
        let class = &automaton.classes[edge.class];
        let on_letter = |sets: &mut Sets, letter| {
            let edges: Vec<Edge> =
                sets[set].iter().flat_map(|&state| automaton.edges_on(state, letter)).copied().collect();
            sets.work(sets[set].len() + edges.len()).map(|()| edges)
        };
        if let Some(&letter) = class.letters().first() {
            let mut offered = on_letter(sets, letter)?;
            offered.retain(|other| class.is_within(&automaton.classes[other.class]));
            if let Some(supply) = self.supply(sets, edge, &offered, needs)? {
                return Ok(EdgePlan::Whole(supply));
            }
        }
        let mut supplies = Vec::with_capacity(class.letters().len());
        for &letter in class.letters() {
            let offered = on_letter(sets, letter)?;
            supplies.push((letter, self.supply(sets, edge, &offered, needs)?.expect(CLOSED)));
        }
        supplies.sort_by_key(|&(letter, _)| letter);
        Ok(EdgePlan::ByLetter(supplies))
    }

    fn supply(
        &self,
        sets: &mut Sets,
        edge: &Edge,
        offered: &[Edge],
        needs: &[StateId],
    ) -> Result<Option<Supply>, Stopped> {
        sets.work(4 * self.pairs.of(edge.to).len())?;
        'bounds: for bound in self.bounds(edge.to) {
            let mut suppliers = Vec::new();
            for &wanted in self.states(bound, &edge.to) {
                match best_supplier(sets, edge, wanted, offered, needs)? {
                    Some(supplier) => suppliers.push(supplier),
                    None => continue 'bounds,
                }
            }
            return Ok(Some(Supply { bound, suppliers }));
        }
        Ok(None)
    }
}

/// Of the offered edges that lead to `wanted`, the one that adds least to the proof.
fn best_supplier(
    sets: &mut Sets,
    edge: &Edge,
    wanted: StateId,
    offered: &[Edge],
    needs: &[StateId],
) -> Result<Option<Edge>, Stopped> {
    let mut best = None;
    for other in offered {
        if sets.cover_in(other.to, wanted)?.is_some() {
            let is_new = cover_among(sets, needs, other.from)?.is_none();
            let cost = [is_new, other.atom != edge.atom, other.to != wanted, other.class != edge.class];
            best = best.filter(|&(least, _)| least <= cost).or(Some((cost, *other)));
        }
    }
    Ok(best.map(|(_, supplier)| supplier))
}

/// A state that is `state` or wider, in the closure of one of `outers`.
pub fn cover_among(sets: &mut Sets, outers: &[StateId], state: StateId) -> Result<Option<StateId>, Stopped> {
    if outers.contains(&state) {
        return Ok(Some(state));
    }
    outers.iter().find_map(|&outer| sets.cover_in(outer, state).transpose()).transpose()
}

fn add_need(sets: &mut Sets, needs: &mut Vec<StateId>, state: StateId) -> Result<(), Stopped> {
    if cover_among(sets, needs, state)?.is_none() {
        let closure = sets.closure(state)?;
        needs.retain(|&need| sets.cover(closure, need).is_none());
        needs.push(state);
    }
    Ok(())
}
