//! The split of the characters into intervals, for each claim. The intervals are listed letter by letter.
//!
//! Each interval takes the cut at its start off a bus, and puts the cut at its end on. The claim supplies the first
//! cut and takes the last. No interval runs backwards, so the bus balances only if they cover each character once.

use super::segments::Segments;
use crate::air::{Builder, Column, Digits, fields};
use crate::statement::Shape;
use crate::succinct::buses;
use crate::succinct::checks::{INTERVALS_COUNTED, INTERVALS_SORTED};

pub struct Intervals {
    /// One for each claim.
    pub segments: Segments,
    pub claim: Column,
    pub letter: Column,
    /// How many intervals of this letter come before this one.
    pub ordinal: Column,
    /// No later interval has this letter.
    pub is_last: Column,
    pub from: Column,
    pub to: Digits,
}

impl Intervals {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("intervals");
        let segments = Segments::new(air);
        let claim = segments.constant(air, "claim");
        let (letter, ordinal, is_last) = (air.column("letter"), air.column("ordinal"), air.flag("is_last"));
        let (from, to) = (air.column("from"), air.digits("to", Shape::CHAR_BITS));
        let (head, live, goes_on) = (segments.head, &segments.live(), segments.goes_on());

        air.receive(buses::ALPHABETS, head, fields![claim]);
        air.assert_zero(INTERVALS_COUNTED, head * letter);
        air.assert_zero(INTERVALS_COUNTED.at(1), head * ordinal);
        air.assert_zero(INTERVALS_COUNTED.at(2), &goes_on * (letter.next() - letter - is_last));
        air.assert_zero(INTERVALS_COUNTED.at(3), &goes_on * (ordinal.next() - is_last.not() * (ordinal + 1)));

        air.assert_bits("length", Shape::CHAR_BITS, &[(INTERVALS_SORTED, live.clone(), to.value() - from)]);
        air.receive(buses::CUTS, live, fields![claim, from]);
        air.send(buses::CUTS, live, fields![claim, to.value()]);
        air.offer(buses::INTERVALS, live, fields![claim, letter, ordinal, is_last, from, to.value()]);
        Self { segments, claim, letter, ordinal, is_last, from, to }
    }
}
