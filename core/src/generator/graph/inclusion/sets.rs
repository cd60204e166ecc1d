//! Sets of states: those that the accepting side may be in after some string.
//!
//! A set stands for its states' own edges, so it holds their inner states too, but no state beside a wider one.
//! Each is stored once, sorted by rank.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, StateId};
use crate::calculus::Letter;
use crate::generator::draft::{BYTES_PER_ITEM, Draft};
use crate::generator::meter::Meter;
use crate::limits::Stopped;

/// Of a set or a derivative, in a table that has just doubled.
const BYTES_PER_ENTRY: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SetId(u32);

/// Whether a search may start again at later positions. Without that, its sets are smaller than the truth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Restarts {
    Followed,
    Dropped,
}

pub struct Sets<'a> {
    pub automaton: Rc<Automaton>,
    /// What a search holds besides the sets.
    pub other_bytes: u64,
    members: Vec<Rc<[StateId]>>,
    ids: FxHashMap<Rc<[StateId]>, SetId>,
    closures: Vec<Option<SetId>>,
    derivatives: FxHashMap<(SetId, Letter, Restarts), SetId>,
    scratch: Vec<StateId>,
    pub meter: Meter<'a>,
    lemmas: u64,
    draft_bytes: u64,
    member_count: u64,
}

impl Index<SetId> for Sets<'_> {
    type Output = [StateId];

    fn index(&self, set: SetId) -> &[StateId] {
        &self.members[set.0 as usize]
    }
}

impl<'a> Sets<'a> {
    pub fn new(automaton: Automaton, draft: &Draft<'a>) -> Self {
        Self {
            closures: vec![None; automaton.states().len()],
            automaton: Rc::new(automaton),
            other_bytes: 0,
            members: Vec::new(),
            ids: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            scratch: Vec::new(),
            meter: Meter::new(draft.budget),
            lemmas: draft.steps.len() as u64,
            draft_bytes: draft.items() * BYTES_PER_ITEM,
            member_count: 0,
        }
    }

    pub fn bytes(&self) -> u64 {
        let entries = (2 * self.members.len() + self.derivatives.len()) as u64;
        self.other_bytes + entries * BYTES_PER_ENTRY + self.member_count * size_of::<StateId>() as u64
    }

    /// Counts one piece of work that looked at this many states.
    pub fn work(&mut self, states: usize) -> Result<(), Stopped> {
        let bytes = self.draft_bytes + self.bytes();
        self.meter.work(1 + states / 16, self.lemmas + self.members.len() as u64, bytes)
    }

    pub fn units_spent(&self) -> u64 {
        self.meter.spent()
    }

    /// Nothing but a search's speed rests on the derivatives, so a failed search can give their memory back.
    pub fn forget_derivatives(&mut self) {
        self.derivatives = FxHashMap::default();
    }

    fn intern(&mut self, states: &mut Vec<StateId>) -> Result<SetId, Stopped> {
        self.work(2 * states.len())?;
        let order = &self.automaton.order;
        states.sort_unstable_by_key(|&state| order.rank(state));
        // If any state is wider than another, the one that comes next is.
        states.dedup_by(|next, kept| order.is_within(*kept, *next).then(|| *kept = *next).is_some());
        if let Some(&known) = self.ids.get(states.as_slice()) {
            return Ok(known);
        }
        let (id, states) = (SetId(self.members.len() as u32), Rc::<[StateId]>::from(states.as_slice()));
        self.member_count += states.len() as u64;
        self.members.push(states.clone());
        self.ids.insert(states, id);
        Ok(id)
    }

    /// The set that has the language of `state`.
    pub fn closure(&mut self, state: StateId) -> Result<SetId, Stopped> {
        if let Some(known) = self.closures[state.index()] {
            return Ok(known);
        }
        let (mut states, mut seen, mut next) = (vec![state], FxHashSet::default(), 0);
        while let Some(&outer) = states.get(next) {
            states.extend(self.automaton.inner(outer).iter().filter(|&&inner| seen.insert(inner)));
            next += 1;
        }
        let set = self.intern(&mut states)?;
        self.closures[state.index()] = Some(set);
        Ok(set)
    }

    pub fn derivative(&mut self, set: SetId, letter: Letter, restarts: Restarts) -> Result<SetId, Stopped> {
        self.work(0)?;
        if let Some(&known) = self.derivatives.get(&(set, letter, restarts)) {
            return Ok(known);
        }
        let (automaton, members) = (self.automaton.clone(), self.members[set.0 as usize].clone());
        self.work(members.len())?;
        let mut states = std::mem::take(&mut self.scratch);
        states.clear();
        for edge in members.iter().flat_map(|&state| automaton.edges_on(state, letter)) {
            if restarts == Restarts::Followed || !automaton.restarts(edge) {
                let closure = self.closure(edge.to)?;
                self.work(self[closure].len())?;
                states.extend_from_slice(&self[closure]);
            }
        }
        let derivative = match states.iter().find(|&&state| automaton.accepts_everything(state)) {
            Some(&everything) => self.closure(everything)?,
            None => self.intern(&mut states)?,
        };
        self.scratch = states;
        self.derivatives.insert((set, letter, restarts), derivative);
        Ok(derivative)
    }

    pub fn filter(&mut self, set: SetId, keeps: impl Fn(StateId) -> bool) -> Result<SetId, Stopped> {
        self.work(self[set].len() / 4)?;
        if self[set].iter().all(|&member| keeps(member)) {
            return Ok(set);
        }
        self.intern(&mut self[set].iter().copied().filter(|&member| keeps(member)).collect())
    }

    pub fn accepts_blank(&self, set: SetId) -> bool {
        self[set].iter().any(|&state| self.automaton[state].accepts_blank)
    }

    pub fn accepts(&mut self, set: SetId, string: &[Letter]) -> Result<bool, Stopped> {
        let end =
            string.iter().try_fold(set, |set, &letter| self.derivative(set, letter, Restarts::Followed))?;
        Ok(self.accepts_blank(end))
    }

    /// The member of `set` that is `state` or wider.
    pub fn cover(&self, set: SetId, state: StateId) -> Option<StateId> {
        let (order, members) = (&self.automaton.order, &self[set]);
        let first = members.partition_point(|&member| order.rank(member) < order.rank(state));
        members.get(first).copied().filter(|&member| order.is_within(state, member))
    }

    /// The same in the closure of `outer`.
    pub fn cover_in(&mut self, outer: StateId, state: StateId) -> Result<Option<StateId>, Stopped> {
        self.work(0)?;
        let closure = self.closure(outer)?;
        Ok(self.cover(closure, state))
    }

    /// Whether each member of `narrow` has a cover in `wide`.
    pub fn is_within(&self, narrow: SetId, wide: SetId) -> bool {
        narrow == wide
            || self[narrow].len() <= self[wide].len()
                && self[narrow].iter().all(|&state| self.cover(wide, state).is_some())
    }
}
