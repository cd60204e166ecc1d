//! Protocol 1's circuit: the paper's Algorithm 1 over committed rows, written once for every back end.
//!
//! Terms, strings, table cells and formulas are rows of one read-only memory. The circuit commits each row,
//! checks it, and only then adds it; a step reads the rows that its rule needs. Its shape, and so all that the
//! verifier sees, follows from the statement and the [`Sizes`].

mod alphabet;
mod category;
mod cost;
mod layout;
mod side;
pub mod sizes;
mod step;
mod terms;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use cost::cost;

use self::layout::Layout;
use self::sizes::{column_reads, fact_reads};
use crate::calculus::{Field, Row, Tag};
use crate::circuit::checks::{BOUNDARIES, COLUMNS, FACTS};
use crate::circuit::{Arrangement, Instance, KnownSide, Sizes};
use crate::statement::Which;
use crate::v1::backend::{Backend, Check};
use crate::v1::gadgets::{Memory, Multiset, constant_bits, verify_all};
use crate::zk::field::Gf128;
use crate::zk::{Phase, Result};

const STEP_IDS: Check = Check::new("step ids are a permutation");

/// The checks that must wait for a challenge drawn after everything is committed.
pub struct Deferred<B: Backend> {
    facts: Memory<B>,
    columns: Memory<B>,
    boundaries: Multiset<B>,
    step_ids: Multiset<B>,
}

/// The values that rules may name besides the rows of their step.
#[derive(Clone, Copy)]
struct Globals<W> {
    letter_count: W,
    goal_left: W,
    goal_right: W,
}

struct Circuit<'a, B: Backend> {
    b: &'a mut B,
    instance: &'a Instance,
    layout: Layout,
    /// Only the back end that records the prover's tape has one.
    witness: Option<&'a Arrangement<'a>>,
    deferred: Deferred<B>,
}

/// Runs the whole circuit of protocol 1 on a back end that has the prover's tape, or needs none.
pub fn run<B: Backend>(b: &mut B, instance: &Instance) -> Result<()> {
    let Deferred { facts, columns, boundaries, step_ids } = commit(b, instance, None)?;
    b.enter(Phase::Memory);
    let challenge = b.challenge()?;
    verify_all(b, challenge, [facts, columns], [boundaries, step_ids])
}

/// The part of the circuit that comes before the challenge.
pub(crate) fn commit<B: Backend>(
    b: &mut B,
    instance: &Instance,
    witness: Option<&Arrangement>,
) -> Result<Deferred<B>> {
    let sizes = &instance.sizes;
    let layout = Layout::of(sizes);
    let deferred = Deferred {
        facts: Memory::new(FACTS.name, layout.id_end(), fact_reads(sizes)),
        columns: Memory::new(COLUMNS.name, layout.column_row_bits(), column_reads(sizes)),
        boundaries: Multiset::new(BOUNDARIES),
        step_ids: Multiset::new(STEP_IDS),
    };
    let mut circuit = Circuit { b, instance, layout, witness, deferred };

    circuit.insert_public(Row::default());
    let [left, right] = [circuit.side(Which::Left)?, circuit.side(Which::Right)?];
    let union = sizes.placement().union();
    let row = circuit.constant_row(Row { tag: Tag::Union, ..Row::default() }.naming(union));
    circuit.insert(row + circuit.place(Field::A, left) + circuit.place(Field::B, right));
    let goal_left = instance.claim.goal().left_term(left, circuit.number(union.0.into()));

    let letter_count = circuit.alphabet()?;
    circuit.derived_terms()?;
    circuit.strings()?;
    circuit.steps(Globals { letter_count, goal_left, goal_right: right })?;

    let Circuit { b, mut deferred, .. } = circuit;
    b.enter(Phase::Memory);
    deferred.facts.seal(b)?;
    deferred.columns.seal(b)?;
    Ok(deferred)
}

impl<B: Backend> Circuit<'_, B> {
    fn number(&self, value: u128) -> B::Wire {
        self.b.constant(Gf128::new(value))
    }

    fn not(&self, bit: B::Bit) -> B::Bit {
        bit ^ self.b.bit(true)
    }

    fn shifted(&self, wire: B::Wire, by: usize) -> B::Wire {
        self.b.scale(wire, Gf128::new(1 << by))
    }

    /// `value` at the position of `field` in a packed row.
    fn place(&self, field: Field, value: B::Wire) -> B::Wire {
        self.shifted(value, self.layout.bits_of(field).start)
    }

    fn place_bits(&self, field: Field, bits: &[B::Bit]) -> B::Wire {
        self.place(field, self.b.pack(bits))
    }

    /// `tag` where `bit` is set, and nothing where it is not.
    fn tag_if(&self, bit: B::Bit, tag: Tag) -> B::Wire {
        self.b.scale(self.b.pack(&[bit]), Gf128::new(tag as u128))
    }

    fn constant_row(&self, row: Row) -> B::Wire {
        self.number(self.layout.pack_with_id(row, 0))
    }

    fn insert(&mut self, row: B::Wire) {
        self.deferred.facts.insert(self.b, row);
    }

    fn insert_public(&mut self, row: Row) {
        self.insert(self.constant_row(row));
    }

    /// Commits a number of `width` bits that the prover takes from its witness.
    fn secret(&mut self, width: usize, value: impl FnOnce(&Arrangement) -> u32) -> Result<Number<B::Bit>> {
        let mut number = Number { bits: [B::Bit::default(); 32], width };
        let witness = self.witness;
        self.b.commit(&mut number.bits[..width], || witness.map_or(0, value).into())?;
        Ok(number)
    }

    fn secret_bit(&mut self, value: impl FnOnce(&Arrangement) -> bool) -> Result<B::Bit> {
        let (mut bit, witness) = ([B::Bit::default()], self.witness);
        self.b.commit(&mut bit, || witness.is_some_and(value).into())?;
        Ok(bit[0])
    }

    fn public(&self, width: usize, value: u32) -> Number<B::Bit> {
        let mut number = Number { bits: [B::Bit::default(); 32], width };
        constant_bits(self.b, value.into(), &mut number.bits[..width]);
        number
    }

    fn assert_implies(&mut self, check: Check, condition: B::Bit, consequence: B::Bit) {
        self.b.assert_nested(check, condition, &[(self.not(consequence), B::Bit::default())]);
    }
}

/// An unsigned number, least significant bit first.
#[derive(Clone, Copy)]
struct Number<Bit> {
    bits: [Bit; 32],
    width: usize,
}

impl<Bit> std::ops::Deref for Number<Bit> {
    type Target = [Bit];

    fn deref(&self) -> &[Bit] {
        &self.bits[..self.width]
    }
}
