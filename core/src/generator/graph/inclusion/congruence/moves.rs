//! Moves a factor past a run of one class, as from `a*a{250}` to `a{250}a*`.
//!
//! A search would follow every way to share the run between the two factors, in quadratically many steps.

use super::{Attempt, Congruence};
use crate::calculus::{Tag, TermId};
use crate::generator::graph::inclusion::within::Within;
use crate::generator::graph::search::Pair;

/// A search is cheaper for a shorter run.
const SHORTEST_RUN: usize = 8;

impl Congruence<'_> {
    /// Whether the pair was shown to hold, where one part starts with a class that the other has after its first factor.
    pub(super) fn match_moved(&mut self, pair: Pair) -> Attempt<bool> {
        for side in [0, 1] {
            // A pair is in the order of the two sides, whichever of them has the factor.
            let ordered = |own, other| if side == 0 { (own, other) } else { (other, own) };
            let (part, other) = ordered(pair.0, pair.1);
            let (row, class) = (self.row(part), self.first_factor(other));
            if row.tag != Tag::Concat || self.row(class).tag != Tag::Class {
                continue;
            }
            let run = self.run_length(row.b(), class);
            if run == 0 || self.row(row.a()).tag == Tag::Class {
                continue;
            }
            let (factor, class) = (row.a(), self.first_factor(row.b()));
            let swap = ordered(self.draft().concat(factor, class), self.draft().concat(class, factor));
            if run == SHORTEST_RUN && !self.settled.contains_key(&swap) && self.may_hold(swap) {
                let holds = self.by_normal_forms(swap)?;
                self.settled.insert(swap, holds);
            }
            if self.settled.get(&swap) != Some(&true) {
                continue;
            }
            let has_rest = row.b() != class;
            let after = if has_rest { self.row(row.b()).b() } else { TermId::BLANK };
            let tail = if has_rest { self.draft().concat(factor, after) } else { factor };
            let moved = self.draft().concat(class, tail);
            if !self.holds(ordered(moved, other))? {
                continue;
            }
            if has_rest {
                let (left, right) = ordered(part, moved);
                let cuts = [self.cut(left, 2)?, self.cut(right, 2)?];
                self.join(cuts);
            }
            for &[narrow, wide] in self.directions() {
                let [from, to] = [narrow, wide].map(|at| [pair.0, pair.1][at]);
                self.inclusions.then(Within { from, to: moved }, Within { from: moved, to });
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn first_factor(&self, term: TermId) -> TermId {
        let row = self.row(term);
        if row.tag == Tag::Concat { row.a() } else { term }
    }

    /// How many factors at the start of `term` are spelled like `class`, up to [`SHORTEST_RUN`].
    fn run_length(&mut self, term: TermId, class: TermId) -> usize {
        let next =
            |&rest: &TermId| Some(self.row(rest)).filter(|row| row.tag == Tag::Concat).map(|row| row.b());
        let rests = std::iter::successors(Some(term), next).take(SHORTEST_RUN);
        let factors: Vec<TermId> = rests.map(|rest| self.first_factor(rest)).collect();
        let spelling = self.outline(class).spelling;
        factors.into_iter().take_while(|&factor| self.outline(factor).spelling == spelling).count()
    }
}
