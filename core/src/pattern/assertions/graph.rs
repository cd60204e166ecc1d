//! An automaton whose edges read a unit, check a lookaround, or do neither.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use zeroize::{Zeroize, Zeroizing};

use super::classes::Class;
use super::store::{Allowance, Bounded, ENTRY};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct Place(u32);

impl Place {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Holds where the text ahead, or the text behind read backwards, begins with a way from `body` to acceptance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct Look {
    /// A place of the compiled graph, whichever graph the look is in.
    pub body: Place,
    pub behind: bool,
    pub negated: bool,
}

impl Look {
    pub fn opposite(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub enum Label {
    Skip,
    Read(Class),
    Check(Look),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
pub struct Edge {
    pub label: Label,
    pub to: Place,
}

impl Edge {
    pub fn skip(to: Place) -> Self {
        Self { label: Label::Skip, to }
    }

    pub fn read(class: Class, to: Place) -> Self {
        Self { label: Label::Read(class), to }
    }

    pub fn check(look: Look, to: Place) -> Self {
        Self { label: Label::Check(look), to }
    }
}

pub struct Graph {
    /// For each place, where its edges start and end.
    stretches: Zeroizing<Vec<(u32, u32)>>,
    edges: Zeroizing<Vec<Edge>>,
    pub start: Place,
    pub accept: Place,
}

impl Graph {
    /// One place, which starts and accepts.
    pub fn new() -> Self {
        let (start, accept) = (Place(0), Place(0));
        Self { stretches: vec![(0, 0)].into(), edges: Zeroizing::default(), start, accept }
    }

    pub fn place_count(&self) -> usize {
        self.stretches.len()
    }

    /// Adds a place that has no edges yet.
    pub fn reserve(&mut self, work: &Allowance) -> Bounded<Place> {
        work.admit_places(self.stretches.len())?;
        self.stretches.push((0, 0));
        Ok(Place(self.stretches.len() as u32 - 1))
    }

    pub fn define(&mut self, place: Place, edges: &[Edge], work: &Allowance) -> Bounded<()> {
        work.spend(1 + 2 * edges.len())?;
        let start = self.edges.len() as u32;
        self.edges.extend_from_slice(edges);
        self.stretches[place.index()] = (start, self.edges.len() as u32);
        Ok(())
    }

    pub fn edges(&self, place: Place) -> &[Edge] {
        let (start, end) = self.stretches[place.index()];
        &self.edges[start as usize..end as usize]
    }

    pub fn looks(&self) -> impl Iterator<Item = Look> {
        self.edges.iter().filter_map(|edge| match edge.label {
            Label::Check(look) => Some(look),
            _ => None,
        })
    }

    /// The places that the start reaches. Each comes after those that it leads to, except round a cycle.
    pub fn post_order(&self, work: &Allowance) -> Bounded<Vec<Place>> {
        work.spend(self.stretches.len())?;
        let (mut order, mut seen) = (Vec::new(), vec![false; self.stretches.len()]);
        let mut path = vec![(self.start, self.edges(self.start).iter())];
        seen[self.start.index()] = true;
        while let Some((place, edges)) = path.last_mut() {
            match edges.find(|edge| !seen[edge.to.index()]) {
                Some(edge) => {
                    seen[edge.to.index()] = true;
                    path.push((edge.to, self.edges(edge.to).iter()));
                }
                None => {
                    order.push(*place);
                    path.pop();
                }
            }
        }
        Ok(order)
    }

    /// The same places, with the edges that the start reaches turned round.
    pub fn reversed(&self, work: &Allowance) -> Bounded<Self> {
        work.spend(self.edges.len())?;
        let order = self.post_order(work)?;
        let all_edges =
            || order.iter().flat_map(|&from| self.edges(from).iter().map(move |edge| (from, edge)));
        let mut stretches = Zeroizing::new(vec![(0, 0); self.stretches.len()]);
        for (_, edge) in all_edges() {
            stretches[edge.to.index()].1 += 1;
        }
        let mut total = 0;
        for stretch in stretches.iter_mut() {
            (*stretch, total) = ((total, total), total + stretch.1);
        }
        let mut edges = Zeroizing::new(vec![Edge::skip(self.start); total as usize]);
        for (from, edge) in all_edges() {
            let end = &mut stretches[edge.to.index()].1;
            edges[*end as usize] = Edge { to: from, ..*edge };
            *end += 1;
        }
        Ok(Self { stretches, edges, start: self.accept, accept: self.start })
    }
}

/// Builds a graph from its start outwards, with one place for each state that is asked for.
pub struct Explorer<'a, State> {
    pub graph: Graph,
    places: FxHashMap<State, Place>,
    /// In the order of their places, which follow the accepting one.
    states: Vec<State>,
    visited: usize,
    work: &'a Allowance,
}

impl<'a, State: Copy + Eq + Hash> Explorer<'a, State> {
    pub fn new(work: &'a Allowance) -> Self {
        Self { graph: Graph::new(), places: FxHashMap::default(), states: Vec::new(), visited: 0, work }
    }

    pub fn place(&mut self, state: State) -> Bounded<Place> {
        self.work.spend(1)?;
        if let Some(&place) = self.places.get(&state) {
            return Ok(place);
        }
        self.work.spend(ENTRY)?;
        let place = self.graph.reserve(self.work)?;
        self.places.insert(state, place);
        self.states.push(state);
        Ok(place)
    }

    /// The oldest place whose edges are still to be defined.
    pub fn unvisited(&mut self) -> Option<(Place, State)> {
        let state = *self.states.get(self.visited)?;
        self.visited += 1;
        Some((Place(self.visited as u32), state))
    }

    /// The graph, and the state of each place.
    pub fn finish(self) -> (Graph, impl Iterator<Item = Option<State>>) {
        (self.graph, [None].into_iter().chain(self.states.into_iter().map(Some)))
    }
}
