//! Proves a claim by matching the two sides part by part, as they are written.
//!
//! A normal form costs steps for each node of both sides, and again for each place where a node is used. Two parts
//! that are written alike cost one step for each pair of nodes and each direction, however often they are used. So
//! only the smallest parts that differ are brought to normal form, and an inclusion is searched for between those.

mod choices;
mod moves;
mod outline;
mod sequences;

use rustc_hash::FxHashMap;

use self::outline::{Outline, Outlines};
use super::Search;
use super::within::{Inclusions, Within};
use crate::calculus::{Calculus, Inference, Row, Tag, TermId};
use crate::generator::draft::Draft;
use crate::generator::graph::lemmas::{Lemmas, Shown};
use crate::generator::graph::search::Pair;
use crate::limits::{Budget, Stopped};
use crate::statement::Which;
use crate::tables::{Alphabet, Derivation, Problem};

/// Parts that differ, and have no more nodes than this, are cheaper to normalise than to take apart.
const SMALL_PART: u32 = 8;

/// Why an attempt at a pair broke off.
enum Interrupt {
    /// Settle the pairs that were added to `pending`, then try again.
    Waits,
    Stopped(Stopped),
}

impl From<Stopped> for Interrupt {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

type Attempt<T> = Result<T, Interrupt>;

/// A pair is a part of the left side and a part of the right one. It *holds* if the claim is true of those two.
struct Congruence<'a> {
    inclusions: Inclusions<'a>,
    outlines: Outlines,
    /// Whether the right part must be within the left one too.
    is_mutual: bool,
    /// Whether each pair holds. If it does, there are steps for its [directions](Self::directions).
    settled: FxHashMap<Pair, bool>,
    /// This stands in for recursion, since a pattern may be nested very deeply.
    pending: Vec<Pair>,
}

/// The proof, if one is found. A claim may hold without one, if a part such as `a∅` misleads the outlines.
pub fn prove(problem: &Problem, alphabet: &Alphabet, budget: &Budget) -> Result<Option<Derivation>, Stopped> {
    let mut lemmas = Lemmas::new(Draft::new(problem, alphabet, budget));
    lemmas.merges_derivatives = false;
    let mut congruence = Congruence {
        outlines: Outlines::of(&mut lemmas)?,
        inclusions: Inclusions::new(lemmas),
        is_mutual: problem.claim.goal().included_sides().contains(&Which::Right),
        settled: FxHashMap::default(),
        pending: Vec::new(),
    };
    let (left, right) = (problem.root(Which::Left), problem.root(Which::Right));
    if !congruence.settle((left, right))? {
        return Ok(None);
    }
    let Congruence { mut inclusions, is_mutual, .. } = congruence;
    let forth = Within { from: left, to: right };
    let goal = if is_mutual {
        let premises = [inclusions.cite(forth), inclusions.cite(Within { from: right, to: left })];
        inclusions.lemmas.draft.step(Inference::BisimMutual, &premises, Row::new(Tag::Bisim, left, right))
    } else {
        let both = problem.goal().0;
        inclusions.absorbed(Shown::new(both, both), forth)
    };
    inclusions.lemmas.draft.contradict(goal).tidy(Calculus::Graph).map(Some)
}

impl<'a> Congruence<'a> {
    fn draft(&mut self) -> &mut Draft<'a> {
        &mut self.inclusions.lemmas.draft
    }

    fn row(&self, term: TermId) -> Row {
        self.inclusions.lemmas.draft.row(term)
    }

    fn outline(&mut self, term: TermId) -> Outline {
        self.outlines.get(&self.inclusions.lemmas.draft, term)
    }

    fn may_hold(&mut self, (left, right): Pair) -> bool {
        self.outline(left).may_match(&self.outline(right), self.is_mutual)
    }

    /// The positions of the narrow and the wide part, for each inclusion that the claim is made of.
    fn directions(&self) -> &'static [[usize; 2]] {
        if self.is_mutual { &[[0, 1], [1, 0]] } else { &[[0, 1]] }
    }

    fn settle(&mut self, root: Pair) -> Result<bool, Stopped> {
        self.pending.push(root);
        while let Some(&pair) = self.pending.last() {
            self.draft().tick()?;
            if self.settled.contains_key(&pair) {
                self.pending.pop();
                continue;
            }
            match self.attempt(pair) {
                Ok(holds) => drop(self.settled.insert(pair, holds)),
                Err(Interrupt::Waits) => {}
                Err(Interrupt::Stopped(stopped)) => return Err(stopped),
            }
        }
        Ok(self.settled[&root])
    }

    /// Whether a pair of smaller parts holds.
    fn holds(&mut self, pair: Pair) -> Attempt<bool> {
        self.settled.get(&pair).copied().ok_or_else(|| {
            self.pending.push(pair);
            Interrupt::Waits
        })
    }

    fn attempt(&mut self, pair: Pair) -> Attempt<bool> {
        if pair.0 == pair.1 || !self.may_hold(pair) {
            return Ok(pair.0 == pair.1);
        }
        let (left, right) = (self.outline(pair.0), self.outline(pair.1));
        if left.spelling == right.spelling && left.nodes > 1 || left.nodes.max(right.nodes) > SMALL_PART {
            if let Some(holds) = self.match_sequences(pair)? {
                return Ok(holds);
            }
            if self.match_moved(pair)? {
                return Ok(true);
            }
            if let Some(holds) = self.match_choices(pair)? {
                return Ok(holds);
            }
        }
        Ok(self.by_normal_forms(pair)?)
    }

    /// Decides and proves a pair whatever its parts look like.
    fn by_normal_forms(&mut self, pair: Pair) -> Result<bool, Stopped> {
        let terms = [pair.0, pair.1];
        let normal = self.inclusions.lemmas.normal_forms(terms)?;
        if normal[0].term != normal[1].term {
            let held_before = self.draft().other_items;
            let mut search = Search::new(&mut self.inclusions.lemmas, normal.map(|shown| shown.term))?;
            let is_refuted = search.find_witness()?.is_some();
            let unreported = search.sets.meter.unreported();
            self.draft().work(unreported)?;
            if !is_refuted {
                search.show(&mut self.inclusions)?;
            }
            self.draft().other_items = held_before;
            if is_refuted {
                return Ok(false);
            }
        }
        for &[narrow, wide] in self.directions() {
            self.carry_back([terms[narrow], terms[wide]], [normal[narrow], normal[wide]])?;
        }
        Ok(true)
    }

    /// Shows one term to be within another, given the same of their normal forms.
    fn carry_back(&mut self, [from, to]: [TermId; 2], [narrow, wide]: [Shown; 2]) -> Result<(), Stopped> {
        let inclusions = &mut self.inclusions;
        let (both, absorbed) = if narrow.term == wide.term {
            let same = Row::new(Tag::Bisim, wide.term, wide.term);
            let both = inclusions.lemmas.merge(wide.term, wide.term)?;
            (both, inclusions.lemmas.draft.step(Inference::BisimRefl, &[], same))
        } else {
            let both = inclusions.lemmas.draft.union(narrow.term, wide.term);
            let both = Shown::new(both, both);
            (both, inclusions.absorbed(both, Within { from: narrow.term, to: wide.term }))
        };
        let draft = &mut inclusions.lemmas.draft;
        let either = draft.union(from, to);
        let normal = Row::new(Tag::Concat, either, TermId::BLANK).naming(both.term);
        let normal = draft.step(Inference::CatUnion, &[either.into(), narrow.by, wide.by, both.by], normal);
        let premises = [normal.into(), wide.by, absorbed.into()];
        let step = draft.step(Inference::BisimNormal, &premises, Row::new(Tag::Bisim, either, to));
        inclusions.conclude(Inference::WithinBisim, &[either.into(), step.into()], from, to);
        Ok(())
    }
}
