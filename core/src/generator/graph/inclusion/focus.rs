//! Guesses which states of the second side matter to a state of the first, so that a search can leave out the rest.
//!
//! In a union of rules, one rule is nearly always accepted by its own counterpart, at the same position. Leaving
//! states out can only make an inclusion fail, never hold. Where it fails in vain, the focus is broadened for that
//! part of the first side alone.

use super::automaton::{Automaton, Edge, StateId};
use super::sets::{Restarts, SetId, Sets};
use crate::limits::Stopped;

/// A set no larger than this costs too little to be worth a guess.
const SMALL_SET: usize = 4;
/// A class of no more letters than this may be an alternation on the other side.
const SMALL_CLASS: usize = 4;
/// After this many broadenings nothing is left out anywhere.
const MOST_BROADENINGS: u32 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Breadth {
    /// As `Kindred`, and the second side starts no match after the first has.
    Aligned,
    /// Only the states whose required classes the first side spells out.
    Kindred,
    Whole,
}

/// A set of classes, with a bit that some may share.
type Signature = u128;

#[derive(Clone)]
pub struct Focus {
    breadths: Vec<Breadth>,
    broadenings: u32,
    /// By state: the classes that all its paths take.
    required: Vec<Signature>,
    /// By state: the classes that some edge within its reach is sure to match, or that a small class there meets.
    spelled: Vec<Signature>,
}

impl Focus {
    pub fn new(sets: &mut Sets) -> Result<Self, Stopped> {
        let automaton = sets.automaton.clone();
        let (classes, count) = (&automaton.classes, automaton.states().len());
        let bit = |class: usize| -> Signature { 1 << (class % Signature::BITS as usize) };

        let mut required: Vec<Signature> = Vec::with_capacity(count);
        for state in automaton.states() {
            // A path through a star's body comes back to the star, so it requires no less than the others.
            let onward = automaton.edges(state).iter().filter(|edge| edge.to < state);
            let paths = onward.map(|edge| bit(edge.class.index()) | required[edge.to.index()]);
            let paths = paths.chain(automaton.inner(state).iter().map(|inner| required[inner.index()]));
            required.push(
                paths.fold(if automaton[state].accepts_blank { 0 } else { !0 }, |all, path| all & path),
            );
        }

        let mut including = Vec::with_capacity(classes.all().len());
        for class in classes.all() {
            sets.work(classes.all().len())?;
            let wider = classes.all().iter().enumerate().filter(|(_, other)| {
                let is_small = class.letters().len() <= SMALL_CLASS;
                class.is_within(other)
                    || is_small && class.letters().iter().any(|&letter| other.holds(letter))
            });
            including.push(wider.fold(0, |all, (other, _)| all | bit(other)));
        }
        let (mut spelled, mut is_growing) = (vec![0; count], true);
        while std::mem::take(&mut is_growing) {
            for state in automaton.states() {
                sets.work(automaton.edges(state).len())?;
                let edges = automaton
                    .edges(state)
                    .iter()
                    .map(|edge| including[edge.class.index()] | spelled[edge.to.index()]);
                let inner = automaton.inner(state).iter().map(|inner| spelled[inner.index()]);
                let all = edges.chain(inner).fold(0, |all, more| all | more);
                is_growing |= std::mem::replace(&mut spelled[state.index()], all) != all;
            }
        }
        Ok(Self { breadths: vec![Breadth::Aligned; count], broadenings: 0, required, spelled })
    }

    /// For the derivative that goes with an edge of the first side.
    pub fn restarts(&self, automaton: &Automaton, edge: &Edge) -> Restarts {
        let is_aligned = self.breadths[edge.to.index()] == Breadth::Aligned && !automaton.restarts(edge);
        if is_aligned { Restarts::Dropped } else { Restarts::Followed }
    }

    /// The part of `set` that is likely to matter to `state`.
    pub fn narrow(&self, sets: &mut Sets, set: SetId, state: StateId) -> Result<SetId, Stopped> {
        if self.breadths[state.index()] == Breadth::Whole || sets[set].len() <= SMALL_SET {
            return Ok(set);
        }
        sets.filter(set, |member| self.required[member.index()] & !self.spelled[state.index()] == 0)
    }

    /// Takes in more at the states where too much was left out, and from there on.
    pub fn broaden(&mut self, automaton: &Automaton, mut starved: Vec<StateId>) {
        self.broadenings += 1;
        if self.broadenings > MOST_BROADENINGS {
            return self.breadths.fill(Breadth::Whole);
        }
        let mut is_done = vec![false; self.breadths.len()];
        while let Some(state) = starved.pop() {
            if !std::mem::replace(&mut is_done[state.index()], true) {
                let breadth = &mut self.breadths[state.index()];
                *breadth = if *breadth == Breadth::Aligned { Breadth::Kindred } else { Breadth::Whole };
                starved.extend(automaton.moves(state).map(|(target, _)| target));
            }
        }
    }
}
