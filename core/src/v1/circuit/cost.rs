//! What [`Counter`] would count in the circuit, worked out from the sizes. A peer chooses those, so no loop here
//! depends on them.
//!
//! Each function stands for the part of the circuit that has its name. Valid sizes keep every sum below 2^63.

use std::iter::Sum;
use std::ops::{Add, Mul};

use super::category::Category;
use super::layout::Layout;
use super::side::{CHAR_BITS, hidden_bits};
use super::sizes::{column_reads, fact_reads};
use crate::calculus::{Calculus, Field, Multiplex, Tag};
use crate::circuit::{Instance, KnownSide, Sizes};
use crate::statement::{Shape, Which};
use crate::v1::backend::{Counter, MAX_DEGREE};
use crate::v1::gadgets::{LINKS_PER_CARRY, counter_bits};

const SHA256_GATES: usize = 22_696;

#[derive(Clone, Copy, Default)]
struct Cost {
    taped_bits: u64,
    supplied_elements: u64,
    constraints: u64,
    /// Rows added to the memory of facts.
    rows: u64,
}

const NONE: Cost = Cost { taped_bits: 0, supplied_elements: 0, constraints: 0, rows: 0 };
const ROW: Cost = Cost { rows: 1, ..NONE };
/// An element, and the constraint that defines it.
const SUPPLIED: Cost = Cost { supplied_elements: 1, constraints: 1, ..NONE };

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            taped_bits: self.taped_bits + other.taped_bits,
            supplied_elements: self.supplied_elements + other.supplied_elements,
            constraints: self.constraints + other.constraints,
            rows: self.rows + other.rows,
        }
    }
}

impl Mul<u64> for Cost {
    type Output = Self;

    fn mul(self, times: u64) -> Self {
        Self {
            taped_bits: self.taped_bits * times,
            supplied_elements: self.supplied_elements * times,
            constraints: self.constraints * times,
            rows: self.rows * times,
        }
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(NONE, Add::add)
    }
}

fn bits(count: usize) -> Cost {
    Cost { taped_bits: count as u64, ..NONE }
}

fn constraints(count: usize) -> Cost {
    Cost { constraints: count as u64, ..NONE }
}

fn only_if(condition: bool, cost: Cost) -> Cost {
    if condition { cost } else { NONE }
}

/// What a run of `instance` commits and checks.
pub(crate) fn cost(instance: &Instance) -> Counter {
    let sizes = &instance.sizes;
    let layout = Layout::of(sizes);
    let steps =
        Category::schedule(sizes).map(|(category, count)| step(category, sizes, layout) * count.into());
    let taped = ROW * 2
        + side(instance, Which::Left)
        + side(instance, Which::Right)
        + alphabet(sizes, layout)
        + terms_and_strings(sizes, layout)
        + steps.sum();

    let classes = sizes.placement().class_count() as u64;
    let boundaries = product(0, 2 * u64::from(sizes.left.ranges + sizes.right.ranges))
        + product(0, (u64::from(sizes.intervals) + 1) * classes);
    let step_ids = only_if(sizes.multiplex != Multiplex::Full, product(sizes.step_total(), 0) * 2);
    let all = taped
        + memory(taped.rows, fact_reads(sizes))
        + memory(u64::from(sizes.letters) * sizes.column_words() as u64, column_reads(sizes))
        + (boundaries + step_ids + constraints(2));
    Counter::of(all.taped_bits, 128 * all.supplied_elements, all.constraints)
}

fn side(instance: &Instance, which: Which) -> Cost {
    let placement = instance.sizes.placement();
    let shape = placement.shape(which);
    let is_hidden = matches!(instance.side(which), KnownSide::Hidden(_));
    let is_member = instance.is_one_string(which);
    ROW * (placement.constants(which).len() + shape.rows()) as u64
        + only_if(is_hidden, hidden_side(shape) + only_if(is_member, one_string(shape)))
}

fn hidden_side(shape: Shape) -> Cost {
    // SHA-256 appends a byte and a length of eight.
    let blocks = (hidden_bits(shape).div_ceil(8) + 9).div_ceil(64) as u64;
    let digest = (bits(SHA256_GATES) + constraints(SHA256_GATES)) * blocks + constraints(8);
    let node = bits(1) + constraints(3) + compare(shape.node_bits() as usize) * 2;
    let range = constraints(1) + compare(CHAR_BITS);
    let order = constraints(1) + compare(CHAR_BITS + shape.class_bits() as usize);
    let ranges = u64::from(shape.ranges);
    bits(hidden_bits(shape)) + digest + node * shape.rows() as u64 + range * ranges + order * (ranges - 1)
}

fn one_string(shape: Shape) -> Cost {
    let pointer = compare(shape.node_bits() as usize);
    (constraints(1) + successor(CHAR_BITS)) * shape.ranges.into()
        + pointer
        + (constraints(2) + pointer * 3) * shape.rows() as u64
}

fn alphabet(sizes: &Sizes, layout: Layout) -> Cost {
    let classes = sizes.placement().class_count();
    let column = bits(1 + classes) + constraints(1 + sizes.column_words());
    let run_end = only_if(sizes.calculus == Calculus::Graph, bits(layout.letter_bits) + constraints(2));
    let interval = compare(CHAR_BITS) + bits(layout.letter_bits + classes);
    (column + (ROW + run_end) * classes as u64) * (sizes.letters - 1).into()
        + interval * sizes.intervals.into()
        + bits(CHAR_BITS) * (sizes.intervals - 1).into()
}

fn terms_and_strings(sizes: &Sizes, layout: Layout) -> Cost {
    let (pointer, letter) =
        (bits(layout.pointer_bits) + compare(layout.pointer_bits), bits(layout.letter_bits));
    let term = one_hot(sizes.calculus.term_tags().len())
        + pointer * 2
        + constraints(1)
        + only_if(sizes.calculus == Calculus::Paper, letter + constraints(1));
    (ROW + term) * (sizes.terms - sizes.placement().union().0 - 1).into()
        + (ROW + pointer + letter) * sizes.strings.saturating_sub(1).into()
}

fn step(category: &Category, sizes: &Sizes, layout: Layout) -> Cost {
    let row = |has_id| bits(layout.id_start() - Tag::BITS) + only_if(has_id, bits(layout.id_bits));
    let width = |field| layout.bits_of(field).len();
    let reads = category.reads.iter().map(|read| {
        row(read.has_id)
            + only_if(read.must_be_earlier.is_some(), compare(layout.id_bits))
            + only_if(read.must_cover.is_some(), compare(width(Field::Lo)) + compare(width(Field::Hi)))
    });
    let turn = bits(2 + layout.letter_bits + 4 * layout.pointer_bits) + constraints(9);
    let walk = bits(3 * layout.pointer_bits) + constraints(4) + turn * sizes.string_length.into();
    one_hot(category.rules.len())
        + (ROW + row(sizes.multiplex != Multiplex::Full))
        + reads.sum()
        + walk * category.walks.len() as u64
        + constraints(category.links.len())
        + category.successors.iter().map(|&(_, (_, field), _)| successor(width(field))).sum()
}

fn compare(width: usize) -> Cost {
    bits(width / LINKS_PER_CARRY) + constraints(width / LINKS_PER_CARRY + 1)
}

fn successor(width: usize) -> Cost {
    constraints(width + 1)
}

fn one_hot(choices: usize) -> Cost {
    bits(choices - 1)
        + constraints(match choices {
            1 | 2 => 0,
            3..=64 => 1,
            _ => choices,
        })
}

fn memory(rows: u64, reads: u64) -> Cost {
    bits(counter_bits(reads)) * (rows + reads)
        + (product(rows + reads, 0) * 2 + constraints(1))
        + (product(reads, 0) + SUPPLIED)
}

/// The gated factors take two degrees each, and begin in the room that the others leave.
fn product(factors: u64, gated: u64) -> Cost {
    let room = MAX_DEGREE as u64 - 1;
    let spare = factors.next_multiple_of(room) - factors;
    SUPPLIED * (factors.div_ceil(room) + gated.saturating_sub(spare / 2).div_ceil(room / 2))
}

#[cfg(test)]
mod tests;
