//! The terms that each claim's proof adds to those of its sides. The first is the union of the sides.

use super::assert_small;
use super::segments::Segments;
use crate::air::{Builder, Column, fields, sum};
use crate::calculus::{Calculus, Tag};
use crate::succinct::buses;
use crate::succinct::checks::{
    ONE_KIND, TERM_CHILD_EARLIER, TERM_HAS_ONE_CHILD, TERMS_COUNTED, UNION_OF_SIDES,
};

pub struct Terms {
    /// One for each claim.
    pub segments: Segments,
    pub claim: Column,
    pub id: Column,
    /// A flag for each kind of term.
    pub kinds: Vec<(Tag, Column)>,
    pub children: [Column; 2],
}

impl Terms {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("terms");
        let segments = Segments::new(air);
        let (claim, id) = (segments.constant(air, "claim"), air.column("id"));
        let kinds: Vec<(Tag, Column)> =
            Calculus::Graph.term_tags().iter().map(|&tag| (tag, air.flag(format_args!("{tag:?}")))).collect();
        let children @ [a, b] = [air.column("a"), air.column("b")];
        let is = |wanted: Tag| sum(kinds.iter().filter(|&&(tag, _)| tag == wanted).map(|&(_, flag)| flag));
        let (head, live) = (segments.head, &segments.live());

        air.receive(buses::FIRST_TERMS, head, fields![claim, id, a, b]);
        air.assert_zero(UNION_OF_SIDES.at(1), head * is(Tag::Union).not());
        air.assert_zero(TERMS_COUNTED, segments.goes_on() * (id.next() - id - 1));

        air.assert_zero(ONE_KIND, sum(kinds.iter().map(|&(_, flag)| flag)) - live);
        air.assert_zero(TERM_HAS_ONE_CHILD, is(Tag::Star) * b);
        for (number, child) in (0..).zip(children) {
            assert_small(air, TERM_CHILD_EARLIER.at(number), live, id - 1 - child);
            assert_small(air, TERM_CHILD_EARLIER.at(2 + number), live, child);
        }
        let tag = sum(kinds.iter().map(|&(tag, flag)| flag * tag as u32));
        air.offer(buses::FACTS, live, buses::term_fact(claim, tag, [id, a, b].map(Into::into)));
        Self { segments, claim, id, kinds, children }
    }
}
