//! Decides and proves a claim as one or two inclusions, at a cost that follows what differs between the sides.
//!
//! A bisimulation pairs whole derivatives, of which a search for `a.{0,n}b` has 2ⁿ. An inclusion takes one atom of the
//! first side at a time, and needs only as much of the second side as accepts that atom. The search runs on an
//! automaton and makes no steps; they are made afterwards, for what it turned out to need.

mod antichains;
mod assemble;
mod atoms;
mod automaton;
pub mod congruence;
mod distance;
mod focus;
mod letters;
mod order;
mod sets;
mod states;
mod support;
mod within;
mod witness;

use antichains::{Aim, Antichains, Finding};
use assemble::Assembly;
use automaton::{Automaton, StateId};
use distance::Distances;
use focus::Focus;
use sets::Sets;
use support::Support;
use within::{Inclusions, Within};

use super::lemmas::{Lemmas, Shown};
use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::generator::Verdict;
use crate::generator::draft::{BYTES_PER_ITEM, Draft};
use crate::limits::{Budget, Stopped};
use crate::statement::Which;
use crate::tables::{Alphabet, Problem};

/// How many sets a state keeps at first. A narrow search finds most witnesses, and proves most claims.
const FIRST_WIDTH: usize = 64;
const WIDENING: usize = 8;

/// One inclusion of a claim.
struct Direction {
    /// The side that has to be within the other.
    narrow: Which,
    states: [StateId; 2],
    focus: Focus,
    closed: Option<Antichains>,
}

/// The search for the pairs that show one normal term to be within another, and for an `equal` claim the reverse too.
struct Search<'a> {
    sets: Sets<'a>,
    distances: Distances,
    directions: Vec<Direction>,
}

/// A claim that a search has found to hold.
pub struct Inclusion<'a> {
    lemmas: Lemmas<'a>,
    /// The normal forms of the left and the right side.
    roots: [Shown; 2],
    search: Search<'a>,
}

pub fn search<'a>(
    problem: &'a Problem,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
) -> Result<Verdict<Inclusion<'a>>, Stopped> {
    let mut lemmas = Lemmas::new(Draft::new(problem, alphabet, budget));
    lemmas.merges_derivatives = false;
    let roots = lemmas.normal_forms([Which::Left, Which::Right].map(|which| problem.root(which)))?;
    let mut search = Search::new(&mut lemmas, roots.map(|root| root.term))?;
    Ok(match search.find_witness()? {
        Some((direction, string)) => Verdict::Fails(search.refute(alphabet, direction, string)),
        None => Verdict::Holds(Inclusion { lemmas, roots, search }),
    })
}

impl Direction {
    /// Searches at one width, and returns the witness if it finds one.
    fn attempt(
        &mut self,
        sets: &mut Sets,
        distances: &Distances,
        width: usize,
    ) -> Result<Option<Vec<Letter>>, Stopped> {
        while self.closed.is_none() {
            match antichains::search(sets, distances, self.states, Aim::Decide { width, focus: &self.focus })?
            {
                Finding::Closed(pairs) => self.closed = Some(pairs),
                Finding::Escape(string) => return Ok(Some(string)),
                Finding::Starved(states) => self.focus.broaden(&sets.automaton, states),
                Finding::Unknown => break,
            }
        }
        Ok(None)
    }
}

impl<'a> Search<'a> {
    fn new(lemmas: &mut Lemmas<'a>, terms: [TermId; 2]) -> Result<Self, Stopped> {
        let automaton = Automaton::new(lemmas, terms)?;
        let [left, right] = terms.map(|term| automaton.state_of(term));
        let distances = Distances::of(&automaton);
        let mut sets = Sets::new(automaton, &lemmas.draft);
        let focus = Focus::new(&mut sets)?;
        let directions = [(Which::Left, [left, right]), (Which::Right, [right, left])]
            .into_iter()
            .filter(|(narrow, _)| lemmas.draft.problem.claim.goal().included_sides().contains(narrow))
            .map(|(narrow, states)| Direction { narrow, states, focus: focus.clone(), closed: None })
            .collect();
        Ok(Self { sets, distances, directions })
    }

    /// The position of a direction that fails, and a string that shows it. The directions take turns, so that a hard
    /// one does not hide a witness to the other.
    fn find_witness(&mut self) -> Result<Option<(usize, Vec<Letter>)>, Stopped> {
        let mut width = FIRST_WIDTH;
        while self.directions.iter().any(|direction| direction.closed.is_none()) {
            for (at, direction) in self.directions.iter_mut().enumerate() {
                if let Some(string) = direction.attempt(&mut self.sets, &self.distances, width)? {
                    return Ok(Some((at, string)));
                }
            }
            width = width.saturating_mul(WIDENING);
        }
        Ok(None)
    }

    /// Makes the steps for each direction, once the search has found no witness.
    fn show(self, inclusions: &mut Inclusions<'a>) -> Result<Vec<Within>, Stopped> {
        let Self { mut sets, directions, .. } = self;
        sets.forget_derivatives();
        let mut supports = Vec::new();
        for Direction { states, closed, .. } in directions {
            supports.push((states, Support::of(&mut sets, closed.unwrap_or_default(), states)?));
        }
        let held_before = inclusions.lemmas.draft.other_items;
        inclusions.lemmas.draft.other_items += sets.bytes() / BYTES_PER_ITEM;
        let shown = inclusions.over(sets.automaton.clone(), |inclusions| {
            let prove = |(states, support): &_| Assembly::new(inclusions, &mut sets, support).prove(*states);
            supports.iter().map(prove).collect()
        });
        inclusions.lemmas.draft.other_items = held_before;
        shown
    }
}

impl<'a> Inclusion<'a> {
    pub fn prove(self) -> Result<Draft<'a>, Stopped> {
        let Self { lemmas, roots: [left, right], search } = self;
        let mut inclusions = Inclusions::new(lemmas);
        let shown = search.show(&mut inclusions)?;
        let (left, bisim) = match shown[..] {
            [forth, back] => {
                let premises = [inclusions.cite(forth), inclusions.cite(back)];
                let row = Row::new(Tag::Bisim, left.term, right.term);
                (left, inclusions.lemmas.draft.step(Inference::BisimMutual, &premises, row))
            }
            _ => {
                let draft = &mut inclusions.lemmas.draft;
                let (sides, both) = (draft.problem.goal().0, draft.union(left.term, right.term));
                let normal = Row::new(Tag::Concat, sides, TermId::BLANK).naming(both);
                let normal =
                    draft.step(Inference::CatUnion, &[sides.into(), left.by, right.by, both.into()], normal);
                (Shown::new(both, normal), inclusions.absorbed(Shown::new(both, both), shown[0]))
            }
        };
        Ok(inclusions.lemmas.contradict([left, right], bisim))
    }
}
