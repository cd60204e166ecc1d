//! The rows of a derivation's steps.

use super::{ClaimId, Letters, Pen};
use crate::calculus::{Field, Tag};
use crate::succinct::layout::LAYOUT;
use crate::tables::{Derivation, StepId};

pub fn write(mut pen: Pen, claim: ClaimId, derivation: &Derivation, letters: &Letters) {
    let (part, first_time) = (&LAYOUT.steps, *pen.row as u32 + 1);
    let (letter_count, (left, right)) = (derivation.alphabet.letter_count, derivation.problem.goal());
    for (id, step) in (0..).map(StepId).zip(&derivation.steps) {
        // A step of any other rule leaves its row idle, so nothing can cite it.
        if let Some(choice) = part.choices.iter().find(|choice| choice.rule == step.rule) {
            let mut rows = derivation.rows_of(id, letter_count);
            for (read, &time) in rows.reads.iter_mut().zip(&part.times) {
                if read.row.tag == Tag::Table {
                    read.row[Field::Lo] = letters.run_start(read.row.a(), read.row.letter()).0;
                }
                pen.set(time, read.step.map_or(0, |premise| first_time + premise.0));
            }
            for &(spot, register) in &choice.assignment.variables {
                pen.set(part.register(register), rows.value(spot));
            }
            pen.set(choice.selector, true);
            pen.set(part.claim, claim.0);
            pen.set(part.letter_count, letter_count.0);
            pen.set(part.goal[0], left.0);
            pen.set(part.goal[1], right.0);
        }
        pen.end_row();
    }
}
