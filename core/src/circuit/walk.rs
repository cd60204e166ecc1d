//! The linear-time instructions: the paper's `checkReverse`, and its scan of a string beside its extension.
//!
//! The memory is addressed by content, so a chain of δ nodes can be read from the inside out, in step with its
//! string. That needs no reversal, and so no stored heights. Every walk takes as many turns as the longest string.

use super::checks::{ARRIVES, CONTINUES, NO_RESTART, STRING_CONTINUES, STRING_ENDS, WALKS_ON_ROWS};
use super::layout::Layout;
use super::{Circuit, Sizes};
use crate::calculus::{Field, Row, Tag};
use crate::zk::Result;
use crate::zk::parts::memory::Read;
use crate::zk::party::Cost;
use crate::zk::wires::Wires;

/// What can be walked beside a string: δ nodes, or another string.
const KINDS: [Tag; 2] = [Tag::Chain, Tag::Prefix];

pub fn cost(sizes: &Sizes, layout: Layout, read: Cost) -> Cost {
    let turn = Cost::bits(2 + layout.letter_bits + 4 * layout.pointer_bits) + Cost::constraints(9) + read * 2;
    turn * sizes.string_length.into() + Cost::constraints(4)
}

impl Circuit<'_> {
    /// For a string x and pointers a and b: if the first kind is active, b is δ(x, a); if the second, string a is x
    /// followed by string b. At most one is. The rows that show it are added to `reads`.
    pub(super) fn walk(
        &mut self,
        mut active: [Wires; 2],
        [mut rest, from, to]: [Wires; 3],
        claims: &[Row],
        reads: &mut Vec<Read>,
    ) -> Result<()> {
        let lanes = rest.lanes();
        let known: Vec<Vec<(Row, Row)>> =
            self.witness.iter().flat_map(|witness| claims.iter().map(|&claim| witness.walk(claim))).collect();
        let mut at = [from.clone(), from];
        for turn in 0..self.instance.sizes.string_length as usize {
            let rows = |lane: usize| known[lane].get(turn).copied().unwrap_or_default();
            let mut goes_on = |kind| {
                self.party
                    .commit_bit(lanes, |lane| turn < known[lane].len() && claims[lane].tag == KINDS[kind])
            };
            let next = [goes_on(0)?, goes_on(1)?];
            for kind in 0..2 {
                self.party.assert_zero_if(NO_RESTART, &next[kind], &!&active[kind]);
                self.assert_arrived(kind, &(&active[kind] + &next[kind]), &rest, &(&at[kind] + &to));
            }
            active = next;

            let letter = self.commit_field(Field::Lo, lanes, |lane| rows(lane).0)?;
            let going = &active[0] + &active[1];
            let [own, tail] =
                self.read_link(&[(&going, Tag::String)], &letter, |lane| rows(lane).0, reads)?;
            self.party.assert_zero_if(STRING_CONTINUES, &going, &(&own + &rest));
            rest = tail;

            let tags = [(&active[0], Tag::Derive), (&active[1], Tag::String)];
            let [outer, inner] = self.read_link(&tags, &letter, |lane| rows(lane).1, reads)?;
            for (kind, entered) in [&inner, &outer].into_iter().enumerate() {
                self.party.assert_zero_if(CONTINUES.at(kind as u32), &active[kind], &(entered + &at[kind]));
            }
            at = [outer, inner];
        }
        (0..2).for_each(|kind| self.assert_arrived(kind, &active[kind], &rest, &(&at[kind] + &to)));
        Ok(())
    }

    /// A walk that stops must have used up the string, and arrived.
    fn assert_arrived(&mut self, kind: usize, stops: &Wires, rest: &Wires, distance: &Wires) {
        self.party.assert_zero_if(STRING_ENDS.at(kind as u32), stops, rest);
        self.party.assert_zero_if(ARRIVES.at(kind as u32), stops, distance);
    }

    /// Reads a row with this letter, and the tag whose bit is set. Returns its own address and the one it points to.
    fn read_link(
        &mut self,
        tags: &[(&Wires, Tag)],
        letter: &[Wires],
        known: impl Fn(usize) -> Row,
        reads: &mut Vec<Read>,
    ) -> Result<[Wires; 2]> {
        let lanes = letter[0].lanes();
        let (own, next) =
            (self.commit_field(Field::X, lanes, &known)?, self.commit_field(Field::A, lanes, &known)?);
        let row = self.row(tags, &[(Field::Lo, letter), (Field::X, &own), (Field::A, &next)]);
        reads.push(Read { row, order: WALKS_ON_ROWS, is_late: None });
        Ok([Wires::pack(&own), Wires::pack(&next)])
    }
}
