//! A proof, arranged in the order in which the circuit checks it.

use rand::seq::SliceRandom;
use zeroize::Zeroizing;

use super::Sizes;
use crate::calculus::{Inference, Letter, Multiplex, Row, Rule};
use crate::statement::Which;
use crate::tables::{AnyRule, Derivation, Proof, StepId, StepRows};
use crate::version::Version;

/// One turn of the checking loop.
#[derive(Clone, Copy)]
pub struct Turn {
    /// The step's place in the logical order, from 1. Rows that no step concluded have 0.
    pub id: u32,
    /// `None` is padding.
    pub step: Option<StepId>,
}

pub struct Witness<'a, R: AnyRule = Rule> {
    pub proof: &'a Proof<R>,
    /// Of the left and right commitment. That of a public side is ignored.
    pub salts: Zeroizing<[[u8; 32]; 2]>,
    /// Assume, then the steps of each category, then the contradiction.
    pub turns: Vec<Turn>,
    last_letter: Letter,
    #[cfg(test)]
    pub(super) lies: super::tests::Lies,
}

/// The steps between the first and the last, by category.
pub(super) fn by_category<R: AnyRule>(
    version: Version,
    proof: &Proof<R>,
    multiplex: Multiplex,
) -> Vec<Vec<StepId>> {
    let categories = proof.calculus.categories_in(version, multiplex);
    let mut category_of = vec![0; Inference::ALL.len()];
    for (category, rules) in categories.iter().enumerate() {
        rules.iter().for_each(|&rule| category_of[rule as usize] = category);
    }
    let mut steps = vec![Vec::new(); categories.len()];
    for index in 1..proof.steps.len().saturating_sub(1) {
        steps[category_of[proof.steps[index].inference() as usize]].push(StepId(index as u32));
    }
    steps
}

impl<'a, R: AnyRule> Witness<'a, R> {
    /// `sizes` must hold `proof`, which need not be valid.
    pub(crate) fn new_in(version: Version, proof: &'a Proof<R>, salts: [[u8; 32]; 2], sizes: &Sizes) -> Self {
        let last = proof.steps.len() as u32 - 1;
        let mut turns = vec![Turn { id: 1, step: Some(StepId(0)) }];
        let mut padding = (last + 1..).map(|id| Turn { id, step: None });
        for (steps, &count) in by_category(version, proof, sizes.multiplex).iter().zip(&sizes.steps) {
            let start = turns.len();
            let real = steps.iter().map(|&step| Turn { id: step.0 + 1, step: Some(step) });
            turns.extend(real.chain(&mut padding).take(count as usize));
            if sizes.multiplex != Multiplex::Full {
                turns[start..].shuffle(&mut rand::rng());
            }
        }
        turns.push(Turn { id: turns.len() as u32 + 1, step: Some(StepId(last)) });
        Self {
            proof,
            salts: Zeroizing::new(salts),
            turns,
            last_letter: Letter(sizes.letters - 1),
            #[cfg(test)]
            lies: Default::default(),
        }
    }

    /// The same arrangement of a copy of the proof.
    pub(crate) fn of_copy<'copy>(&self, proof: &'copy Derivation) -> Witness<'copy, Inference> {
        Witness {
            proof,
            salts: self.salts.clone(),
            turns: self.turns.clone(),
            last_letter: self.last_letter,
            #[cfg(test)]
            lies: Default::default(),
        }
    }
}

impl Witness<'_, Inference> {
    pub(crate) fn salt(&self, which: Which) -> &[u8; 32] {
        &self.salts[usize::from(which == Which::Right)]
    }

    pub(crate) fn step(&self, turn: usize) -> (Inference, StepRows) {
        #[cfg(test)]
        if let Some(&step) = self.lies.steps.get(turn) {
            return step;
        }
        match self.turns[turn].step {
            Some(step) => (self.proof.steps[step.index()].rule, self.proof.rows_of(step, self.last_letter)),
            None => (Inference::Pad, StepRows::default()),
        }
    }

    pub(crate) fn walk(&self, walk: Row) -> Vec<(Row, Row)> {
        #[cfg(test)]
        if let Some((_, rows)) = self.lies.walks.iter().find(|(claimed, _)| *claimed == walk) {
            return rows.clone();
        }
        self.proof.walk(walk)
    }

    /// The id under which the memory holds a fetched row.
    pub(crate) fn id_of(&self, step: Option<StepId>) -> u32 {
        match step {
            Some(step) if step.index() + 1 == self.proof.steps.len() => self.turns.len() as u32,
            Some(step) => step.0.wrapping_add(1),
            None => 0,
        }
    }
}
