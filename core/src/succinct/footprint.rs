//! How many rows a claim takes, and so how many claims fit in a shard.
//!
//! The heights of a shard's tables are public, and so is the rule at which it ends. Both are computed from the claims'
//! footprints alone, whose numbers are rounded up, so they reveal no more than those do.

use super::fill::Letters;
use super::layout::ByTable;
use super::parts::hashes::{self, BODY_START, LARGEST_SHAPE};
use super::shard::blank_tables;
use crate::circuit::{LEAST_STEPS, Padding, step_bucket};
use crate::stark::{self, MAX_HEIGHT, MIN_HEIGHT};
use crate::statement::Shape;
use crate::tables::Derivation;

/// The room that one claim takes, or several together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Footprint {
    rows: ByTable<usize>,
    /// The table of steps is also the range table, so it must be as high as a claim has terms or letters.
    least_height: usize,
}

fn rounded(rows: usize) -> usize {
    step_bucket(u32::try_from(rows).unwrap_or(u32::MAX), LEAST_STEPS) as usize
}

impl Footprint {
    /// The room for a derivation, and the names of the sizes in `padding` that it needs more of than was asked for.
    /// Returns `None` if a side is too large for the tables.
    pub fn of(derivation: &Derivation, padding: &Padding) -> Option<(Self, Vec<&'static str>)> {
        let Derivation { problem, terms, steps, .. } = derivation;
        let shapes = [problem.left.shape, problem.right.shape];
        if shapes.iter().any(|&shape| shape.at_least(LARGEST_SHAPE) != LARGEST_SHAPE) {
            return None;
        }
        let letters = Letters::of(derivation);
        let added_terms = terms.len().saturating_sub(problem.placement().union().index());

        let mut outgrown = Vec::new();
        let mut padded = |name, needed: usize, asked: u32| {
            outgrown.extend((asked > 0 && needed > rounded(asked as usize)).then_some(name));
            rounded(needed.max(asked as usize))
        };
        // A proof file has powers of two for these sizes. An option covers as much here as it does there.
        let power =
            |asked: u32| if asked == 0 { 0 } else { asked.checked_next_power_of_two().unwrap_or(asked) };
        let steps = padded("steps", steps.len().max(added_terms).max(letters.walk_rows()), padding.steps);
        let terms = padded("terms", terms.len(), power(padding.terms));
        let intervals = padded("intervals", letters.interval_rows(), power(padding.intervals));
        let letters = padded("letters", letters.count(), power(padding.letters));

        let both = |rows: fn(Shape) -> usize| shapes.map(rows).into_iter().sum::<usize>();
        let bodies = both(|shape| 1 + shape.rows() + shape.ranges as usize).max(intervals);
        let hashes = both(|shape| hashes::rows_for(BODY_START as usize + shape.body_bytes()));
        // A range's first field is checked against the range table, and has one bit more than a class.
        let least_height = terms.max(letters).max(2 * shapes[0].classes.max(shapes[1].classes) as usize);
        Some((Self { rows: ByTable { steps, bodies, hashes }, least_height }, outgrown))
    }

    /// The least room that either of the two fits in.
    #[must_use]
    pub fn covering(self, other: Self) -> Self {
        self.joined(other, usize::max)
    }

    /// The room for both together.
    #[must_use]
    pub fn beside(self, other: Self) -> Self {
        self.joined(other, usize::saturating_add)
    }

    fn joined(self, other: Self, join: fn(usize, usize) -> usize) -> Self {
        Self {
            rows: self.rows.zip_with(other.rows, join),
            least_height: self.least_height.max(other.least_height),
        }
    }

    pub fn heights(self) -> ByTable<usize> {
        let rows = ByTable { steps: self.rows.steps.max(self.least_height), ..self.rows };
        rows.map(|rows| rows.max(MIN_HEIGHT).next_power_of_two())
    }

    /// Whether a shard of this size can be proved in so much memory.
    pub fn fits_in(self, memory_mib: u64) -> bool {
        let heights = self.heights();
        heights.into_array().into_iter().all(|height| height <= MAX_HEIGHT)
            && stark::memory_bytes(&blank_tables(heights).into_array()).div_ceil(1 << 20) <= memory_mib
    }
}
