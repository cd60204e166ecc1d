//! Steps of equational reasoning, each derived once.

use rustc_hash::FxHashMap;

use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::generator::draft::{Draft, Twins};
use crate::limits::{Limit, Stopped};
use crate::tables::{Premise, StepId};

/// `from` = `to`. It has no step when they are one term, until a rule needs it as a premise.
#[derive(Clone, Copy)]
pub struct Equation {
    pub from: TermId,
    pub to: TermId,
    step: Option<StepId>,
}

impl Equation {
    pub fn trivial(term: TermId) -> Self {
        Self { from: term, to: term, step: None }
    }
}

pub struct Reasoner<'a> {
    pub draft: Draft<'a>,
    pub(super) twins: Twins,
    /// Each term's equation with its normal form.
    pub(super) reduced: FxHashMap<TermId, Equation>,
    derived: FxHashMap<Row, StepId>,
}

impl<'a> Reasoner<'a> {
    pub fn new(draft: Draft<'a>) -> Self {
        Self { draft, twins: Twins::default(), reduced: FxHashMap::default(), derived: FxHashMap::default() }
    }

    /// Nearly every step derived here ends up in the proof, so the step limit applies at once.
    pub fn tick(&mut self) -> Result<(), Stopped> {
        self.draft.budget.limits().admit(Limit::Steps, self.draft.steps.len() as u64)?;
        self.draft.tick()
    }

    pub fn step(&mut self, rule: Inference, premises: &[StepId], conclusion: Row) -> StepId {
        *self.derived.entry(conclusion).or_insert_with(|| {
            let premises: Vec<Premise> = premises.iter().map(|&step| step.into()).collect();
            self.draft.step(rule, &premises, conclusion)
        })
    }

    pub fn equate(&mut self, rule: Inference, premises: &[StepId], from: TermId, to: TermId) -> Equation {
        let step = (from != to).then(|| self.step(rule, premises, Row::new(Tag::Equal, from, to)));
        Equation { from, to, step }
    }

    pub fn cite(&mut self, equation: Equation) -> StepId {
        equation.step.unwrap_or_else(|| {
            self.step(Inference::Refl, &[], Row::new(Tag::Equal, equation.from, equation.to))
        })
    }

    pub fn flip(&mut self, equation: Equation) -> Equation {
        self.equate(Inference::Symm, equation.step.as_slice(), equation.to, equation.from)
    }

    pub fn chain(&mut self, first: Equation, second: Equation) -> Equation {
        match (first.step, second.step) {
            (Some(x), Some(y)) => self.equate(Inference::Trans, &[x, y], first.from, second.to),
            (_, None) => first,
            (None, _) => second,
        }
    }

    /// From p = x, x = y and q = y, that p = q.
    pub fn bridge(&mut self, left: Equation, middle: Equation, right: Equation) -> Equation {
        let (across, back) = (self.chain(left, middle), self.flip(right));
        self.chain(across, back)
    }

    /// Match, from `blank` (E(p) = E(q)) and the equation of the derivatives by each letter.
    pub fn match_all(&mut self, p: TermId, q: TermId, blank: Equation, derivatives: &[Equation]) -> Equation {
        let matched = Row::new(Tag::Matched, p, q);
        let blank = self.cite(blank);
        let mut so_far = self.step(Inference::MatchStart, &[blank], matched);
        for (covered, &equation) in (1..).zip(derivatives) {
            let premises = [so_far, self.cite(equation)];
            so_far = self.step(Inference::MatchNext, &premises, matched.at_letter(Letter(covered)));
        }
        self.equate(Inference::MatchClose, &[so_far], p, q)
    }
}
