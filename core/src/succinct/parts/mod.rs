//! The constraints. A *part* is a group of columns that does one job, and a table is several parts side by side.
//!
//! Parts share no cell, and speak only through [buses](super::buses). So the rows of one table's parts have nothing to do
//! with each other. A row that a part does not use is *idle*, and sends, receives and offers nothing.

pub mod bodies;
pub mod claims;
pub mod classes;
pub mod hashes;
pub mod intervals;
pub mod reader;
pub mod segments;
pub mod steps;
pub mod terms;

use super::buses::SMALL;
use crate::air::{Builder, Expr, fields};
use crate::zk::Check;

/// Holds `value` to the integers below the height of the table of steps, in each row where `when` is 1.
fn assert_small(air: &mut Builder, check: Check, when: impl Into<Expr>, value: impl Into<Expr>) {
    air.receive(SMALL.checking(check), when, fields![value.into()]);
}
