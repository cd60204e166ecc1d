//! What protocol 2 commits of some tables. It takes each variable from its first place, and finds a premise by its
//! content. This follows the rules' declarations, and shares no code with the wiring.

use super::Case;
use crate::calculus::{Constraint, Field, Inference, Letter, Operand, Place, Row, Source, Spot, Tag, TermId};
use crate::tables::{Derivation, Premise, StepId, StepRows};

#[derive(Clone, Copy)]
pub struct Globals {
    pub letter_count: u32,
    pub goal: [u32; 2],
}

impl Globals {
    pub fn of(proof: &Derivation) -> Self {
        let (left, right) = proof.problem.goal();
        Self { letter_count: proof.alphabet.letter_count.0, goal: [left.0, right.0] }
    }
}

pub fn cell(rows: &mut StepRows, (place, field): Spot) -> &mut u32 {
    match place {
        Place::Conclusion => &mut rows.conclusion[field],
        Place::Read(slot) => &mut rows.reads[slot].row[field],
        Place::Walk(slot) => &mut rows.walks[slot][field],
    }
}

/// A run that covers one from letter 0 starts there too, so its start is no variable.
pub fn free_variables(rule: Inference) -> impl Iterator<Item = Spot> {
    let instruction = rule.instruction();
    let from_zero = instruction.binding((Place::Conclusion, Field::Lo)) == Some(Operand::Number(0));
    rule.variables().iter().copied().filter(move |spot| match *spot {
        (Place::Read(slot), Field::Lo) => {
            !(from_zero && instruction.constraints.contains(&Constraint::Covers(slot)))
        }
        _ => true,
    })
}

/// The rule's rows for these values of its variables.
pub fn instantiate(rule: Inference, globals: Globals, variable: impl Fn(Spot) -> u32) -> StepRows {
    let (instruction, mut rows) = (rule.instruction(), StepRows::default());
    rows.conclusion.tag = instruction.conclusion;
    rows.reads.iter_mut().zip(&instruction.reads).for_each(|(entry, read)| entry.row.tag = read.tag);
    rows.walks.iter_mut().zip(&instruction.walks).for_each(|(walk, &tag)| walk.tag = tag);
    free_variables(rule).for_each(|spot| *cell(&mut rows, spot) = variable(spot));
    for constraint in &instruction.constraints {
        if let Constraint::Equal(spot, operand) = *constraint {
            *cell(&mut rows, spot) = match operand {
                Operand::Spot(first) => rows.value(first),
                Operand::Number(number) => number,
                Operand::LetterCount => globals.letter_count,
                Operand::GoalLeft => globals.goal[0],
                Operand::GoalRight => globals.goal[1],
            };
        }
    }
    rows
}

/// The derivation that a prover commits for `case`, after `change` has seen each variable of each step.
pub fn derivation(case: &Case, change: impl Fn((StepId, Spot), &mut u32)) -> Derivation {
    let (mut proof, sizes) = (case.proof.clone(), case.sizes());
    let last_letter = Letter(sizes.letters - 1);
    let of_step = |id: StepId| {
        let known = proof.rows_of(id, last_letter);
        instantiate(proof.steps[id.index()].rule, Globals::of(&proof), |spot| {
            let mut value = known.value(spot);
            change((id, spot), &mut value);
            value
        })
    };
    let rows: Vec<StepRows> = (0..proof.steps.len() as u32).map(StepId).map(of_step).collect();
    let padding = |id| Row::new(Tag::Union, TermId::EMPTY, TermId::EMPTY).naming(TermId(id));
    proof.terms.extend((case.proof.terms.len() as u32..sizes.terms).map(padding));
    proof.formulas = rows.iter().map(|rows| rows.conclusion).collect();
    for (step, rows) in proof.steps.iter_mut().zip(&rows) {
        for (read, entry) in step.rule.instruction().reads.iter().zip(&rows.reads) {
            let (Source::Premise(number) | Source::LaterPremise(number)) = read.source else { continue };
            let [term, concluded] =
                [&proof.terms, &proof.formulas].map(|table| table.iter().position(|row| *row == entry.row));
            // The last step's conclusion is no rule's premise.
            let nowhere = proof.formulas.len() - 1;
            step.premises[number] = term
                .map_or(Premise::Step(StepId(concluded.unwrap_or(nowhere) as u32)), |at| {
                    TermId(at as u32).into()
                });
        }
    }
    proof
}
