//! One step at a time: the circuit enforces exactly what its rule's declaration says.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::committed::{Globals, cell, instantiate};
use super::samples::{body_rules, sample, uses};
use super::{Attempt, CALCULI, Case, Sizes};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Calculus, Constraint, Field, Inference, Letter, Operand, Place, Row, Spot};
use crate::circuit::checks::{ARRIVES, CONTINUES, FACTS, PREMISE_EARLIER, STRING_CONTINUES, STRING_ENDS};
use crate::protocol::Version;
use crate::tables::{StepId, StepRows};
use crate::zk::Check;

/// One step of a proof between its first and last, each with the rows that the prover chooses to present.
#[derive(Clone)]
pub struct Excerpt {
    pub case: Rc<Case>,
    steps: [(Inference, StepRows); 3],
    /// Which of the three is under test.
    pub turn: usize,
    walks: Vec<(Row, Vec<(Row, Row)>)>,
}

impl Excerpt {
    fn new((case, id): (Case, StepId)) -> Self {
        let (proof, last) = (&case.proof, case.next_step());
        let turn = usize::from(id != StepId(0)) + usize::from(id == last);
        let mut steps = [StepId(0), if turn == 1 { id } else { StepId(1) }, last]
            .map(|id| (proof.steps[id.index()].rule, proof.rows_of(id, Letter(case.sizes().letters - 1))));
        for entry in steps.iter_mut().flat_map(|(_, rows)| &mut rows.reads) {
            entry.step = entry.step.and(Some(StepId(0)));
        }
        Self { case: Rc::new(case), steps, turn, walks: Vec::new() }
    }

    pub fn rule(&self) -> Inference {
        self.steps[self.turn].0
    }

    pub fn rows(&mut self) -> &mut StepRows {
        &mut self.steps[self.turn].1
    }

    pub fn cell(&mut self, spot: Spot) -> &mut u32 {
        cell(self.rows(), spot)
    }

    /// Changes a variable wherever the rule has it.
    fn assign(&mut self, spot: Spot, value: u32) {
        let instruction = self.rule().instruction();
        let first = instruction.binding(spot).unwrap_or(Operand::Spot(spot));
        for constraint in &instruction.constraints {
            match *constraint {
                Constraint::Equal(bound, Operand::Spot(other)) if Operand::Spot(other) == first => {
                    (*self.cell(bound), *self.cell(other)) = (value, value);
                }
                _ => {}
            }
        }
    }

    fn attempt(&self) -> Attempt {
        self.case.attempt_with(Sizes { steps: vec![1], ..self.case.sizes() }, &[], |witness| {
            witness.lies = super::Lies { steps: self.steps.into(), walks: self.walks.clone() };
        })
    }

    /// The checks that fail, given a memory that holds whatever is asked of it.
    pub fn failures(&self) -> BTreeSet<Check> {
        let of_the_memory = |check: &Check| {
            check.name == FACTS.name || self.case.version > Version::V1 && check.name == PREMISE_EARLIER.name
        };
        self.attempt().failures().into_iter().filter(|check| !of_the_memory(check)).collect()
    }

    /// Whether the rows that are committed meet the rule's constraints.
    fn is_valid(&self) -> bool {
        let ((rule, known), proof) = (self.steps[self.turn], &self.case.proof);
        let rows = match self.case.version {
            Version::V1 => known,
            _ => instantiate(rule, Globals::of(proof), |spot| known.value(spot)),
        };
        rule.instruction().constraints.iter().all(|&constraint| proof.satisfies(constraint, &rows))
    }

    /// Requires that it fails just if it is not valid, and returns the check that was alone in saying so.
    pub fn judged(&self, is_valid: bool) -> Option<Check> {
        let failures: Vec<Check> =
            self.failures().into_iter().filter(|check| !check.name.starts_with("a walk")).collect();
        assert_eq!(failures.is_empty(), is_valid, "{:?}: {failures:?}", self.rule());
        <[Check; 1]>::try_from(failures).ok().map(|[check]| check)
    }
}

/// Every field that a rule's constraints mention, and that the calculus's rows have room for.
fn constrained_spots(calculus: Calculus, rule: Inference) -> Vec<Spot> {
    let spots = rule.instruction().constraints.iter().flat_map(|constraint| match (*constraint, calculus) {
        (Constraint::Equal(spot, _) | Constraint::Follows(spot, _), _) => vec![spot],
        (Constraint::Covers(slot), _) => vec![(Place::Read(slot), Field::Lo), (Place::Read(slot), Field::Hi)],
        (Constraint::Unused(Field::Hi), _) | (Constraint::Unused(Field::Lo), Graph) => vec![],
        (Constraint::Unused(field), _) => vec![(Place::Conclusion, field)],
    });
    spots.collect()
}

pub fn of_each_rule(version: Version) -> impl Iterator<Item = Excerpt> {
    let frame = CALCULI.into_iter().flat_map(|calculus| {
        [Inference::Assume, Inference::Pad, calculus.contradiction().into()].map(|rule| (calculus, rule))
    });
    body_rules(version)
        .chain(frame)
        .map(move |(calculus, rule)| Excerpt::new(sample(version, calculus, rule)))
}

/// Breaks each constraint of each rule, and returns the checks that were alone in catching one.
pub fn break_each_constraint(version: Version) -> BTreeSet<Check> {
    let mut alone = BTreeSet::new();
    for honest in of_each_rule(version) {
        assert_eq!(honest.failures(), BTreeSet::new(), "{:?}", honest.rule());
        for spot in constrained_spots(honest.case.proof.calculus, honest.rule()) {
            // In a row with letters, only the high bits of x are its own.
            let flips: &[u32] = if matches!(spot.1, Field::Lo | Field::Hi) { &[1, 2, 3] } else { &[1 << 7] };
            for flip in flips {
                let mut lie = honest.clone();
                *lie.cell(spot) ^= flip;
                alone.extend(lie.judged(lie.is_valid()));
            }
        }
    }
    alone
}

/// Lies about each end of each kind of walk, and returns the check that alone caught each.
pub fn break_each_walk(version: Version) -> BTreeSet<Check> {
    let mut alone = BTreeSet::new();
    for (lane, rule, onward) in
        [(0, Inference::SyncCycle, Field::X), (1, Inference::CoinductionNext, Field::A)]
    {
        let rows_of = |excerpt: &Excerpt| excerpt.case.proof.walk(excerpt.steps[1].1.walks[0]);
        let honest =
            uses(version, Paper, rule).map(Excerpt::new).find(|excerpt| rows_of(excerpt).len() >= 2).unwrap();
        let (walk, rows) = (honest.steps[1].1.walks[0], rows_of(&honest));
        let lies = [
            (Field::X, walk[Field::X] ^ 1, rows.len(), STRING_CONTINUES),
            (Field::A, walk[Field::A] ^ 1, rows.len(), CONTINUES.at(lane)),
            (Field::B, walk[Field::B] ^ 1, rows.len(), ARRIVES.at(lane)),
            (Field::B, rows[0].1[onward], 1, STRING_ENDS.at(lane)),
        ];
        for (field, value, turns, check) in lies {
            let mut lie = honest.clone();
            lie.assign((Place::Walk(0), field), value);
            let claimed = lie.rows().walks;
            let second = honest.case.proof.walk(honest.steps[1].1.walks[1]);
            lie.walks = vec![(claimed[0], rows[..turns].to_vec()), (claimed[1], second)];
            assert_eq!(lie.failures(), BTreeSet::from([check]));
            alone.insert(check);
        }
    }
    alone
}
