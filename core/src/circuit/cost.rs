//! What the circuit needs for a proof of some sizes. None of this takes longer for larger ones.

#[cfg(test)]
mod tests;

use super::layout::{Layout, bits_to_hold};
use super::wiring::Wiring;
use super::{BOUNDARY_DEGREE, Instance, KnownSide, Sizes, alphabet, side, step, terms};
use crate::calculus::Multiplex;
use crate::statement::{Claim, Digest, Which};
use crate::zk::parts::balance::Balance;
use crate::zk::parts::memory::Dimensions;
use crate::zk::party::Cost;
use crate::zk::tagging::{self, Lengths};
use crate::zk::wires::Pool;

/// Of the memory of rows, and of the memory of columns.
pub fn memories(sizes: &Sizes) -> [Dimensions; 2] {
    let layout = Layout::of(sizes);
    let wirings = || Wiring::schedule(sizes).map(|(wiring, _)| wiring);
    let facts = Dimensions {
        row_bits: layout.row_bits(),
        slot_bits: bits_to_hold(wirings().map(|wiring| wiring.read_count(sizes)).fold(1, u64::max) - 1),
        id_bits: layout.id_bits,
        has_late_reads: wirings().flat_map(|wiring| &wiring.reads).any(|read| read.is_late.is_some()),
        degree: 2,
    };
    let id_bits = bits_to_hold(sizes.intervals.into());
    [
        facts,
        Dimensions {
            row_bits: layout.column_row_bits(),
            slot_bits: 0,
            id_bits,
            has_late_reads: false,
            degree: 1,
        },
    ]
}

/// Whether each memory's rows and times fit a field element.
pub fn fits(sizes: &Sizes) -> bool {
    memories(sizes).into_iter().all(Dimensions::fit)
}

/// How many elements each side of each balance has.
struct Counts {
    given_rows: u64,
    accesses: u64,
    given_words: u64,
    read_words: u64,
    boundaries: [u64; 2],
}

impl Counts {
    fn of(sizes: &Sizes) -> Self {
        let (classes, words) = (sizes.placement().class_count() as u64, sizes.column_words() as u64);
        let (letters, intervals) = (u64::from(sizes.letters), u64::from(sizes.intervals));
        let accesses = Wiring::schedule(sizes)
            .map(|(wiring, steps)| (wiring.read_count(sizes) + 1).saturating_mul(steps.into()));
        Self {
            given_rows: 1
                + u64::from(sizes.terms)
                + u64::from(sizes.strings.saturating_sub(1))
                + classes * letters.saturating_sub(1),
            accesses: accesses.fold(0, u64::saturating_add),
            given_words: letters * words,
            read_words: intervals * words,
            boundaries: [
                2 * (u64::from(sizes.left.ranges) + u64::from(sizes.right.ranges)),
                classes * (intervals + 1),
            ],
        }
    }
}

pub fn cost(instance: &Instance) -> Cost {
    let sizes = &instance.sizes;
    let (layout, counts, [facts, columns]) = (Layout::of(sizes), Counts::of(sizes), memories(sizes));
    let steps = Wiring::schedule(sizes)
        .map(|(wiring, count)| step::cost(wiring, sizes, layout, facts) * count.into());
    side::cost(instance, Which::Left)
        + side::cost(instance, Which::Right)
        + alphabet::cost(sizes, layout)
        + terms::cost(sizes, layout)
        + steps.sum()
        + facts.insertion_cost() * counts.given_rows
        + facts.balance_cost(counts.given_rows, counts.accesses)
        + columns.insertion_cost() * counts.given_words
        + columns.read_cost(false, false) * counts.read_words
        + columns.balance_cost(counts.given_words, counts.read_words)
        + Balance::cost(&[(BOUNDARY_DEGREE, counts.boundaries[0].max(counts.boundaries[1]))])
}

/// An upper estimate of the memory that either party needs, for well-formed sizes.
#[cfg(feature = "runs")]
pub fn memory_bytes(sizes: &Sizes) -> u64 {
    memory_with(tagging::memory_bytes, sizes)
}

/// The same for writing or checking a proof file.
pub fn file_memory_bytes(sizes: &Sizes) -> u64 {
    memory_with(tagging::in_head::file::memory_bytes, sizes)
}

fn memory_with(tags: fn(Lengths) -> u64, sizes: &Sizes) -> u64 {
    /// The prover's coefficient of one wire.
    const ELEMENT: u64 = 16;
    /// Two threads' pools, and the assertions that wait for the second.
    const IN_WORK: u64 = (2 * Pool::MIB as u64 + 12) << 20;
    // No claim costs more than a membership with both sides hidden.
    let hidden = || KnownSide::Hidden(Digest([0; 32]));
    let cost =
        cost(&Instance { claim: Claim::Member, left: hidden(), right: hidden(), sizes: sizes.clone() });
    let counts = Counts::of(sizes);
    let classes = sizes.placement().class_count() as u64;
    // Wires are made in blocks of eight lanes, and each has a head.
    let columns = u64::from(sizes.letters) + u64::from(sizes.intervals) + 24;
    let unfilled_steps = Wiring::schedule(sizes).map(|(wiring, _)| 12 * wiring.read_count(sizes)).sum();
    let side_bits = 8 * sizes.left.body_bytes().max(sizes.right.body_bytes()) as u64;
    let secret_ids = if sizes.multiplex == Multiplex::Full { 0 } else { sizes.step_total() };
    let elements = [
        // Both sides of a balance wait for the challenge. Recording also sorts the accesses.
        (counts.accesses, 8),
        (unfilled_steps, 4),
        (secret_ids, 1),
        (counts.given_rows + counts.given_words + counts.read_words, 6),
        (counts.boundaries[0] + counts.boundaries[1], 5),
        (classes * columns, 2),
        // The alphabet is worked on whole, with comparisons of high degree.
        (columns, 320),
        (side_bits, 4),
        (cost.bits / 128, 3),
        (cost.elements, 6),
    ];
    let elements = elements.into_iter().map(|(count, each)| count.saturating_mul(each * ELEMENT));
    elements.chain([IN_WORK, tags(cost.lengths())]).fold(0, u64::saturating_add)
}
