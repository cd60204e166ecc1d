//! The length of each state's shortest string, which steers the search for a shortest witness.

use std::collections::VecDeque;
use std::ops::Index;

use super::automaton::{Automaton, StateId};

/// `u32::MAX` for a state that accepts nothing.
pub struct Distances(Vec<u32>);

impl Index<StateId> for Distances {
    type Output = u32;

    fn index(&self, state: StateId) -> &u32 {
        &self.0[state.index()]
    }
}

impl Distances {
    pub fn of(automaton: &Automaton) -> Self {
        let mut sources = vec![Vec::new(); automaton.states().len()];
        for state in automaton.states() {
            automaton.inner(state).iter().for_each(|inner| sources[inner.index()].push((state, 0)));
            automaton.edges(state).iter().for_each(|edge| sources[edge.to.index()].push((state, 1)));
        }
        let mut distances = vec![u32::MAX; sources.len()];
        let accepting = automaton.states().filter(|&state| automaton[state].accepts_blank);
        let mut nearest_first: VecDeque<(StateId, u32)> = accepting.map(|state| (state, 0)).collect();
        while let Some((state, distance)) = nearest_first.pop_front() {
            if distances[state.index()] != u32::MAX {
                continue;
            }
            distances[state.index()] = distance;
            for &(source, letters) in &sources[state.index()] {
                match letters {
                    0 => nearest_first.push_front((source, distance)),
                    _ => nearest_first.push_back((source, distance + 1)),
                }
            }
        }
        Self(distances)
    }
}
