//! The paper's ConsistencyCheck: the terms and strings that a proof adds point only to earlier ones.

use super::{Circuit, Number};
use crate::calculus::{Calculus, Field, Row, Tag};
use crate::circuit::checks::{NO_LETTER, ONE_KIND, TAIL_EARLIER, TERM_CHILD_EARLIER, TERM_HAS_ONE_CHILD};
use crate::v1::backend::{Backend, Check};
use crate::v1::gadgets::{assert_less_if, commit_one_hot};
use crate::zk::Result;

impl<B: Backend> Circuit<'_, B> {
    pub(super) fn derived_terms(&mut self) -> Result<()> {
        let sizes = &self.instance.sizes;
        let tags = sizes.calculus.term_tags();
        let mut kinds = vec![B::Bit::default(); tags.len()];
        for id in sizes.placement().union().0 + 1..sizes.terms {
            let known = self.witness.and_then(|witness| witness.proof.terms.get(id as usize).copied());
            let term = known.unwrap_or(Row { tag: Tag::Union, ..Row::default() });
            commit_one_hot(self.b, ONE_KIND, &mut kinds, || {
                tags.iter().position(|&tag| tag == term.tag).map_or(0, |at| 1 << at)
            })?;
            let a = self.pointer_below(TERM_CHILD_EARLIER.at(0), id, term[Field::A])?;
            let b = self.pointer_below(TERM_CHILD_EARLIER.at(1), id, term[Field::B])?;

            let mut row = self.constant_row(Row::default().with(Field::X, id))
                + self.place(Field::A, a)
                + self.place(Field::B, b);
            let (mut is_unary, mut is_derivative) = (B::Bit::default(), B::Bit::default());
            for (&tag, &kind) in tags.iter().zip(&kinds) {
                row = row + self.tag_if(kind, tag);
                is_unary = if matches!(tag, Tag::Union | Tag::Concat) { is_unary } else { is_unary ^ kind };
                is_derivative = if tag == Tag::Derive { kind } else { is_derivative };
            }
            self.b.assert_zero_if(TERM_HAS_ONE_CHILD, is_unary, b);
            if sizes.calculus == Calculus::Paper {
                let letter = self.letter(term)?;
                self.b.assert_zero_if(NO_LETTER, self.not(is_derivative), self.b.pack(&letter));
                row = row + self.place_bits(Field::Lo, &letter);
            }
            self.insert(row);
        }
        Ok(())
    }

    /// Row 0 is the empty string, and has no entry.
    pub(super) fn strings(&mut self) -> Result<()> {
        for id in 1..self.instance.sizes.strings {
            let string = self
                .witness
                .and_then(|witness| witness.proof.strings.get(id as usize).copied())
                .unwrap_or_default();
            let tail = self.pointer_below(TAIL_EARLIER, id, string[Field::A])?;
            let letter = self.letter(string)?;
            let row = self.constant_row(Row { tag: Tag::String, ..Row::default() }.with(Field::X, id));
            self.insert(row + self.place(Field::A, tail) + self.place_bits(Field::Lo, &letter));
        }
        Ok(())
    }

    pub(super) fn letter(&mut self, row: Row) -> Result<Number<B::Bit>> {
        self.secret(self.layout.letter_bits, |_| row[Field::Lo])
    }

    fn pointer_below(&mut self, check: Check, bound: u32, value: u32) -> Result<B::Wire> {
        let width = self.layout.pointer_bits;
        let (pointer, bound, always) =
            (self.secret(width, |_| value)?, self.public(width, bound), self.b.bit(true));
        assert_less_if(self.b, check, always, &pointer, &bound)?;
        Ok(self.b.pack(&pointer))
    }
}
