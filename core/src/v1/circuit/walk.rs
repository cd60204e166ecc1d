//! The linear-time instructions: the paper's `checkReverse`, and its scan of a string beside its extension.
//!
//! The memory is addressed by content, so a chain of δ nodes can be read from the inside out, in step with its
//! string. That needs no reversal, and so no stored heights. Every walk takes as many turns as the longest string.

use super::Circuit;
use crate::calculus::{Field, Row, Tag};
use crate::circuit::checks::{ARRIVES, CONTINUES, NO_RESTART, STRING_CONTINUES, STRING_ENDS};
use crate::v1::backend::Backend;
use crate::zk::Result;

/// One of the two things that can be walked beside a string: δ nodes, or another string.
#[derive(Clone, Copy)]
struct Lane<B: Backend> {
    active: B::Bit,
    at: B::Wire,
}

impl<B: Backend> Circuit<'_, B> {
    /// Commits a string x and two pointers a and b, and returns them. If `is_chain`, b is δ(x, a). If
    /// `is_prefix`, string a is x followed by string b. At most one of the two is set.
    pub(super) fn walk(&mut self, is_chain: B::Bit, is_prefix: B::Bit, known: Row) -> Result<[B::Wire; 3]> {
        let ends @ [string, from, to] =
            [self.pointer(known[Field::X])?, self.pointer(known[Field::A])?, self.pointer(known[Field::B])?];
        let known_rows = self.witness.map(|witness| witness.walk(known)).unwrap_or_default();
        let mut rest = string;
        let mut lanes = [is_chain, is_prefix].map(|active| Lane::<B> { active, at: from });
        for turn in 0..self.instance.sizes.string_length as usize {
            let rows = known_rows.get(turn);
            let (letter_row, beside_row) = rows.copied().unwrap_or_default();
            let mut active = [B::Bit::default(); 2];
            for (bit, tag) in active.iter_mut().zip([Tag::Chain, Tag::Prefix]) {
                *bit = self.secret_bit(|_| rows.is_some() && known.tag == tag)?;
            }
            self.end_lanes(&lanes, active, rest, to);

            let letter = self.letter(letter_row)?;
            let letter = self.place_bits(Field::Lo, &letter);
            let going = active[0] ^ active[1];
            let (own, tail) = self.read_link(self.tag_if(going, Tag::String) + letter, letter_row)?;
            self.b.assert_zero_if(STRING_CONTINUES, going, own + rest);
            rest = tail;

            let tag = self.tag_if(active[0], Tag::Derive) + self.tag_if(active[1], Tag::String);
            let (outer, inner) = self.read_link(tag + letter, beside_row)?;
            for (index, (entered, left)) in [(inner, outer), (outer, inner)].into_iter().enumerate() {
                self.assert_implies(NO_RESTART, active[index], lanes[index].active);
                self.b.assert_zero_if(CONTINUES.at(index as u32), active[index], entered + lanes[index].at);
                lanes[index] = Lane { active: active[index], at: left };
            }
        }
        self.end_lanes(&lanes, [B::Bit::default(); 2], rest, to);
        Ok(ends)
    }

    /// A lane that is no longer active must have used up the string, and arrived.
    fn end_lanes(&mut self, lanes: &[Lane<B>; 2], active: [B::Bit; 2], rest: B::Wire, to: B::Wire) {
        for (index, (lane, active)) in (0..).zip(lanes.iter().zip(active)) {
            self.b.assert_zero_if(STRING_ENDS.at(index), lane.active ^ active, rest);
            self.b.assert_zero_if(ARRIVES.at(index), lane.active ^ active, lane.at + to);
        }
    }

    /// Reads a row with this tag and letter, and returns its own address and the one it points to.
    fn read_link(&mut self, tag_and_letter: B::Wire, known: Row) -> Result<(B::Wire, B::Wire)> {
        let (own, next) = (self.pointer(known[Field::X])?, self.pointer(known[Field::A])?);
        let row = tag_and_letter + self.place(Field::X, own) + self.place(Field::A, next);
        self.deferred.facts.read(self.b, row)?;
        Ok((own, next))
    }

    fn pointer(&mut self, known: u32) -> Result<B::Wire> {
        let bits = self.secret(self.layout.pointer_bits, |_| known)?;
        Ok(self.b.pack(&bits))
    }
}
