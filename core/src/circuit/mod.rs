//! The checking circuit: the paper's Algorithm 1 over committed rows, written once for every party.
//!
//! Terms, strings, table cells and formulas are rows of one memory. The circuit commits each row of the tables,
//! checks it, and only then adds it; a step reads the rows that its rule needs, and adds its conclusion. Its shape, and so all
//! that the verifier sees, follows from the statement and the [`Sizes`].

mod alphabet;
pub(crate) mod body;
pub(crate) mod checks;
mod cost;
#[doc(hidden)]
mod instance;
pub(crate) mod layout;
mod member;
pub(crate) mod registers;
mod side;
mod sizes;
mod step;
mod terms;
#[cfg(test)]
pub(crate) mod tests;
mod walk;
mod wiring;
#[doc(hidden)]
pub(crate) mod witness;

#[cfg(feature = "runs")]
pub(crate) use cost::memory_bytes;
pub(crate) use cost::{cost, file_memory_bytes, fits};
pub use instance::{Instance, KnownSide};
#[cfg(feature = "prover")]
pub(crate) use sizes::{LEAST_STEPS, step_bucket};
pub use sizes::{Padding, Sizes, SizesError};
pub(crate) use witness::Arrangement;

use self::layout::Layout;
use self::step::Globals;
use crate::calculus::{Edition, Field, Row, Tag};
#[cfg(feature = "compat")]
pub use crate::compat::circuit::*;
use crate::statement::Which;
use crate::zk::field::Gf128;
use crate::zk::parts::balance::{Balance, Section, settle};
use crate::zk::parts::memory::Memory;
use crate::zk::party::{Clear, Party};
use crate::zk::wires::Wires;
use crate::zk::{Phase, Result, Tape};

/// The rules that this circuit checks.
pub(crate) const EDITION: Edition = Edition::Second;

/// A boundary is committed, and so is whether it counts.
const BOUNDARY_DEGREE: usize = 2;

struct Circuit<'a> {
    party: &'a mut dyn Party,
    instance: &'a Instance,
    layout: Layout,
    /// Only the party that records the prover's tape has one.
    witness: Option<&'a Arrangement<'a>>,
    facts: Memory,
    columns: Memory,
    /// Where the sides' ranges start and end, and where the table's classes change.
    boundaries: Section,
}

/// What the circuit commits for a witness, without judging it.
pub(crate) fn record(instance: &Instance, witness: &Arrangement) -> Result<Tape> {
    let mut recorder = Clear::recorder();
    commit(&mut recorder, instance, Some(witness))?;
    Ok(recorder.into_tape())
}

/// Whether a tape passes in the clear, under this challenge.
pub(crate) fn is_satisfied(instance: &Instance, tape: &Tape, challenge: Gf128) -> bool {
    let mut clear = Clear::new(tape, challenge);
    evaluate(&mut clear, instance).is_ok() && clear.failures().is_empty()
}

/// Takes a party that has the prover's tape, or needs none, through the whole circuit.
pub(crate) fn evaluate(party: &mut dyn Party, instance: &Instance) -> Result<()> {
    let balances = commit(party, instance, None)?;
    settle(party, &balances)
}

/// The part of the circuit that comes before the challenge. It returns what must wait for that.
pub(crate) fn commit(
    party: &mut dyn Party,
    instance: &Instance,
    witness: Option<&Arrangement>,
) -> Result<[Balance; 3]> {
    let sizes = &instance.sizes;
    let [facts, columns] = cost::memories(sizes);
    let mut circuit = Circuit {
        party,
        instance,
        layout: Layout::of(sizes),
        witness,
        facts: Memory::new(checks::FACTS, facts),
        columns: Memory::new(checks::COLUMNS, columns),
        boundaries: Section::new(BOUNDARY_DEGREE),
    };

    circuit.give_public(&[Row::default()]);
    let [left, right] = [circuit.side(Which::Left)?, circuit.side(Which::Right)?];
    let union = sizes.placement().union();
    let roots = [(Field::A, std::slice::from_ref(&left)), (Field::B, std::slice::from_ref(&right))];
    circuit.give_with(&circuit.row(&[], &roots), |_| Row { tag: Tag::Union, ..Row::default() }.naming(union));
    let goal_left = instance.claim.goal().left_term(left, Wires::number(1, union.0.into()));

    let letter_count = circuit.alphabet()?;
    circuit.derived_terms()?;
    circuit.strings()?;
    circuit.steps(&Globals { letter_count, goal_left, goal_right: right })?;

    let Circuit { party, facts, columns, boundaries, .. } = circuit;
    party.enter(Phase::Memory);
    Ok([
        facts.seal(party)?,
        columns.seal(party)?,
        Balance { check: checks::BOUNDARIES, sections: vec![boundaries] },
    ])
}

impl Circuit<'_> {
    /// Commits one field of the rows that the prover knows.
    fn commit_field(
        &mut self,
        field: Field,
        lanes: usize,
        known: impl Fn(usize) -> Row,
    ) -> Result<Vec<Wires>> {
        let width = if field == Field::Lo { self.layout.letter_bits } else { self.layout.pointer_bits };
        self.party.commit(width, lanes, |lane| known(lane)[field].into())
    }

    /// Packs a row from its fields' bits, and from tags that each count where their bit is set.
    fn row(&self, tags: &[(&Wires, Tag)], fields: &[(Field, &[Wires])]) -> Wires {
        let tags = tags.iter().flat_map(|&(is_set, tag)| {
            (0..Tag::BITS).filter(move |bit| tag as u8 >> bit & 1 == 1).map(move |bit| (is_set, bit))
        });
        let fields = fields.iter().flat_map(|&(field, bits)| bits.iter().zip(self.layout.bits_of(field)));
        Wires::shifted_sum(tags.chain(fields))
    }

    /// Adds rows to the memory, of which one part is hidden and the other public.
    fn give_with(&mut self, hidden: &Wires, public: impl Fn(u32) -> Row) {
        self.facts
            .give(hidden + &Wires::numbers(hidden.lanes(), |lane| self.layout.pack(public(lane as u32))));
    }

    fn give_public(&mut self, rows: &[Row]) {
        self.facts.give(Wires::numbers(rows.len(), |lane| self.layout.pack(rows[lane])));
    }
}
