//! Proves the hidden split of the characters into letters.
//!
//! Each interval looks up its letter's column. Going from one interval to the next, a class's bit must change
//! exactly where one of its ranges starts or ends, so every character's column is true of it. The columns from
//! n up are zero, so the letters that a proof leaves out are those that no term can begin with.

use zeroize::Zeroizing;

use super::Circuit;
use super::side::CHAR_BITS;
use crate::calculus::{Calculus, Field, Letter, Row, Tag, TermId};
use crate::circuit::checks::{INTERVALS_SORTED, LETTERS_FIRST, RUN_END, SPARE_COLUMN_ZERO};
use crate::pattern::CharIndex;
use crate::statement::Which;
use crate::tables::{Column, Interval};
use crate::v1::backend::Backend;
use crate::v1::gadgets::assert_at_most_if;
use crate::zk::field::Gf128;
use crate::zk::{Phase, Result};

impl<B: Backend> Circuit<'_, B> {
    /// Adds the class × letter table to the memory, and returns n.
    pub(super) fn alphabet(&mut self) -> Result<B::Wire> {
        self.b.enter(Phase::Constraints);
        let placement = self.instance.sizes.placement();
        let names = |which| {
            (0..placement.shape(which).classes).map(move |class| TermId(placement.offset(which) + class))
        };
        let classes: Vec<TermId> = names(Which::Left).chain(names(Which::Right)).collect();

        // The prover chose the sizes, so the table grows only as its columns arrive.
        let mut table = Vec::new();
        let letter_count = self.columns(&mut table, classes.len())?;
        self.intervals(&classes)?;
        for (position, &name) in classes.iter().enumerate() {
            self.cells(name, table.iter().map(|column| column[position]))?;
        }
        Ok(letter_count)
    }

    fn columns(&mut self, table: &mut Vec<Zeroizing<Vec<B::Bit>>>, classes: usize) -> Result<B::Wire> {
        let mut letter_count = B::Wire::default();
        let mut before_is_used = self.b.bit(true);
        for letter in (0..self.instance.sizes.letters).map(Letter) {
            let mut column = Zeroizing::new(vec![B::Bit::default(); classes]);
            // The last column is always spare, so that n itself fits in a letter's bits.
            if letter.next().0 < self.instance.sizes.letters {
                let is_used = self.secret_bit(|witness| letter < witness.proof.alphabet.letter_count)?;
                self.assert_implies(LETTERS_FIRST, is_used, before_is_used);
                before_is_used = is_used;
                let change = Gf128::new((letter.0 ^ letter.next().0).into());
                letter_count = letter_count + self.b.scale(self.b.pack(&[is_used]), change);
                self.commit_column(&mut column, letter)?;
                for word in column.chunks(Column::WORD_BITS) {
                    self.b.assert_zero_if(SPARE_COLUMN_ZERO, self.not(is_used), self.b.pack(word));
                }
            }
            for (index, word) in column.chunks(Column::WORD_BITS).enumerate() {
                let row = self.column_row(self.number(letter.0.into()), index, word);
                self.deferred.columns.insert(self.b, row);
            }
            table.push(column);
        }
        Ok(letter_count)
    }

    fn commit_column(&mut self, column: &mut [B::Bit], letter: Letter) -> Result<()> {
        let alphabet = self.witness.map(|witness| &witness.proof.alphabet);
        let mut words = column.chunks_mut(Column::WORD_BITS).enumerate();
        words.try_for_each(|(index, word)| {
            self.b.commit(word, || alphabet.map_or(0, |known| known.word(letter, index)).into())
        })
    }

    fn column_row(&self, letter: B::Wire, index: usize, word: &[B::Bit]) -> B::Wire {
        let address = letter + self.number((index as u128) << self.layout.letter_bits);
        self.b.pack(word) + self.shifted(address, Column::WORD_BITS)
    }

    /// Intervals may be empty: padding repeats the last one.
    fn intervals(&mut self, classes: &[TermId]) -> Result<()> {
        let count = self.instance.sizes.intervals as usize;
        let known = self.witness.map_or(&[][..], |witness| &witness.proof.alphabet.intervals);
        let mut column = Zeroizing::new(vec![B::Bit::default(); classes.len()]);
        let mut column_before = column.clone();
        let mut start_before = self.public(CHAR_BITS, 0);
        // One more interval, in no class, starts after the last character.
        for position in 0..=count {
            let Interval { start, letter } =
                known.get(position).or(known.last()).copied().unwrap_or_default();
            let start = match position {
                0 => start_before,
                _ if position == count => self.public(CHAR_BITS, CharIndex::END.0),
                _ => self.secret(CHAR_BITS, |_| start.0)?,
            };
            if position > 0 {
                let always = self.b.bit(true);
                assert_at_most_if(self.b, INTERVALS_SORTED, always, &start_before, &start)?;
            }
            if position < count {
                let letter_bits = self.secret(self.layout.letter_bits, |_| letter.0)?;
                self.commit_column(&mut column, letter)?;
                for (index, word) in column.chunks(Column::WORD_BITS).enumerate() {
                    let row = self.column_row(self.b.pack(&letter_bits), index, word);
                    self.deferred.columns.read(self.b, row)?;
                }
            } else {
                column.fill(B::Bit::default());
            }
            let character = self.b.pack(&start);
            for ((&now, &before), &name) in column.iter().zip(column_before.iter()).zip(classes) {
                self.deferred.boundaries.push_right_if(now ^ before, character + self.class_key(name));
            }
            std::mem::swap(&mut column, &mut column_before);
            start_before = start;
        }
        Ok(())
    }

    /// Adds one class's cells. For the graph calculus, each also says where its run of equal cells ends.
    fn cells(&mut self, class: TermId, mut held: impl DoubleEndedIterator<Item = B::Bit>) -> Result<()> {
        let last = self.instance.sizes.letters - 1;
        let mut held_after = held.next_back().unwrap_or_default();
        let mut end_after = self.number(last.into());
        for (letter, held) in (0..last).map(Letter).rev().zip(held.rev()) {
            let mut row = self.constant_row(Row::new(Tag::Table, class, TermId::EMPTY).at_letter(letter));
            if self.instance.sizes.calculus == Calculus::Graph {
                let (changes, next) = (held ^ held_after, letter.next().0);
                let run_end = |_: &super::Arrangement| {
                    if B::peek(&[changes]) == 1 { next } else { B::peek_wire(end_after) as u32 }
                };
                let end = self.secret(self.layout.letter_bits, run_end)?;
                let end = self.b.pack(&end);
                self.b.assert_zero_if(RUN_END.at(0), changes, end + self.number(next.into()));
                self.b.assert_zero_if(RUN_END.at(1), self.not(changes), end + end_after);
                row = row + self.place(Field::Hi, end);
                (held_after, end_after) = (held, end);
            }
            self.insert(row + self.place_bits(Field::B, &[held]));
        }
        Ok(())
    }
}
