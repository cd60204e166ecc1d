//! Tells a message's bytes from SHA-256's padding, checks the padding, and hands the body's bytes to its reader.

use std::array;

use super::header::SALT_ROWS;
use super::rounds::Words;
use super::word::number;
use super::{BYTES_IN_A_ROW, Control};
use crate::air::{Builder, Column, Expr, fields, sum};
use crate::succinct::buses;
use crate::succinct::checks::{DATA_FIRST, LAST_BLOCK, LENGTH, PADDING};

/// The last block ends in the message's length in bits, which starts at this byte of its row.
const LENGTH_PLACE: usize = BYTES_IN_A_ROW - 8;
/// A number of this many bits is below the prime. No table has room for a message that needs more.
const LENGTH_BITS: usize = 30;

pub struct Message {
    /// Each byte of the row is part of the message, and not of the padding.
    pub is_data: [Column; BYTES_IN_A_ROW],
    /// No row before this one has padding.
    pub is_open: Column,
    /// The bytes of the message in the rows before this one.
    pub length: Column,
}

impl Message {
    pub fn new(air: &mut Builder, control: &Control, words: &Words) -> Self {
        let is_data = array::from_fn(|place| air.flag(format_args!("is_data[{place}]")));
        let message = Self { is_data, is_open: air.column("is_open"), length: air.column("length") };
        let bytes = array::from_fn(|place| number(words[place / 4].bits().byte_bits(place % 4)));
        message.count_data(air, control);
        message.check_padding(air, control, &bytes);
        message.check_length(air, control, words);

        let is_past_salt = control.in_header.not() * (control.in_salt * control.at(1..1 + SALT_ROWS)).not();
        let in_body = air.define("in_body", is_past_salt);
        for (place, (is_data, byte)) in (0..).zip(is_data.into_iter().zip(bytes)) {
            air.send(buses::BYTES, is_data * in_body, fields![control.side, control.position + place, byte]);
        }
        message
    }

    /// Whether the byte before this place is part of the message.
    fn follows_data(&self, place: usize) -> Column {
        place.checked_sub(1).map_or(self.is_open, |before| self.is_data[before])
    }

    fn count_data(&self, air: &mut Builder, control: &Control) {
        let (in_block, has_message) = (control.at(0..control.stages.len()), control.has_message());
        air.assert_zero(DATA_FIRST, has_message.not() * self.is_data[0]);
        for (place, &is_data) in self.is_data.iter().enumerate() {
            air.assert_zero(DATA_FIRST.at(1), is_data * self.follows_data(place).not());
        }
        air.assert_zero(DATA_FIRST.at(2), control.starts * self.is_open.not());
        let stays_open = has_message.not() * self.is_open + self.follows_data(BYTES_IN_A_ROW);
        air.assert_zero(DATA_FIRST.at(3), &in_block * (self.is_open.next() - stays_open));
        air.assert_zero(LENGTH.at(1), control.starts * self.length);
        air.assert_zero(LENGTH.at(2), in_block * (self.length.next() - self.length - sum(self.is_data)));
    }

    fn check_padding(&self, air: &mut Builder, control: &Control, bytes: &[Expr; BYTES_IN_A_ROW]) {
        // The length fits in a block exactly if the padding has begun before its place.
        air.assert_zero(
            LAST_BLOCK,
            control.ends_message() * (control.in_last - self.follows_data(LENGTH_PLACE).not()),
        );
        let has_length = control.ends_message() * control.in_last;
        for (place, byte) in bytes.iter().enumerate() {
            let applies = if place < LENGTH_PLACE {
                control.has_message()
            } else {
                control.has_message() - &has_length
            };
            air.assert_zero(
                PADDING,
                applies * self.is_data[place].not() * (byte - self.follows_data(place) * 0x80),
            );
        }
    }

    fn check_length(&self, air: &mut Builder, control: &Control, [.., high, low]: &Words) {
        let (has_length, bits) =
            (control.ends_message() * control.in_last, [low.bits().0, high.bits().0].concat());
        let (used, unused) = bits.split_at(LENGTH_BITS);
        air.assert_zero(LENGTH, &has_length * (number(used) - self.length.next() * 8));
        air.assert_zero(LENGTH.at(3), has_length * sum(unused));
    }
}
