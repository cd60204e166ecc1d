//! The breadth-first search for a bisimulation, or for a shortest counterexample.

use rustc_hash::FxHashMap;

use super::difference::Differences;
use super::lemmas::{Lemmas, Shown};
use crate::calculus::{Letter, Tag, TermId};
use crate::generator::draft::Draft;
use crate::generator::{Refutation, Verdict};
use crate::limits::{Budget, Stopped};
use crate::statement::Which;
use crate::tables::{Alphabet, Problem};

/// Looking for a split takes time quadratic in the size of the sets, so larger ones are expanded instead.
const LARGEST_SET_TO_SPLIT: usize = 32;

pub type Pair = (TermId, TermId);

/// How a pair is shown to be in the bisimulation. Only `Expand` can lead back to the same pair.
#[derive(Clone, Copy)]
pub enum Plan {
    /// The two terms are one.
    Same,
    /// They are atoms with the same head, before this pair.
    Peel(Pair),
    /// Each is the union of some atoms, mostly one, and a rest.
    Split { atoms: Pair, rests: Pair },
    /// Letter by letter.
    Expand,
}

#[derive(Clone, Copy)]
struct Visit {
    pair: Pair,
    depth: u32,
    /// The visit before, and the letter that led here from it.
    from: Option<(usize, Letter)>,
}

/// The pairs that a search has reached.
pub struct Bisimulation<'a> {
    pub(super) lemmas: Lemmas<'a>,
    /// The normal forms of the two terms of the goal.
    pub(super) roots: [Shown; 2],
    depths: FxHashMap<Pair, u32>,
    /// Splits into more than one atom and a rest.
    settled: FxHashMap<Pair, Plan>,
}

pub fn search<'a>(
    problem: &'a Problem,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
) -> Result<Verdict<Bisimulation<'a>>, Stopped> {
    let mut lemmas = Lemmas::new(Draft::new(problem, alphabet, budget));
    let roots = lemmas.normal_forms(problem.goal().into())?;
    let root = (roots[0].term, roots[1].term);
    let mut bisimulation =
        Bisimulation { lemmas, roots, depths: FxHashMap::default(), settled: FxHashMap::default() };

    // Search mode puts the same star before both patterns, which can multiply their derivatives exponentially.
    // If what follows the star is already equivalent, those derivatives are not needed.
    if let Some((Tag::Star, tails)) = bisimulation.common_head(root).filter(|_| root.0 != root.1)
        && bisimulation.explore(tails)?.is_none()
    {
        return Ok(Verdict::Holds(bisimulation));
    }
    if bisimulation.settle_subset_of_tails(root)? {
        return Ok(Verdict::Holds(bisimulation));
    }
    Ok(bisimulation.explore(root)?.map_or(Verdict::Holds(bisimulation), Verdict::Fails))
}

impl Bisimulation<'_> {
    /// The same for a subset, whose root is [k]*·x | [k]*·y against [k]*·y. If x|y and y are equivalent, each
    /// derivative of the root splits into the root itself and a derivative of those two.
    fn settle_subset_of_tails(&mut self, root: Pair) -> Result<bool, Stopped> {
        let (first, second) = self.lemmas.split(root.0);
        let Some((Tag::Star, (x, y))) = self.common_head((first, second)) else { return Ok(false) };
        let draft = &self.lemmas.draft;
        let body = draft.row(draft.row(draft.row(first).a()).a());
        let is_one_class =
            body.tag == Tag::Concat && draft.row(body.a()).tag == Tag::Class && body.b() == TermId::BLANK;
        if !is_one_class || root.1 != first && root.1 != second {
            return Ok(false);
        }
        let tails = (self.lemmas.merge(x, y)?.term, self.lemmas.draft.row(root.1).b());
        if self.explore(tails)?.is_some() {
            return Ok(false);
        }
        for run in self.lemmas.solve(|lemmas| lemmas.overlaps(tails.0, tails.1))? {
            let rests = (run.first.derivative, run.second.derivative);
            let pair = (self.lemmas.merge(root.0, rests.0)?.term, self.lemmas.merge(root.1, rests.1)?.term);
            if pair != root && pair != rests {
                self.settled.insert(pair, Plan::Split { atoms: root, rests });
            }
        }
        Ok(true)
    }

    fn explore(&mut self, root: Pair) -> Result<Option<Refutation>, Stopped> {
        self.depths = FxHashMap::from_iter([(root, 0)]);
        let mut visits = vec![Visit { pair: root, depth: 0, from: None }];
        self.settled.clear();
        let mut differences = Differences::default();
        let mut next = 0;
        while let Some(&Visit { pair, depth, .. }) = visits.get(next) {
            self.lemmas.draft.other_items = visits.len() as u64;
            self.lemmas.draft.tick()?;
            let left_accepts = self.lemmas.accepts_blank(pair.0);
            if left_accepts != self.lemmas.accepts_blank(pair.1) {
                let accepted_by = if left_accepts { Which::Left } else { Which::Right };
                return Ok(Some(Refutation {
                    witness: self.spell(&visits, next),
                    accepted_by,
                    shortest: true,
                }));
            }
            // A counterexample to a split pair is one to a part. Parts no deeper keep the shortest in reach.
            let successors = match self.plan(pair, depth) {
                Plan::Same | Plan::Split { .. } => Vec::new(),
                Plan::Peel(tails) => {
                    self.first_letter(pair.0).map(|letter| (letter, tails)).into_iter().collect()
                }
                Plan::Expand if self.settle_by_difference(&mut differences, pair) => Vec::new(),
                Plan::Expand => {
                    let overlaps = self.lemmas.solve(|lemmas| lemmas.overlaps(pair.0, pair.1))?;
                    overlaps
                        .iter()
                        .map(|run| (run.lo, (run.first.derivative, run.second.derivative)))
                        .collect()
                }
            };
            for (letter, pair) in successors {
                self.lemmas.draft.tick()?;
                self.depths.entry(pair).or_insert_with(|| {
                    visits.push(Visit { pair, depth: depth + 1, from: Some((next, letter)) });
                    depth + 1
                });
            }
            next += 1;
        }
        Ok(None)
    }

    fn settle_by_difference(&mut self, differences: &mut Differences, pair: Pair) -> bool {
        let Some((earlier, added)) = differences.split_or_add(&mut self.lemmas, pair) else { return false };
        self.settled.insert(pair, Plan::Split { atoms: (added, added), rests: earlier });
        true
    }

    fn spell(&self, visits: &[Visit], last: usize) -> String {
        let examples = self.lemmas.draft.alphabet.examples();
        let path = std::iter::successors(visits[last].from, |&(before, _)| visits[before].from);
        let backwards: Vec<char> = path.map(|(_, letter)| examples[letter.0 as usize]).collect();
        backwards.into_iter().rev().collect()
    }

    /// A letter of the class that opens `atom`, if a class does. A star's tail is never deeper than the star.
    fn first_letter(&self, atom: TermId) -> Option<Letter> {
        let draft = &self.lemmas.draft;
        let head = Some(draft.row(atom).a()).filter(|&head| draft.row(head).tag == Tag::Class)?;
        let class = draft.class_position(head);
        (0..draft.alphabet.letter_count.0).map(Letter).find(|&letter| draft.alphabet.holds(class, letter))
    }

    fn common_head(&self, (p, q): Pair) -> Option<(Tag, Pair)> {
        let draft = &self.lemmas.draft;
        let (p, q) = (draft.row(p), draft.row(q));
        (p.tag == Tag::Concat && q.tag == Tag::Concat && p.a() == q.a())
            .then(|| (draft.row(p.a()).tag, (p.b(), q.b())))
    }

    /// The cheapest plan for `pair` that leans only on pairs reached within `depth` letters.
    pub(super) fn plan(&self, pair: Pair, depth: u32) -> Plan {
        let known = |pair: Pair| pair.0 == pair.1 || self.depths.get(&pair).is_some_and(|&at| at <= depth);
        match self.common_head(pair) {
            _ if pair.0 == pair.1 => Plan::Same,
            Some((head, tails)) if head == Tag::Class || known(tails) => Plan::Peel(tails),
            _ => self.split(pair, known).or_else(|| self.settled.get(&pair).copied()).unwrap_or(Plan::Expand),
        }
    }

    fn split(&self, (p, q): Pair, known: impl Fn(Pair) -> bool) -> Option<Plan> {
        let ways = |set| {
            let atoms: Vec<TermId> = self.lemmas.atoms(set).take(LARGEST_SET_TO_SPLIT + 1).collect();
            let removable = if atoms.len() <= LARGEST_SET_TO_SPLIT { 0..atoms.len() } else { 0..0 };
            let ways = removable.filter_map(|at| Some((atoms[at], self.lemmas.find_without(&atoms, at)?)));
            ways.collect::<Vec<_>>()
        };
        let (p_ways, q_ways) = (ways(p), ways(q));
        let mut combinations =
            p_ways.iter().flat_map(|p| q_ways.iter().map(move |q| ((p.0, q.0), (p.1, q.1))));
        let (atoms, rests) =
            combinations.find(|&(atoms, rests)| atoms != (p, q) && known(atoms) && known(rests))?;
        Some(Plan::Split { atoms, rests })
    }
}
