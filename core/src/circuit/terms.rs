//! The rows that a proof adds to the term and string tables. Each points only to earlier ones, so each term
//! denotes a language and each string ends.

use std::ops::Range;

use super::checks::{NO_LETTER, ONE_KIND, TAIL_EARLIER, TERM_CHILD_EARLIER, TERM_HAS_ONE_CHILD};
use super::layout::Layout;
use super::{Circuit, Sizes};
use crate::calculus::{Calculus, Field, Row, Tag};
use crate::zk::parts::integers::{assert_bounded, commit_one_hot, one_hot_cost};
use crate::zk::party::Cost;
use crate::zk::wires::{Wires, runs};
use crate::zk::{Check, Result};

fn derived(sizes: &Sizes) -> Range<u32> {
    sizes.placement().union().0 + 1..sizes.terms
}

pub fn cost(sizes: &Sizes, layout: Layout) -> Cost {
    let (pointer, letter) =
        (Cost::bits(layout.pointer_bits) + Cost::constraints(1), Cost::bits(layout.letter_bits));
    let of_a_derivative = (letter + Cost::constraints(1)) * (sizes.calculus == Calculus::Paper).into();
    let term =
        one_hot_cost(sizes.calculus.term_tags().len()) + pointer * 2 + Cost::constraints(1) + of_a_derivative;
    term * derived(sizes).len() as u64 + (pointer + letter) * sizes.strings.saturating_sub(1).into()
}

impl Circuit<'_> {
    pub(super) fn derived_terms(&mut self) -> Result<()> {
        let sizes = &self.instance.sizes;
        let (tags, table) =
            (sizes.calculus.term_tags(), self.witness.map_or(&[][..], |witness| &witness.proof.terms));
        for ids in runs(derived(sizes)) {
            let padding = Row { tag: Tag::Union, ..Row::default() };
            let term = |lane: usize| table.get(ids.start as usize + lane).copied().unwrap_or(padding);
            let kind = |lane| tags.iter().position(|&tag| tag == term(lane).tag).map_or(0, |at| 1 << at);
            let kinds = commit_one_hot(self.party, ONE_KIND, tags.len(), ids.len(), kind)?;
            let kinds: Vec<(&Wires, Tag)> = kinds.iter().zip(tags.iter().copied()).collect();
            let is_one_of = |applies: fn(Tag) -> bool| {
                Wires::sum(
                    &kinds.iter().filter(|(_, tag)| applies(*tag)).map(|(bit, _)| *bit).collect::<Vec<_>>(),
                )
            };

            let a = self.commit_earlier(TERM_CHILD_EARLIER.at(0), Field::A, &ids, term)?;
            let b = self.commit_earlier(TERM_CHILD_EARLIER.at(1), Field::B, &ids, term)?;
            let is_unary = is_one_of(|tag| !matches!(tag, Tag::Union | Tag::Concat));
            self.party.assert_zero_if(TERM_HAS_ONE_CHILD, &is_unary, &Wires::pack(&b));
            let mut letter = Vec::new();
            if sizes.calculus == Calculus::Paper {
                letter = self.commit_field(Field::Lo, ids.len(), term)?;
                self.party.assert_zero_if(
                    NO_LETTER,
                    &is_one_of(|tag| tag != Tag::Derive),
                    &Wires::pack(&letter),
                );
            }
            let rows = self.row(&kinds, &[(Field::A, &a), (Field::B, &b), (Field::Lo, &letter)]);
            self.give_with(&rows, |lane| Row::default().with(Field::X, ids.start + lane));
        }
        Ok(())
    }

    /// Row 0 is the empty string, and has no entry.
    pub(super) fn strings(&mut self) -> Result<()> {
        let table = self.witness.map_or(&[][..], |witness| &witness.proof.strings);
        for ids in runs(1..self.instance.sizes.strings) {
            let string = |lane: usize| table.get(ids.start as usize + lane).copied().unwrap_or_default();
            let tail = self.commit_earlier(TAIL_EARLIER, Field::A, &ids, string)?;
            let letter = self.commit_field(Field::Lo, ids.len(), string)?;
            let rows = self.row(&[], &[(Field::A, &tail), (Field::Lo, &letter)]);
            self.give_with(&rows, |lane| {
                Row { tag: Tag::String, ..Row::default() }.with(Field::X, ids.start + lane)
            });
        }
        Ok(())
    }

    fn commit_earlier(
        &mut self,
        check: Check,
        field: Field,
        ids: &Range<u32>,
        known: impl Fn(usize) -> Row,
    ) -> Result<Vec<Wires>> {
        let pointer = self.commit_field(field, ids.len(), known)?;
        assert_bounded(self.party, check, None, pointer.clone(), ids.start - 1, 1);
        Ok(pointer)
    }
}
