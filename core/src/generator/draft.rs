//! The tables of a proof while they grow.

use rustc_hash::FxHashMap;

use super::meter::Meter;
use crate::calculus::{Field, Inference, Letter, Row, StringId, Tag, TermId};
use crate::limits::{Budget, Stopped};
use crate::tables::{Alphabet, DerivationStep, Premise, Problem, StepId};

/// What one step, term or search entry may cost in all, with its memo entries and room for tables to double.
pub const BYTES_PER_ITEM: u64 = 256;
/// Where AgreeFirst and AgreeNext keep the premise that may be a later step.
const LATER_PREMISE: usize = 2;

/// The first step of every proof.
pub const ASSUMPTION: StepId = StepId(0);

pub struct Draft<'a> {
    pub problem: &'a Problem,
    pub alphabet: &'a Alphabet,
    pub budget: &'a Budget,
    pub terms: Vec<Row>,
    pub strings: Vec<Row>,
    pub formulas: Vec<Row>,
    pub steps: Vec<DerivationStep>,
    /// Entries that a search holds outside the tables.
    pub other_items: u64,
    term_ids: FxHashMap<(Tag, TermId, u32), TermId>,
    string_ids: FxHashMap<(Letter, StringId), StringId>,
    meter: Meter<'a>,
}

impl<'a> Draft<'a> {
    pub fn new(problem: &'a Problem, alphabet: &'a Alphabet, budget: &'a Budget) -> Self {
        let (left, right) = problem.goal();
        Self {
            problem,
            alphabet,
            budget,
            terms: problem.terms(),
            strings: vec![Row::default()],
            formulas: vec![Row::new(Tag::Unequal, left, right)],
            steps: vec![DerivationStep::new(Inference::Assume, &[])],
            other_items: 0,
            term_ids: FxHashMap::default(),
            string_ids: FxHashMap::default(),
            meter: Meter::new(budget),
        }
    }

    /// Call once for each bounded piece of work.
    pub fn tick(&mut self) -> Result<(), Stopped> {
        self.work(1)
    }

    /// The same for `units` such pieces.
    pub fn work(&mut self, units: usize) -> Result<(), Stopped> {
        self.meter.work(units, self.steps.len() as u64, self.items() * BYTES_PER_ITEM)
    }

    pub fn items(&self) -> u64 {
        (self.steps.len() + self.terms.len() + self.strings.len()) as u64 + self.other_items
    }

    pub fn row(&self, term: TermId) -> Row {
        self.terms[term.index()]
    }

    pub fn formula(&self, step: StepId) -> Row {
        self.formulas[step.index()]
    }

    pub fn step(&mut self, rule: Inference, premises: &[Premise], conclusion: Row) -> StepId {
        self.steps.push(DerivationStep::new(rule, premises));
        self.formulas.push(conclusion);
        StepId(self.steps.len() as u32 - 1)
    }

    /// Ends the proof, given a step that concludes the Bisim of the goal's two terms.
    pub fn contradict(mut self, goal: StepId) -> Self {
        let contradiction = Row { tag: Tag::Bottom, ..Row::default() };
        self.step(Inference::ContraBisim, &[ASSUMPTION.into(), goal.into()], contradiction);
        self
    }

    pub fn cite_later(&mut self, agree: StepId, bisim: StepId) {
        self.steps[agree.index()].premises[LATER_PREMISE] = bisim.into();
    }

    fn intern(&mut self, row: Row) -> TermId {
        let fresh = TermId(self.terms.len() as u32);
        let id = *self.term_ids.entry((row.tag, row.a(), row[Field::B] | row[Field::Lo])).or_insert(fresh);
        if id == fresh {
            self.terms.push(row.naming(id));
        }
        id
    }

    pub fn binary(&mut self, tag: Tag, a: TermId, b: TermId) -> TermId {
        self.intern(Row::new(tag, a, b))
    }

    pub fn union(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Tag::Union, a, b)
    }

    pub fn concat(&mut self, a: TermId, b: TermId) -> TermId {
        self.binary(Tag::Concat, a, b)
    }

    pub fn star(&mut self, a: TermId) -> TermId {
        self.binary(Tag::Star, a, TermId::EMPTY)
    }

    pub fn epsilon(&mut self, a: TermId) -> TermId {
        self.binary(Tag::Epsilon, a, TermId::EMPTY)
    }

    pub fn derive(&mut self, letter: Letter, a: TermId) -> TermId {
        self.intern(Row::new(Tag::Derive, a, TermId::EMPTY).at_letter(letter))
    }

    /// The term a|b, if it has been built.
    pub fn find_union(&self, a: TermId, b: TermId) -> Option<TermId> {
        self.term_ids.get(&(Tag::Union, a, b.0)).copied()
    }

    pub fn string(&mut self, letters: &[Letter]) -> StringId {
        letters.iter().rev().fold(StringId::EMPTY, |tail, &letter| {
            let fresh = StringId(self.strings.len() as u32);
            let id = *self.string_ids.entry((letter, tail)).or_insert(fresh);
            if id == fresh {
                self.strings.push(Row { tag: Tag::String, fields: [id.0, tail.0, 0, letter.0, 0] });
            }
            id
        })
    }

    /// The runs of letters that the class node `leaf` treats alike, each with whether it holds them.
    pub fn runs(&self, leaf: TermId) -> Vec<(Letter, Letter, bool)> {
        let class = self.class_position(leaf);
        let mut runs = Vec::new();
        let mut lo = Letter(0);
        while lo < self.alphabet.letter_count {
            let hi = self.alphabet.run_end(class, lo, self.alphabet.letter_count);
            runs.push((lo, hi, self.alphabet.holds(class, lo)));
            lo = hi;
        }
        runs
    }

    pub fn class_position(&self, leaf: TermId) -> usize {
        self.problem.placement().position_of(self.row(leaf).a()).unwrap_or_default()
    }
}

/// Finds, for each class node, the first one seen that holds the same letters. Each side has its own nodes.
#[derive(Default)]
pub struct Twins(FxHashMap<Vec<(Letter, Letter, bool)>, TermId>);

impl Twins {
    pub fn first_like(&mut self, draft: &Draft, leaf: TermId) -> TermId {
        *self.0.entry(draft.runs(leaf)).or_insert(leaf)
    }
}
