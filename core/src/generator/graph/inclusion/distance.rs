//! Each state's shortest string, which completes a witness and steers the search for a shortest one.

use std::collections::VecDeque;

use super::automaton::{Automaton, StateId};
use crate::calculus::Letter;

#[derive(Clone, Copy)]
struct Way {
    length: u32,
    /// Nothing, once the string is complete.
    first_move: Option<(StateId, Option<Letter>)>,
}

/// `None` for a state that accepts nothing.
pub struct Distances(Vec<Option<Way>>);

impl Distances {
    pub fn of(automaton: &Automaton) -> Self {
        let sources = automaton.sources();
        let mut ways = vec![None; sources.len()];
        let accepting = automaton.states().filter(|&state| automaton[state].accepts_blank);
        let mut nearest_first: VecDeque<_> =
            accepting.map(|state| (state, Way { length: 0, first_move: None })).collect();
        while let Some((state, way)) = nearest_first.pop_front() {
            if ways[state.index()].is_some() {
                continue;
            }
            ways[state.index()] = Some(way);
            for &(source, letter) in &sources[state.index()] {
                let first_move = Some((state, letter));
                match letter {
                    None => nearest_first.push_front((source, Way { length: way.length, first_move })),
                    Some(_) => nearest_first.push_back((source, Way { length: way.length + 1, first_move })),
                }
            }
        }
        Self(ways)
    }

    pub fn length(&self, state: StateId) -> Option<u32> {
        Some(self.0[state.index()]?.length)
    }

    pub fn string(&self, state: StateId) -> impl Iterator<Item = Letter> {
        let first_move = |state: StateId| self.0[state.index()]?.first_move;
        std::iter::successors(first_move(state), move |&(next, _)| first_move(next))
            .filter_map(|(_, letter)| letter)
    }
}
