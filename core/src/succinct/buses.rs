//! The buses by which the parts speak to each other. A *side* is numbered 2 × its claim, plus 1 on the right.

use super::checks;
use crate::air::{Bus, Expr, fields};
use crate::zk::Check;

const fn bus(number: u32, check: Check) -> Bus {
    Bus { number, check }
}

/// (number): any number below the height of the table of steps. Receiving one is a range check.
pub const SMALL: Bus = bus(1, checks::SMALL_NUMBER);
/// (claim, tag, x, a, b, lo, hi, time): a row that a step may cite. The time is 0 unless a step concluded it.
pub const FACTS: Bus = bus(2, checks::FACTS);
/// (claim, n, left, right): what the rules may name besides their variables.
pub const CONTEXTS: Bus = bus(3, checks::CONTEXT);
/// (left side, whether the goal is an inclusion, whether another claim follows).
pub const GOALS: Bus = bus(4, checks::GOAL);
/// (side, the 16 halves of a state): the side's commitment.
pub const DIGESTS: Bus = bus(5, checks::COMMITMENT);
/// (side, position, the 16 halves of a state): the state before the block at that position.
pub const STATES: Bus = bus(6, checks::NEXT_STATE);
/// (side, nodes, classes, ranges): the shape in a commitment's header.
pub const SHAPES: Bus = bus(7, checks::SHAPE);
/// (side, position, byte): one byte of a body.
pub const BYTES: Bus = bus(8, checks::BYTES);
/// (claim, whether it is the right side, offset, nodes, root): where a side lies among its claim's terms.
pub const SIDES: Bus = bus(9, checks::BOTH_SIDES);
/// (claim, id, left root, right root): the first term after the sides.
pub const FIRST_TERMS: Bus = bus(10, checks::UNION_OF_SIDES);
/// (claim): the right to start a list of intervals.
pub const ALPHABETS: Bus = bus(11, checks::ONE_ALPHABET);
/// (claim, character): one interval ends here, and the next starts.
pub const CUTS: Bus = bus(12, checks::PARTITION);
/// (claim, letter, ordinal, whether it is the letter's last, from, to): one interval of a letter.
pub const INTERVALS: Bus = bus(13, checks::HELD_INTERVAL);
/// (claim, class): the right, and the duty, to walk a class.
pub const CLASSES: Bus = bus(14, checks::ONE_WALK);
/// (claim, class, character): the class starts or stops holding here.
pub const BOUNDARIES: Bus = bus(15, checks::BOUNDARIES);
/// (claim, n).
pub const LETTER_COUNTS: Bus = bus(16, checks::LETTER_COUNT);

/// The message that says how a term is built.
pub fn term_fact(claim: impl Into<Expr>, tag: impl Into<Expr>, [x, a, b]: [Expr; 3]) -> Vec<Expr> {
    fields![claim.into(), tag.into(), x, a, b, 0, 0, 0]
}
