//! Predicts the prover's peak memory.

use super::quotient::SELECTORS;
use super::transform::PAIR;
use crate::air::{Table, Val};
use crate::stark::layout::{lookup_width, trace_width};
use crate::stark::parameters::*;
use crate::stark::salted::Digest;

// Sizes are counted in cells for each row of a table. A polynomial takes two, and its values on a coset one.

/// The polynomials of a quotient's pieces.
const QUOTIENT: usize = EXPANSION * (EXT + RANDOM_COLUMNS);

/// A hash for each row of a codeword.
const HASHES: usize = EXPANSION * size_of::<Digest>() / size_of::<Val>();

/// The two tables of roots, and the upper levels of the four trees.
const KEPT: usize = EXPANSION + 4 * 2 * HASHES / PAIR;

/// The proof, the programs and each thread's scratch space.
const FIXED_BYTES: u64 = 8 << 20;

struct Shape {
    height: u64,
    trace: usize,
    lookups: usize,
    public: usize,
}

/// The most memory that proving holds at once.
///
/// The traces count throughout. They are freed early, but an allocator need not give their memory back to the system.
pub(crate) fn memory_bytes(tables: &[Table]) -> u64 {
    let shape = |table: &Table| Shape {
        height: table.height as u64,
        trace: trace_width(table.air) + RANDOM_COLUMNS,
        lookups: lookup_width(table.air) + RANDOM_COLUMNS,
        public: table.air.public_columns + SELECTORS,
    };
    let shapes: Vec<Shape> = tables.iter().map(shape).collect();
    let cells = |width: &dyn Fn(&Shape) -> usize| {
        shapes.iter().map(move |shape| width(shape) as u64 * shape.height).collect::<Vec<_>>()
    };
    let all = |width: &dyn Fn(&Shape) -> usize| cells(width).into_iter().sum::<u64>();
    let most = |width: &dyn Fn(&Shape) -> usize| cells(width).into_iter().max().unwrap_or(0);
    // Tables of one height are hashed together.
    let hashing = |width: &dyn Fn(&Shape) -> usize| {
        let level = |height| shapes.iter().filter(|shape| shape.height == height).map(width).sum::<usize>();
        most(&|shape| level(shape.height)) + most(&|_| 2 * HASHES)
    };

    let committing_traces = all(&|shape| 3 * shape.trace) + hashing(&|shape| shape.trace);
    let polynomials = all(&|shape| 2 * (shape.trace + shape.lookups + QUOTIENT + EXT + RANDOM_COLUMNS));
    let dividing = most(&|shape| shape.trace + shape.lookups + 3 * shape.public);
    let queried_rows =
        shapes.iter().map(|shape| (QUERIES * PAIR * (shape.trace + shape.lookups + QUOTIENT)) as u64).sum();
    let scratch = dividing.max(hashing(&|shape| shape.lookups.max(QUOTIENT))).max(queried_rows);
    let peak = all(&|shape| shape.trace) + most(&|_| KEPT) + committing_traces.max(polynomials + scratch);
    peak * size_of::<Val>() as u64 + FIXED_BYTES
}
