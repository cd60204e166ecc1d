//! Where each field lies in a packed row. Every width is the least that the public sizes allow.
//!
//! From the least significant bit: tag, a, b, x, a letter. No row of the graph calculus has both an `x` and letters,
//! so there `lo` and `hi` share the bits of `x`. The paper's calculus has no `hi`.

use std::ops::Range;

use super::Sizes;
use crate::calculus::{Calculus, Field, Row, Tag};
use crate::tables::Column;

#[derive(Clone, Copy)]
pub struct Layout {
    /// A pointer into the term table, whose size is a power of two, cannot be out of range.
    pub pointer_bits: usize,
    pub letter_bits: usize,
    /// Of a step's id.
    pub id_bits: usize,
    word_index_bits: usize,
    calculus: Calculus,
}

pub fn bits_to_hold(largest: u64) -> usize {
    (u64::BITS - largest.leading_zeros()) as usize
}

impl Layout {
    pub fn of(sizes: &Sizes) -> Self {
        Self {
            pointer_bits: sizes.terms.ilog2() as usize,
            letter_bits: sizes.letters.ilog2() as usize,
            id_bits: bits_to_hold(sizes.step_total()),
            word_index_bits: bits_to_hold(sizes.column_words() as u64),
            calculus: sizes.calculus,
        }
    }

    pub fn bits_of(self, field: Field) -> Range<usize> {
        let (pointer, letter) = (self.pointer_bits, self.letter_bits);
        let x = Tag::BITS + 2 * pointer;
        let (start, width) = match (field, self.calculus) {
            (Field::A, _) => (Tag::BITS, pointer),
            (Field::B, _) => (Tag::BITS + pointer, pointer),
            (Field::X, Calculus::Graph) => (x, pointer.max(2 * letter)),
            (Field::Lo, Calculus::Graph) => (x, letter),
            (Field::Hi, Calculus::Graph) => (x + letter, letter),
            (Field::X, Calculus::Paper) => (x, pointer),
            (Field::Lo, Calculus::Paper) => (x + pointer, letter),
            (Field::Hi, Calculus::Paper) => (x + pointer + letter, 0),
        };
        start..start + width
    }

    pub fn row_bits(self) -> usize {
        self.bits_of(Field::X).end.max(self.bits_of(Field::Lo).end)
    }

    /// A row of the second memory: one word of a column, its letter, and its position in the column.
    pub fn column_row_bits(self) -> usize {
        Column::WORD_BITS + self.letter_bits + self.word_index_bits
    }

    /// Each field is cut to its width.
    pub fn pack(self, row: Row) -> u128 {
        Field::ALL
            .into_iter()
            .fold(row.tag as u128, |packed, field| packed | placed(row[field], self.bits_of(field)))
    }
}

/// `value`, cut to these bits and moved to them.
pub fn placed(value: u32, bits: Range<usize>) -> u128 {
    (u128::from(value) & ((1 << bits.len()) - 1)) << bits.start
}
