//! The rows of one SHA-256 hash.

use std::array;

use zeroize::Zeroizing;

use super::Pen;
use crate::succinct::layout::LAYOUT;
use crate::succinct::parts::hashes::{
    BLOCK_BYTES, BLOCK_ROWS, BYTES_IN_A_ROW, MESSAGE_ROWS, ROUNDS_IN_A_ROW, Word,
};
use crate::zk::sha256::{INITIAL_STATE, Rounds, State};

struct Hash<'a> {
    pen: Pen<'a>,
    side: u32,
    /// Of the message, without its padding.
    length: usize,
    /// How many bytes the rows so far have hashed.
    position: usize,
}

/// Hashes the `pieces` as one message.
pub fn write(pen: Pen, side: u32, pieces: &[&[u8]]) {
    let length = pieces.iter().map(|piece| piece.len()).sum();
    write_padded(pen, side, INITIAL_STATE, &pad(pieces, length), length);
}

pub fn pad(pieces: &[&[u8]], length: usize) -> Zeroizing<Vec<u8>> {
    let mut padded = Zeroizing::new(vec![0; (length + 9).next_multiple_of(BLOCK_BYTES)]);
    padded
        .iter_mut()
        .zip(pieces.iter().copied().flatten().chain(&[0x80]))
        .for_each(|(slot, byte)| *slot = *byte);
    padded.last_chunk_mut().into_iter().for_each(|end| *end = (8 * length as u64).to_be_bytes());
    padded
}

/// Hashes whole blocks, of which the first `length` bytes are the message.
pub fn write_padded(pen: Pen, side: u32, first_state: [u32; 8], padded: &[u8], length: usize) {
    let (control, mut hash) = (&LAYOUT.hashes.control, Hash { pen, side, length, position: 0 });
    let [a, b, c, d, e, f, g, h] = first_state;
    let (mut state, blocks) = ([[d, c, b, a], [h, g, f, e]], padded.as_chunks::<BLOCK_BYTES>().0);
    hash.pen.set(control.starts, true);
    for (number, block) in blocks.iter().enumerate() {
        let words = array::from_fn(|word| u32::from_be_bytes(block.as_chunks().0[word]));
        let rounds = Zeroizing::new(Rounds::of(state, words));
        for stage in 0..BLOCK_ROWS {
            hash.pen.set(control.stages[stage], true);
            hash.pen.set(control.in_header, number == 0);
            hash.pen.set(control.in_salt, number == 1);
            hash.pen.set(control.in_last, number + 1 == blocks.len());
            if stage > 0 {
                hash.set_words(&LAYOUT.hashes.rounds.w, rounds.schedule.as_chunks().0[stage - 1]);
            }
            hash.end_row(rounds.after(ROUNDS_IN_A_ROW * stage), (1..=MESSAGE_ROWS).contains(&stage));
        }
        hash.set_carries(state, rounds.after(rounds.schedule.len()));
        state = rounds.next_state();
    }
    hash.pen.set(control.is_digest, true);
    hash.end_row(state, false);
}

impl Hash<'_> {
    fn set_words(&mut self, columns: &[Word], words: [u32; ROUNDS_IN_A_ROW]) {
        for (Word(bits), word) in columns.iter().zip(words) {
            (0..)
                .zip(bits)
                .filter(|(place, _)| word >> place & 1 == 1)
                .for_each(|(_, &bit)| self.pen.set(bit, true));
        }
    }

    /// Writes what every row has.
    fn end_row(&mut self, [a, e]: State, has_message: bool) {
        let part = &LAYOUT.hashes;
        self.set_words(&part.rounds.a, a);
        self.set_words(&part.rounds.e, e);
        self.pen.set(part.control.side, self.side);
        self.pen.set(part.control.position, self.position as u32);
        self.pen.set(part.message.is_open, self.position <= self.length);
        self.pen.set(part.message.length, self.position.min(self.length) as u32);
        if has_message {
            for (place, is_data) in part.message.is_data.into_iter().enumerate() {
                self.pen.set(is_data, self.position + place < self.length);
            }
            self.position += BYTES_IN_A_ROW;
        }
        self.pen.end_row();
    }

    /// The carries of the sum that ends a block go into the row that will hold that sum.
    fn set_carries(&mut self, before: State, result: State) {
        let sums = before.as_flattened().iter().zip(result.as_flattened());
        for (&[low, high], (&x, &y)) in LAYOUT.hashes.rounds.state_carries().as_chunks().0.iter().zip(sums) {
            self.pen.set(low, (x as u16).checked_add(y as u16).is_none());
            self.pen.set(high, x.checked_add(y).is_none());
        }
    }
}
