//! Which letters each class holds. Steps look that up as a run of letters that are all held, or all not.
//!
//! A *walk* takes one class through the letters from 0 to n. A row either skips some letters that the class does not
//! hold, or visits one interval of a letter that it does. The ends of the visited intervals must cancel the ends of the
//! class's committed ranges. Then the class is exactly the characters of the letters that it holds.

use super::assert_small;
use super::segments::Segments;
use crate::air::{Builder, Column, fields};
use crate::calculus::Tag;
use crate::succinct::buses;
use crate::succinct::checks::{RUN_START, VISIT_IN_WALK, WALK_ORDER};

pub struct Classes {
    /// One for each walk.
    pub segments: Segments,
    pub claim: Column,
    /// The name by which terms know the class.
    pub class: Column,
    /// The row visits an interval.
    pub is_held: Column,
    /// The walk has dealt with the letters below this one, and with `ordinal` intervals of this one.
    pub letter: Column,
    pub ordinal: Column,
    /// What `letter` is after this row.
    pub reached: Column,
    /// The class treats all letters alike from this one up to `reached`.
    pub run_start: Column,
    /// The visited interval.
    pub from: Column,
    pub to: Column,
}

impl Classes {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("classes");
        let segments = Segments::new(air);
        let (claim, class) = (segments.constant(air, "claim"), segments.constant(air, "class"));
        let is_held = air.flag("is_held");
        let [letter, ordinal, reached, run_start, from, to] =
            ["letter", "ordinal", "reached", "run_start", "from", "to"].map(|name| air.column(name));
        let (head, live, goes_on) = (segments.head, &segments.live(), segments.goes_on());

        air.receive(buses::CLASSES, head, fields![claim, class]);
        air.assert_zero(WALK_ORDER, head * letter);
        air.assert_zero(WALK_ORDER.at(1), head * ordinal);
        air.assert_zero(WALK_ORDER.at(2), &goes_on * (letter.next() - reached));

        // A visit reaches the next letter exactly if its interval is the last of this one.
        let is_last = reached - letter;
        let leaves_more = is_held * is_last.not();
        air.receive(buses::INTERVALS, is_held, fields![claim, letter, ordinal, &is_last, from, to]);
        air.assert_zero(WALK_ORDER.at(3), &goes_on * (ordinal.next() - &leaves_more * (ordinal + 1)));
        air.receive(buses::BOUNDARIES, is_held, fields![claim, class, from]);
        air.send(buses::BOUNDARIES, is_held, fields![claim, class, to]);

        let skips = live - is_held;
        air.assert_flag(VISIT_IN_WALK, &skips);
        air.assert_zero(WALK_ORDER.at(4), &skips * ordinal);
        assert_small(air, WALK_ORDER.at(5), &skips, reached - letter - 1);
        assert_small(air, WALK_ORDER.at(6), &skips, reached);

        let ends = live - &goes_on;
        air.assert_zero(WALK_ORDER.at(7), &ends * leaves_more);
        air.receive(buses::LETTER_COUNTS, ends, fields![claim, reached]);

        let turns = (is_held.next() - is_held) * (is_held.next() - is_held);
        air.assert_zero(RUN_START, head * run_start);
        air.assert_zero(
            RUN_START.at(1),
            goes_on * (run_start.next() - run_start - turns * (reached - run_start)),
        );
        air.offer(
            buses::FACTS,
            live,
            fields![claim, Tag::Table as u32, 0, class, is_held, run_start, reached, 0],
        );
        Self { segments, claim, class, is_held, letter, ordinal, reached, run_start, from, to }
    }
}
