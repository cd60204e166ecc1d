//! Decides and proves a claim as one or two inclusions, at a cost that follows what differs between the sides.
//!
//! A bisimulation pairs whole derivatives, of which a search for `a.{0,n}b` has 2ⁿ. An inclusion takes one atom of the
//! first side at a time, and needs only as much of the second side as accepts that atom. The search runs on an
//! automaton and makes no steps; they are made afterwards, for what it turned out to need.

mod antichains;
mod assemble;
mod atoms;
mod automaton;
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
use within::Inclusions;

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

/// The pairs that show each direction of a claim.
pub struct Inclusion<'a> {
    lemmas: Lemmas<'a>,
    sets: Sets<'a>,
    distances: Distances,
    /// The normal forms of the left and the right side.
    roots: [Shown; 2],
    directions: Vec<Direction>,
}

pub fn search<'a>(
    problem: &'a Problem,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
) -> Result<Verdict<Inclusion<'a>>, Stopped> {
    let mut lemmas = Lemmas::new(Draft::new(problem, alphabet, budget));
    lemmas.merges_derivatives = false;
    let [left, right] = [Which::Left, Which::Right].map(|which| problem.root(which));
    let roots =
        lemmas.solve(|lemmas| Ok([lemmas.cat(left, TermId::BLANK)?, lemmas.cat(right, TermId::BLANK)?]))?;
    let automaton = Automaton::new(&mut lemmas, roots.map(|root| root.term))?;

    let [left, right] = roots.map(|root| automaton.state_of(root.term));
    let distances = Distances::of(&automaton);
    let mut sets = Sets::new(automaton, &lemmas.draft);
    let focus = Focus::new(&mut sets)?;
    let directions = [(Which::Left, [left, right]), (Which::Right, [right, left])]
        .into_iter()
        .filter(|(narrow, _)| problem.claim.goal().included_sides().contains(narrow))
        .map(|(narrow, states)| Direction { narrow, states, focus: focus.clone(), closed: None })
        .collect();
    Inclusion { lemmas, sets, distances, roots, directions }.widen_until_decided()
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

impl<'a> Inclusion<'a> {
    /// The directions take turns, so that a hard one does not hide a witness to the other.
    fn widen_until_decided(mut self) -> Result<Verdict<Self>, Stopped> {
        let mut width = FIRST_WIDTH;
        while self.directions.iter().any(|direction| direction.closed.is_none()) {
            for at in 0..self.directions.len() {
                if let Some(string) = self.directions[at].attempt(&mut self.sets, &self.distances, width)? {
                    return Ok(Verdict::Fails(self.refute(at, string)));
                }
            }
            width = width.saturating_mul(WIDENING);
        }
        Ok(Verdict::Holds(self))
    }

    pub fn prove(self) -> Result<Draft<'a>, Stopped> {
        let Self { lemmas, mut sets, roots: [left, right], directions, .. } = self;
        sets.forget_derivatives();
        let mut supports = Vec::new();
        for Direction { states, closed, .. } in directions {
            supports.push((states, Support::of(&mut sets, closed.unwrap_or_default(), states)?));
        }
        let mut inclusions = Inclusions::new(lemmas, sets.automaton.clone());
        inclusions.lemmas.draft.other_items += sets.bytes() / BYTES_PER_ITEM;
        let mut shown = Vec::new();
        for (states, support) in &supports {
            shown.push(Assembly::new(&mut inclusions, &mut sets, support).prove(*states)?);
        }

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
