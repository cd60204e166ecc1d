//! What the circuit needs for a proof of some sizes.

use super::category::Category;
use super::layout::Layout;
use crate::circuit::Sizes;
use crate::v1::gadgets::counter_bits;

pub(super) fn fact_reads(sizes: &Sizes) -> u64 {
    let reads = Category::schedule(sizes).map(|(category, count)| {
        let each =
            category.reads.len() as u64 + 2 * category.walks.len() as u64 * u64::from(sizes.string_length);
        each.saturating_mul(count.into())
    });
    reads.fold(0, u64::saturating_add)
}

pub(super) fn column_reads(sizes: &Sizes) -> u64 {
    u64::from(sizes.intervals) * sizes.column_words() as u64
}

/// An upper estimate of the memory that either party needs to check a proof of these sizes.
pub fn memory_bytes(sizes: &Sizes) -> u64 {
    /// A prover's wire: a value and its MAC.
    const WIRE: u64 = 32;
    const CORRELATION_BUFFERS: u64 = 128 << 20;
    let classes = sizes.placement().class_count() as u64;
    // A step adds a row, and its id is kept for the permutation check.
    let rows = 2 * sizes.step_total() + u64::from(sizes.terms) + u64::from(sizes.strings);
    let cells = classes * (u64::from(sizes.letters) + u64::from(sizes.intervals));
    let sides = [sizes.left, sizes.right].map(|shape| 8 * shape.body_bytes() as u64);
    // Each read, row and cell keeps two wires until the challenge; the third is for the tape and spare room.
    let kept = [fact_reads(sizes), rows, cells].into_iter().fold(0, u64::saturating_add).saturating_mul(3);
    let working = kept.saturating_add(sides[0].max(sides[1])).saturating_mul(WIRE);
    working.saturating_add(CORRELATION_BUFFERS.min(working.saturating_mul(64)))
}

/// Whether a row of each memory fits a field element, with the counter of its reads.
pub fn rows_fit(sizes: &Sizes) -> bool {
    let layout = Layout::of(sizes);
    let fits = |row_bits, reads: u64| reads < 1 << 31 && row_bits + counter_bits(reads) <= 128;
    fits(layout.id_end(), fact_reads(sizes)) && fits(layout.column_row_bits(), column_reads(sizes))
}
