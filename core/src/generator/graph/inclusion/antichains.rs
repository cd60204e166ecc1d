//! Looks for a string that one state accepts and another does not, following one path of the first at a time.
//!
//! A pair is a state of the first side and the set that the second is in. A pair is dropped when one with the same
//! state has a narrower set, as in De Wulf, Doyen, Henzinger and Raskin's antichains. Later states are taken first,
//! so outside a loop a state's narrowest sets are all known before any is followed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Index;

use rustc_hash::FxHashMap;

use super::automaton::StateId;
use super::distance::Distances;
use super::focus::Focus;
use super::sets::{Restarts, SetId, Sets};
use crate::calculus::Letter;
use crate::limits::Stopped;

/// With its entries in the queue and the tables, and later its plan.
const BYTES_PER_PAIR: u64 = 256;
const BYTES_PER_OFFER: u64 = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PairId(pub u32);

impl PairId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub struct Pair {
    pub state: StateId,
    pub set: SetId,
    length: u32,
    /// The pair before, and the letter that led here unless this is an inner state of that one's.
    from: Option<(PairId, Option<Letter>)>,
    is_waiting: bool,
}

/// For each state, the pairs that no other has replaced.
#[derive(Default)]
pub struct Antichains {
    pairs: Vec<Pair>,
    by_state: FxHashMap<StateId, Vec<PairId>>,
}

impl Index<PairId> for Antichains {
    type Output = Pair;

    fn index(&self, pair: PairId) -> &Pair {
        &self.pairs[pair.index()]
    }
}

impl Antichains {
    pub fn of(&self, state: StateId) -> &[PairId] {
        self.by_state.get(&state).map_or(&[], Vec::as_slice)
    }

    pub fn all(&self) -> impl Iterator<Item = PairId> {
        self.by_state.values().flatten().copied()
    }

    pub fn set_aside(&mut self, pair: PairId) {
        self.by_state.entry(self[pair].state).or_default().retain(|&other| other != pair);
    }

    pub fn restore(&mut self, pair: PairId) {
        self.by_state.entry(self[pair].state).or_default().push(pair);
    }

    /// One more than the greatest id.
    pub fn id_count(&self) -> usize {
        self.pairs.len()
    }

    /// From the first pair to `last`.
    fn path_to(&self, last: PairId) -> Vec<Pair> {
        let backwards = std::iter::successors(Some(self[last]), |pair| Some(self[pair.from?.0]));
        let mut path: Vec<Pair> = backwards.collect();
        path.reverse();
        path
    }
}

#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// Any answer. A state keeps only its `width` smallest sets.
    Decide { width: usize, focus: &'a Focus },
    /// A shortest string, if it has fewer letters than `length`, within some units of work.
    Shorten { length: usize, effort: u64 },
}

pub enum Finding {
    /// There is no such string, and these pairs show it.
    Closed(Antichains),
    /// The first state accepts this string, and the second does not.
    Escape(Vec<Letter>),
    /// At these states the focus left out something that was needed.
    Starved(Vec<StateId>),
    /// The width or the effort was too small to tell.
    Unknown,
}

struct Search<'a, 'sets> {
    sets: &'a mut Sets<'sets>,
    distances: &'a Distances,
    start: SetId,
    aim: Aim<'a>,
    found: Antichains,
    /// The least length at which each pair has been offered.
    offered: FxHashMap<(StateId, SetId), u32>,
    queue: BinaryHeap<([u32; 2], Reverse<PairId>)>,
    starved: Vec<StateId>,
    is_crowded: bool,
}

pub fn search(
    sets: &mut Sets,
    distances: &Distances,
    [narrow, wide]: [StateId; 2],
    aim: Aim,
) -> Result<Finding, Stopped> {
    let (set, held_before) = (sets.closure(wide)?, sets.other_bytes);
    let (found, offered, queue, starved) = Default::default();
    let mut search =
        Search { sets, distances, start: set, aim, found, offered, queue, starved, is_crowded: false };
    search.offer(Pair { state: narrow, set, length: 0, from: None, is_waiting: true })?;
    let finding = search.run();
    if !matches!(finding, Ok(Finding::Closed(_))) {
        sets.other_bytes = held_before;
    }
    finding
}

impl Search<'_, '_> {
    fn run(mut self) -> Result<Finding, Stopped> {
        let spent_before = self.sets.units_spent();
        while let Some((_, Reverse(id))) = self.queue.pop() {
            if !std::mem::take(&mut self.found.pairs[id.index()].is_waiting) {
                continue;
            }
            let pair = self.found[id];
            if self.gives_out(pair) {
                let path = self.found.path_to(id);
                let letters = path.iter().filter_map(|pair| pair.from?.1);
                let string: Vec<Letter> = letters.chain(self.distances.string(pair.state)).collect();
                if !self.sets.accepts(self.start, &string)? {
                    return Ok(Finding::Escape(string));
                }
                self.blame(&path, &string)?;
                self.found.set_aside(id);
                continue;
            }
            match self.aim {
                Aim::Shorten { effort, .. } if self.sets.units_spent() - spent_before > effort => {
                    return Ok(Finding::Unknown);
                }
                _ => self.follow(id)?,
            }
        }
        Ok(match (self.starved.is_empty(), self.is_crowded) {
            (false, _) => Finding::Starved(self.starved),
            (true, true) => Finding::Unknown,
            (true, false) => Finding::Closed(self.found),
        })
    }

    /// Notes the first state on `path` whose set has lost the rest of `string`, which the second side accepts.
    fn blame(&mut self, path: &[Pair], string: &[Letter]) -> Result<(), Stopped> {
        let (mut first, mut last) = (0, path.len() - 1);
        while first < last {
            let middle = (first + last) / 2;
            if self.sets.accepts(path[middle].set, &string[path[middle].length as usize..])? {
                first = middle + 1;
            } else {
                last = middle;
            }
        }
        self.starved.push(path[first].state);
        Ok(())
    }

    /// Whether the set plainly rejects the state's shortest string.
    fn gives_out(&self, pair: Pair) -> bool {
        match self.distances.length(pair.state) {
            Some(0) => !self.sets.accepts_blank(pair.set),
            Some(_) => self.sets[pair.set].is_empty(),
            None => false,
        }
    }

    fn follow(&mut self, id: PairId) -> Result<(), Stopped> {
        let (automaton, pair) = (self.sets.automaton.clone(), self.found[id]);
        let next = |state, set, letter: Option<Letter>| {
            let length = pair.length + u32::from(letter.is_some());
            Pair { state, set, length, from: Some((id, letter)), is_waiting: true }
        };
        for &inner in automaton.inner(pair.state) {
            self.offer(next(inner, pair.set, None))?;
        }
        for edge in automaton.edges(pair.state) {
            let restarts = match self.aim {
                Aim::Decide { focus, .. } => focus.restarts(&automaton, edge),
                Aim::Shorten { .. } => Restarts::Followed,
            };
            let mut before = None;
            for &letter in automaton.classes[edge.class].letters() {
                let set = self.sets.derivative(pair.set, letter, restarts)?;
                if before.replace(set) != Some(set) {
                    self.offer(next(edge.to, set, Some(letter)))?;
                }
            }
        }
        Ok(())
    }

    fn offer(&mut self, mut pair: Pair) -> Result<(), Stopped> {
        // Only a search for a shortest string has to keep a wider set that was reached sooner.
        let length_counts = matches!(self.aim, Aim::Shorten { .. });
        let length_of = |pair: &Pair| if length_counts { pair.length } else { 0 };
        let least = self.offered.entry((pair.state, pair.set)).or_insert(u32::MAX);
        if *least <= length_of(&pair) {
            return Ok(());
        }
        *least = length_of(&pair);
        self.sets.other_bytes += BYTES_PER_OFFER;
        if self.sets.cover(pair.set, pair.state).is_some() {
            return Ok(());
        }
        let (priority, width) = match self.aim {
            Aim::Decide { width, focus } => {
                pair.set = focus.narrow(self.sets, pair.set, pair.state)?;
                ([pair.state.0, !(self.sets[pair.set].len() as u32)], width)
            }
            Aim::Shorten { length, .. } => {
                match self.distances.length(pair.state).map(|rest| pair.length + rest) {
                    Some(least) if (least as usize) < length => ([!least, pair.length], usize::MAX),
                    _ => return Ok(()),
                }
            }
        };

        let size = self.sets[pair.set].len();
        let Antichains { pairs, by_state } = &mut self.found;
        let rivals = by_state.entry(pair.state).or_default();
        self.sets.work(rivals.len() * (4 + size.min(64)))?;
        let sets = &*self.sets;
        let beats = |one: &Pair, other: &Pair| {
            length_of(one) <= length_of(other) && sets.is_within(one.set, other.set)
        };
        if rivals.iter().any(|rival| beats(&pairs[rival.index()], &pair)) {
            return Ok(());
        }
        rivals.retain(|rival| {
            let rival = &mut pairs[rival.index()];
            let stays = !beats(&pair, rival);
            rival.is_waiting &= stays;
            stays
        });
        if rivals.len() >= width {
            self.is_crowded = true;
            let size_at = |&at: &usize| sets[pairs[rivals[at].index()].set].len();
            let waiting = (0..rivals.len()).filter(|&at| pairs[rivals[at].index()].is_waiting);
            let Some(largest) = waiting.max_by_key(size_at).filter(|at| size_at(at) > size) else {
                return Ok(());
            };
            pairs[rivals.swap_remove(largest).index()].is_waiting = false;
        }
        let id = PairId(pairs.len() as u32);
        pairs.push(pair);
        rivals.push(id);
        self.queue.push((priority, Reverse(id)));
        self.sets.other_bytes += BYTES_PER_PAIR;
        Ok(())
    }
}
