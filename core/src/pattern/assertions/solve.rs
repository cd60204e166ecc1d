//! From a graph without checks to a term.
//!
//! Each place is an equation: its term is the union of label·term over its edges. Outside loops that is the
//! answer, with every shared term in tail position. The places of a loop are eliminated one by one, by Arden's rule.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::graph::{Graph, Label, Place};
use super::store::{Allowance, Bounded, ENTRY};
use super::terms::Terms;
use crate::pattern::{NodeId, Regex};

pub fn solve(graph: &Graph, mut terms: Terms, work: &Allowance) -> Bounded<Regex> {
    let mut solved = vec![NodeId::EMPTY; graph.place_count()];
    for component in components(graph, work)?.chunk_by(|a, b| a.0 == b.0).rev() {
        let mut places: Vec<Place> = component.iter().map(|&(_, place)| place).collect();
        places.sort_unstable();
        let mut system = System { equations: places.iter().map(|_| Equation::default()).collect(), work };
        for (from, &place) in places.iter().enumerate() {
            let mut exits = Vec::from_iter((place == graph.accept).then_some(NodeId::BLANK));
            for edge in graph.edges(place) {
                let (head, size) = match edge.label {
                    Label::Read(class) => (terms.class(class)?, 1),
                    _ => (NodeId::BLANK, 0),
                };
                match places.binary_search(&edge.to) {
                    Ok(to) => system.add(from, Some(to), Measured { term: head, size })?,
                    Err(_) => exits.push(terms.concat(head, solved[edge.to.index()])?),
                }
            }
            if !exits.is_empty() {
                system.add(from, None, Measured { term: terms.union(&exits)?, size: 1 })?;
            }
        }
        for (place, term) in places.iter().zip(system.solve(&mut terms)?) {
            solved[place.index()] = term;
        }
    }
    terms.finish(solved[graph.start.index()])
}

/// Kosaraju's algorithm. Each place follows the first of its strongly connected component, and every component
/// comes before those that it leads to.
fn components(graph: &Graph, work: &Allowance) -> Bounded<Vec<(Place, Place)>> {
    let reversed = graph.reversed(work)?;
    let (mut members, mut seen) = (Vec::new(), vec![false; graph.place_count()]);
    for first in graph.post_order(work)?.into_iter().rev() {
        let mut pending = vec![first];
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut seen[place.index()], true) {
                members.push((first, place));
                pending.extend(reversed.edges(place).iter().map(|edge| edge.to));
            }
        }
    }
    Ok(members)
}

/// An unknown of a system, by its position, or `None` for leaving the system.
type Target = Option<usize>;

/// A term, with about how many classes it has when written out.
#[derive(Clone, Copy)]
struct Measured {
    term: NodeId,
    size: u32,
}

impl Measured {
    fn then(self, other: Self, terms: &mut Terms) -> Bounded<Self> {
        Ok(Self { term: terms.concat(self.term, other.term)?, size: self.size.saturating_add(other.size) })
    }
}

/// The terms that lead from one unknown to one target.
#[derive(Default)]
struct Coefficient {
    members: Vec<NodeId>,
    size: u64,
}

impl Coefficient {
    fn join(&self, terms: &mut Terms) -> Bounded<Measured> {
        Ok(Measured { term: terms.union(&self.members)?, size: self.size.try_into().unwrap_or(u32::MAX) })
    }
}

#[derive(Default)]
struct Equation {
    to_itself: Coefficient,
    to_others: BTreeMap<Target, Coefficient>,
    users: BTreeSet<usize>,
    /// The total sizes of the coefficients to others, and from users.
    size_out: u64,
    size_in: u64,
}

impl Equation {
    /// How much the system grows if this unknown is eliminated next.
    fn weight(&self) -> u128 {
        let (ins, outs) = (self.users.len() as u128, self.to_others.len() as u128);
        u128::from(self.size_in) * outs.saturating_sub(1)
            + u128::from(self.size_out) * ins.saturating_sub(1)
            + u128::from(self.to_itself.size) * (ins * outs).saturating_sub(1)
    }
}

/// An unknown, as `rounds` followed by one of `ways` to unknowns that were eliminated later.
struct Eliminated {
    unknown: usize,
    rounds: NodeId,
    ways: Vec<(Target, Measured)>,
}

struct System<'a> {
    equations: Vec<Equation>,
    work: &'a Allowance,
}

impl System<'_> {
    fn add(&mut self, from: usize, to: Target, member: Measured) -> Bounded<()> {
        let size = u64::from(member.size);
        let coefficient = if to == Some(from) {
            &mut self.equations[from].to_itself
        } else {
            if let Some(to) = to {
                self.work.spend(2 * ENTRY)?;
                self.equations[to].users.insert(from);
                self.equations[to].size_in += size;
            }
            self.equations[from].size_out += size;
            self.equations[from].to_others.entry(to).or_default()
        };
        coefficient.members.push(member.term);
        coefficient.size += size;
        self.work.spend(1)
    }

    /// The term of each unknown.
    fn solve(mut self, terms: &mut Terms) -> Bounded<Vec<NodeId>> {
        let count = self.equations.len();
        let mut queue: BinaryHeap<_> =
            (0..count).map(|at| Reverse((self.equations[at].weight(), at))).collect();
        let (mut eliminated, mut done) = (Vec::with_capacity(count), vec![false; count]);
        while let Some(Reverse((weight, unknown))) = queue.pop() {
            if done[unknown] || weight != self.equations[unknown].weight() {
                continue;
            }
            done[unknown] = true;
            let equation = &self.equations[unknown];
            let neighbours: Vec<usize> =
                equation.users.iter().chain(equation.to_others.keys().flatten()).copied().collect();
            eliminated.push(self.eliminate(unknown, terms)?);
            queue.extend(neighbours.into_iter().map(|at| Reverse((self.equations[at].weight(), at))));
        }
        let mut solved = vec![NodeId::EMPTY; count];
        for Eliminated { unknown, rounds, ways } in eliminated.into_iter().rev() {
            let way = |&(to, head): &(Target, Measured)| {
                terms.concat(head.term, to.map_or(NodeId::BLANK, |to| solved[to]))
            };
            let ways: Vec<NodeId> = ways.iter().map(way).collect::<Bounded<_>>()?;
            let rest = terms.union(&ways)?;
            solved[unknown] = terms.concat(rounds, rest)?;
        }
        Ok(solved)
    }

    fn eliminate(&mut self, unknown: usize, terms: &mut Terms) -> Bounded<Eliminated> {
        let equation = std::mem::take(&mut self.equations[unknown]);
        let round = equation.to_itself.join(terms)?;
        let rounds = Measured { term: terms.star(round.term)?, ..round };
        let mut ways = Vec::with_capacity(equation.to_others.len());
        for (&to, coefficient) in &equation.to_others {
            ways.push((to, coefficient.join(terms)?));
            if let Some(to) = to {
                self.equations[to].users.remove(&unknown);
                self.equations[to].size_in -= coefficient.size;
            }
        }
        for &user in &equation.users {
            let coefficient = self.equations[user].to_others.remove(&Some(unknown)).unwrap_or_default();
            self.equations[user].size_out -= coefficient.size;
            let head = coefficient.join(terms)?;
            for &(to, way) in &ways {
                let tail = rounds.then(way, terms)?;
                self.add(user, to, head.then(tail, terms)?)?;
            }
        }
        Ok(Eliminated { unknown, rounds: rounds.term, ways })
    }
}
