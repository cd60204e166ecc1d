//! SHA-256 (FIPS 180-4) of each side's commitment. The shape, and so the length, stays hidden.
//!
//! A block takes 17 rows: one for the state that it starts from, and 16 of four rounds each. One more row after the
//! last block holds the digest. Words are columns of bits. The field is too small for a whole word, so sums are taken
//! in *halves* of 16 bits.

mod header;
mod message;
mod rounds;
mod word;

pub use header::BODY_START;
pub use message::Message;
pub use rounds::{Rounds, STATE_HALVES, state_halves};
#[cfg(feature = "prover")]
pub use {header::LARGEST_SHAPE, word::Word};

use crate::air::{Builder, Column, Expr, sum};
use crate::succinct::checks::{BLOCK_ORDER, SAME_HASH};

pub const BLOCK_BYTES: usize = 64;
pub const ROUNDS_IN_A_ROW: usize = 4;
pub const BYTES_IN_A_ROW: usize = 4 * ROUNDS_IN_A_ROW;
/// The rows whose words are those of the block itself.
pub const MESSAGE_ROWS: usize = BLOCK_BYTES / BYTES_IN_A_ROW;
pub const BLOCK_ROWS: usize = 1 + 64 / ROUNDS_IN_A_ROW;

/// The rows that a message of this length takes.
pub fn rows_for(message_bytes: usize) -> usize {
    (message_bytes + 9).div_ceil(BLOCK_BYTES) * BLOCK_ROWS + 1
}

/// Says where in which hash a row is.
pub struct Control {
    /// The row is the first of a hash.
    pub starts: Column,
    /// A flag for each row of a block.
    pub stages: [Column; BLOCK_ROWS],
    /// The row holds a digest.
    pub is_digest: Column,
    pub side: Column,
    /// How many bytes the rows before this one have hashed, padding included.
    pub position: Column,
    /// The row's block is the first, the second, or the last of its hash.
    pub in_header: Column,
    pub in_salt: Column,
    pub in_last: Column,
}

pub struct Hashes {
    pub control: Control,
    pub rounds: Rounds,
    pub message: Message,
}

impl Hashes {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("hashes");
        let control = Control::new(air);
        let rounds = Rounds::new(air, &control);
        let message = Message::new(air, &control, &rounds.w);
        header::check(air, &control, &rounds.w);
        Self { control, rounds, message }
    }
}

impl Control {
    /// A hash can stop only at its digest, and its position rises until then. So each has a start and a digest.
    fn new(air: &mut Builder) -> Self {
        let control = Self {
            starts: air.flag("starts"),
            stages: std::array::from_fn(|stage| air.flag(format_args!("stage[{stage}]"))),
            is_digest: air.flag("is_digest"),
            side: air.column("side"),
            position: air.column("position"),
            in_header: air.column("in_header"),
            in_salt: air.column("in_salt"),
            in_last: air.column("in_last"),
        };
        let Self { starts, stages, is_digest, side, position, in_header, in_salt, in_last } = control;
        let (in_block, ends_block) = (control.at(0..BLOCK_ROWS), stages[BLOCK_ROWS - 1]);

        air.assert_flag(BLOCK_ORDER, &in_block + is_digest);
        air.assert_zero(BLOCK_ORDER.at(1), stages[0].next() - ends_block * in_last.not() - starts.next());
        air.assert_zero(BLOCK_ORDER.at(2), is_digest.next() - ends_block * in_last);
        stages.windows(2).for_each(|pair| air.assert_zero(BLOCK_ORDER.at(3), pair[1].next() - pair[0]));

        air.assert_zero(SAME_HASH, &in_block * (side.next() - side));
        air.assert_zero(SAME_HASH.at(1), starts * position);
        let hashed = control.has_message() * BYTES_IN_A_ROW as u32;
        air.assert_zero(SAME_HASH.at(2), &in_block * (position.next() - position) - hashed);

        let stays = control.at(0..BLOCK_ROWS - 1);
        air.assert_zero(SAME_HASH.at(3), starts * in_header.not());
        air.assert_zero(SAME_HASH.at(4), &in_block * in_header.next() - &stays * in_header);
        air.assert_zero(SAME_HASH.at(5), starts * in_salt);
        air.assert_zero(
            SAME_HASH.at(6),
            &in_block * in_salt.next() - &stays * in_salt - ends_block * in_header,
        );
        air.assert_zero(SAME_HASH.at(7), stays * (in_last.next() - in_last));
        control
    }

    /// 1 in these rows of a block.
    fn at(&self, stages: std::ops::Range<usize>) -> Expr {
        sum(self.stages[stages].iter().copied())
    }

    fn has_message(&self) -> Expr {
        self.at(1..1 + MESSAGE_ROWS)
    }

    /// 1 in the row that has the end of a block's bytes.
    fn ends_message(&self) -> Column {
        self.stages[MESSAGE_ROWS]
    }
}
