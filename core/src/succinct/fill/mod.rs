//! Writes derivations into the tables. It judges nothing: a false derivation gives rows that break a constraint.

mod bodies;
mod hashes;
mod letters;
mod steps;

#[cfg(test)]
pub(super) use hashes::{pad, write_padded};
pub(super) use letters::Letters;

use super::Witness;
use super::layout::{ByTable, LAYOUT};
use crate::air::{Column, Digits, Table, Trace};
use crate::calculus::{Field, TermId};
use crate::statement::{Opening, Which};
use crate::tables::Derivation;

/// A claim's position in its shard.
#[derive(Clone, Copy)]
pub(super) struct ClaimId(pub u32);

impl ClaimId {
    fn side(self, which: Which) -> u32 {
        2 * self.0 + u32::from(which == Which::Right)
    }
}

/// Writes the rows of one part, from the top of its table down.
pub(super) struct Pen<'a> {
    pub trace: &'a mut Trace,
    pub row: &'a mut usize,
}

impl Pen<'_> {
    fn set(&mut self, column: Column, value: impl Into<u32>) {
        self.trace.set(*self.row, column, value);
    }

    fn set_digits(&mut self, digits: &Digits, value: u32) {
        self.trace.set_digits(*self.row, digits, value);
    }

    fn end_row(&mut self) {
        *self.row += 1;
    }
}

/// The next free row of each part.
#[derive(Default)]
struct Used {
    steps: usize,
    terms: usize,
    classes: usize,
    bodies: usize,
    intervals: usize,
    hashes: usize,
    claims: usize,
}

/// Fills the columns that the prover chooses. The `tables` must have room, and [`complete`](crate::air::complete) does the rest.
pub(super) fn chosen_cells(tables: &[Table; 3], witnesses: &[Witness]) -> [Trace; 3] {
    let (mut traces, mut used) = (ByTable::from(tables.each_ref().map(Trace::new)), Used::default());
    for (claim, witness) in (0..).map(ClaimId).zip(witnesses) {
        let derivation = &witness.derivation;
        let letters = Letters::of(derivation);
        steps::write(Pen { trace: &mut traces.steps, row: &mut used.steps }, claim, derivation, &letters);
        write_terms(Pen { trace: &mut traces.steps, row: &mut used.terms }, claim, derivation);
        letters.write_walks(Pen { trace: &mut traces.steps, row: &mut used.classes }, claim);
        letters.write_intervals(Pen { trace: &mut traces.bodies, row: &mut used.intervals }, claim);
        for (which, salt) in [Which::Left, Which::Right].into_iter().zip(&*witness.salts) {
            let encoding = derivation.problem.side(which);
            let body = encoding.to_bytes();
            let pen = Pen { trace: &mut traces.bodies, row: &mut used.bodies };
            bodies::write(pen, claim, which, &derivation.problem, &body);
            let pen = Pen { trace: &mut traces.hashes, row: &mut used.hashes };
            hashes::write(pen, claim.side(which), &[&Opening::header(encoding.shape), salt, &body]);
        }
        // The contradiction is the claim's last step, and a step's time is one more than its row.
        let time = used.steps as u32;
        write_claim(Pen { trace: &mut traces.hashes, row: &mut used.claims }, claim, derivation, time);
    }
    (0..tables[0].height).for_each(|row| traces.steps.set(row, LAYOUT.steps.row, row as u32));
    bodies::write_idle(Pen { trace: &mut traces.bodies, row: &mut used.bodies }, tables[1].height);
    traces.into_array()
}

fn write_terms(mut pen: Pen, claim: ClaimId, derivation: &Derivation) {
    let (part, first) = (&LAYOUT.terms, derivation.problem.placement().union());
    for (id, term) in (0..).map(TermId).zip(&derivation.terms).skip(first.index()) {
        pen.set(if id == first { part.segments.head } else { part.segments.follows }, true);
        pen.set(part.claim, claim.0);
        pen.set(part.id, term[Field::X]);
        part.kinds.iter().for_each(|&(tag, flag)| pen.set(flag, tag == term.tag));
        pen.set(part.children[0], term.a().0);
        pen.set(part.children[1], term.b().0);
        pen.end_row();
    }
}

fn write_claim(mut pen: Pen, claim: ClaimId, derivation: &Derivation, time: u32) {
    let (part, problem) = (&LAYOUT.claims, &derivation.problem);
    pen.set(part.live, true);
    pen.set(part.claim, claim.0);
    pen.set(part.is_inclusion, problem.claim.goal().left_term(false, true));
    pen.set(part.letter_count, derivation.alphabet.letter_count.0);
    pen.set(part.left_is_first, problem.placement().order()[0] == Which::Left);
    for (side, which) in [Which::Left, Which::Right].into_iter().enumerate() {
        pen.set(part.nodes[side], problem.side(which).shape.nodes);
        pen.set(part.roots[side], problem.root(which).0);
    }
    pen.set(part.time, time);
    pen.end_row();
}
