//! In protocol 2, a read of a row that is not there balances the memory if it takes its own time.

use super::Case;
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::circuit::checks::{
    COLUMN_WAS_GIVEN, COLUMNS, FACTS, INTERVALS_SORTED, PREMISE_EARLIER, STRING_CONTINUES, WALKS_ON_ROWS,
};
use crate::circuit::cost::memories;
use crate::circuit::layout::Layout;
use crate::tables::{MAX_READS, StepId};
use crate::zk::Check;
use crate::zk::parts::memory::Dimensions;
use crate::zk::party::testing::Assertion;

fn assertions(case: &Case, check: Check) -> impl Iterator<Item = Assertion> {
    case.attempt().assertions().into_iter().filter(move |assertion| assertion.check == check)
}

/// One read of the first run that `order` is asserted of.
struct Read {
    order: Check,
    lane: usize,
    id: usize,
    slot: usize,
}

/// With `lie`, the read's row is missing from the memory that `balance` labels, and so it takes time 0.
fn vouch(case: &Case, lie: &[u64], balance: Check, memory: Dimensions, read: Read) -> Check {
    assert_eq!(case.attempt_with(case.sizes(), lie, |_| ()).sole_failure(), Some(balance));
    let (order, width) = (assertions(case, read.order).next().unwrap(), memory.slot_bits + memory.id_bits);
    let own = read.id << memory.slot_bits | read.slot;
    let time = (0..width).filter(|bit| own >> bit & 1 == 1).map(|bit| order.before(width - bit, read.lane));
    let flips: Vec<u64> = time.chain(lie.iter().copied()).collect();
    case.attempt_with(case.sizes(), &flips, |_| ()).assert_caught_only_by(read.order);
    read.order
}

/// The first interval takes another letter, and keeps its column.
fn vouch_for_a_column() -> Check {
    let case = Case::open("a", "a", Graph);
    let letter = assertions(&case, INTERVALS_SORTED).last().unwrap().position;
    vouch(
        &case,
        &[letter],
        COLUMNS,
        memories(&case.sizes())[1],
        Read { order: COLUMN_WAS_GIVEN, lane: 0, id: 1, slot: 0 },
    )
}

/// An idle walk reads an inert row with an address.
fn vouch_for_a_walk() -> Check {
    let case = Case::open("", "", Paper);
    let sizes = case.sizes();
    let address =
        assertions(&case, STRING_CONTINUES).next().unwrap().before(2 * Layout::of(&sizes).pointer_bits, 0);
    vouch(
        &case,
        &[address],
        FACTS,
        memories(&sizes)[0],
        Read { order: WALKS_ON_ROWS, lane: 0, id: 2, slot: MAX_READS },
    )
}

/// A step that has a term to itself in every slot.
fn with_the_most_reads() -> (Case, StepId) {
    let mut case = Case::open("", "", Paper);
    let (p, q) = (TermId(2), TermId(3));
    let mut term = |tag, a, b| case.add_term(Row::new(tag, a, b));
    let whole = term(Tag::Concat, p, q);
    let [of_whole, of_p, of_q] = [whole, p, q].map(|inner| term(Tag::Derive, inner, TermId::EMPTY));
    let is_nullable = term(Tag::Epsilon, p, TermId::EMPTY);
    let (first, second) = (term(Tag::Concat, of_p, q), term(Tag::Concat, is_nullable, of_q));
    let either = term(Tag::Union, first, second);
    let step = case.add_step(Inference::DeriveConcat, &[], Row::new(Tag::Equal, of_whole, either));
    assert_eq!(case.proof.check(), Ok(()));
    (case, step)
}

/// The term that a step reads in this slot is of another kind.
fn vouch_for_a_term(slot: usize) -> Check {
    let (mut case, step) = with_the_most_reads();
    let [id, ..] = case.proof.rows_of(step, Letter(0)).reads[slot].row.fields;
    let tag = &mut case.proof.terms[id as usize].tag;
    *tag = if *tag == Tag::Union { Tag::Concat } else { Tag::Union };
    let read =
        Read { order: PREMISE_EARLIER.at(slot as u32), lane: step.index() - 1, id: step.index() + 1, slot };
    vouch(&case, &[], FACTS, memories(&case.sizes())[0], read)
}

/// Returns the check that alone caught each.
pub fn vouch_for_each_kind_of_read() -> Vec<Check> {
    (0..MAX_READS).map(vouch_for_a_term).chain([vouch_for_a_column(), vouch_for_a_walk()]).collect()
}
