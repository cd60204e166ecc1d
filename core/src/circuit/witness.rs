//! A proof, arranged in the order in which the circuit checks it.

#[cfg(feature = "prover")]
use rand::seq::SliceRandom;
use zeroize::Zeroizing;

use super::Sizes;
use crate::calculus::{Edition, Inference, Letter, Multiplex, Row};
use crate::statement::Which;
use crate::tables::{Derivation, RuleName, StepId, StepRows};

/// One turn of the checking loop.
#[derive(Clone, Copy)]
pub struct Turn {
    /// The step's place in the logical order, from 1. Rows that no step concluded have 0.
    pub id: u32,
    /// `None` is padding.
    pub step: Option<StepId>,
}

/// All that the prover commits to, which is the circuit's witness.
pub struct Arrangement<'a> {
    pub proof: &'a Derivation,
    /// Of the left and right commitment. That of a public side is ignored.
    pub salts: Zeroizing<[[u8; 32]; 2]>,
    /// Assume, then the steps of each category, then the contradiction.
    pub turns: Vec<Turn>,
    last_letter: Letter,
    #[cfg(test)]
    pub(super) lies: super::tests::Lies,
}

/// The steps between the first and the last, by category.
pub(super) fn by_category<R: RuleName>(
    edition: Edition,
    proof: &Derivation<R>,
    multiplex: Multiplex,
) -> Vec<Vec<StepId>> {
    let categories = proof.calculus.categories_of(edition, multiplex);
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

/// The order in which the circuit checks the steps of `proof`, and the padding between them.
#[cfg(feature = "prover")]
pub fn turns<R: RuleName>(edition: Edition, proof: &Derivation<R>, sizes: &Sizes) -> Vec<Turn> {
    let last = proof.steps.len() as u32 - 1;
    let mut turns = vec![Turn { id: 1, step: Some(StepId(0)) }];
    let mut padding = (last + 1..).map(|id| Turn { id, step: None });
    for (steps, &count) in by_category(edition, proof, sizes.multiplex).iter().zip(&sizes.steps) {
        let start = turns.len();
        let real = steps.iter().map(|&step| Turn { id: step.0 + 1, step: Some(step) });
        turns.extend(real.chain(&mut padding).take(count as usize));
        if sizes.multiplex != Multiplex::Full {
            turns[start..].shuffle(&mut rand::rng());
        }
    }
    turns.push(Turn { id: turns.len() as u32 + 1, step: Some(StepId(last)) });
    turns
}

impl<'a> Arrangement<'a> {
    /// `sizes` must hold `proof`, which need not be valid.
    #[cfg(feature = "prover")]
    pub fn new(edition: Edition, proof: &'a Derivation, salts: [[u8; 32]; 2], sizes: &Sizes) -> Self {
        Self::with_turns(turns(edition, proof, sizes), proof, salts, sizes)
    }

    pub fn with_turns(turns: Vec<Turn>, proof: &'a Derivation, salts: [[u8; 32]; 2], sizes: &Sizes) -> Self {
        Self {
            proof,
            salts: Zeroizing::new(salts),
            turns,
            last_letter: Letter(sizes.letters - 1),
            #[cfg(test)]
            lies: Default::default(),
        }
    }

    pub fn salt(&self, which: Which) -> &[u8; 32] {
        &self.salts[usize::from(which == Which::Right)]
    }

    pub fn step(&self, turn: usize) -> (Inference, StepRows) {
        #[cfg(test)]
        if let Some(&step) = self.lies.steps.get(turn) {
            return step;
        }
        match self.turns[turn].step {
            Some(step) => (self.proof.steps[step.index()].rule, self.proof.rows_of(step, self.last_letter)),
            None => (Inference::Pad, StepRows::default()),
        }
    }

    pub fn walk(&self, walk: Row) -> Vec<(Row, Row)> {
        #[cfg(test)]
        if let Some((_, rows)) = self.lies.walks.iter().find(|(claimed, _)| *claimed == walk) {
            return rows.clone();
        }
        self.proof.walk(walk)
    }

    /// The id under which the memory holds a fetched row.
    pub fn id_of(&self, step: Option<StepId>) -> u32 {
        match step {
            Some(step) if step.index() + 1 == self.proof.steps.len() => self.turns.len() as u32,
            Some(step) => step.0.wrapping_add(1),
            None => 0,
        }
    }
}
