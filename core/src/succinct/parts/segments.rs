//! Runs of neighbouring rows that belong together, such as the terms of one claim.

use crate::air::{Builder, Column, Expr};
use crate::succinct::checks::{SAME_SEGMENT, SEGMENT};

/// Marks the rows that are in use, and the first row of each segment.
///
/// The row after the last one is the first, so a segment could close into a ring that has no head. Each part that
/// has segments rules that out, by a number that rises from row to row.
pub struct Segments {
    pub head: Column,
    /// The row is in use, and is not a head.
    pub follows: Column,
}

impl Segments {
    pub fn new(air: &mut Builder) -> Self {
        let (head, follows) = (air.flag("head"), air.flag("follows"));
        let live = head + follows;
        air.assert_flag(SEGMENT, &live);
        air.assert_zero(SEGMENT.at(1), follows.next() * live.not());
        Self { head, follows }
    }

    /// 1 if the row is in use.
    pub fn live(&self) -> Expr {
        self.head + self.follows
    }

    /// 1 if the next row belongs to this row's segment.
    pub fn goes_on(&self) -> Expr {
        self.follows.next()
    }

    /// A column that has one value throughout a segment.
    pub fn constant(&self, air: &mut Builder, name: &str) -> Column {
        let column = air.column(name);
        air.assert_zero(SAME_SEGMENT, self.goes_on() * (column.next() - column));
        column
    }
}
