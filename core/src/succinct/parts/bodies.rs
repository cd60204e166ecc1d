//! The committed body of each side: a row for its root, then one for each node, then one for each range.
//!
//! Every row reads three fields from the hashed bytes, checks that they denote one language, and passes them on as
//! terms or as the boundaries of classes.
//!
//! | Row | First field | `a` | `b` |
//! |---|---|---|---|
//! | root | | the root | |
//! | node | its kind | its first child, or its class | its second child |
//! | range | whether it is live, then its class | its start | its end |

use super::assert_small;
use super::reader::{Field, Reader};
use crate::air::{Builder, Column, Digits, Expr, fields, sum};
use crate::calculus::{Tag, TermId};
use crate::pattern::NodeId;
use crate::statement::Shape;
use crate::succinct::buses::{self, term_fact};
use crate::succinct::checks::*;

/// The columns that say what a row is and what it holds.
pub struct Items {
    pub is_root: Column,
    pub is_node: Column,
    pub is_range: Column,
    pub claim: Column,
    pub is_right: Column,
    /// The side's first id among its claim's terms.
    pub offset: Column,
    /// The side's nodes, classes and ranges.
    pub shape: [Column; 3],
    /// A node's id. The root's row has the number before the first node's, and the ranges count on from the last node's.
    pub index: Column,
    /// The first field is `low_bit` + 2 × `high_bits`.
    pub low_bit: Column,
    pub high_bits: Column,
    pub a: Digits,
    pub b: Digits,
    /// The row is the first live range of its class.
    pub starts_class: Column,
}

pub struct Bodies {
    pub items: Items,
    pub reader: Reader,
}

impl Bodies {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("bodies");
        let items = Items {
            is_root: air.flag("is_root"),
            is_node: air.flag("is_node"),
            is_range: air.flag("is_range"),
            claim: air.column("claim"),
            is_right: air.flag("is_right"),
            offset: air.column("offset"),
            shape: ["nodes", "classes", "ranges"].map(|name| air.column(name)),
            index: air.column("index"),
            low_bit: air.flag("low_bit"),
            high_bits: air.column("high_bits"),
            a: air.digits("a", Shape::CHAR_BITS),
            b: air.digits("b", Shape::CHAR_BITS),
            starts_class: air.flag("starts_class"),
        };
        items.keep_order(air);
        let reader = items.read(air);
        let is_live_range = air.define("is_live_range", items.is_range * items.low_bit);
        items.check_meaning(air, is_live_range);
        items.give_terms(air);
        items.give_ranges(air, is_live_range);
        Self { items, reader }
    }
}

impl Items {
    fn live(&self) -> Expr {
        self.is_root + self.is_node + self.is_range
    }

    fn goes_on(&self) -> Expr {
        self.is_node.next() + self.is_range.next()
    }

    fn ends(&self) -> Expr {
        self.is_range * self.is_range.next().not()
    }

    fn side(&self) -> Expr {
        self.claim * 2 + self.is_right
    }

    /// A body can stop only after its last range, and its index rises until then. So it has a root, and no row too many.
    fn keep_order(&self, air: &mut Builder) {
        let Self { is_root, is_node, is_range, index, shape: [nodes, classes, ranges], .. } = *self;
        air.assert_flag(BODY_ORDER, self.live());
        air.assert_zero(
            BODY_ORDER.at(1),
            is_node.next() + is_range.next() * is_range.not() - is_root - is_node,
        );
        air.assert_zero(BODY_ORDER.at(2), is_range.next() * (is_root + is_node) * (index + 1 - nodes));
        air.assert_zero(BODY_ORDER.at(3), self.ends() * (index + 1 - nodes - ranges));

        air.receive(buses::SHAPES, is_root, fields![self.side(), nodes, classes, ranges]);
        air.assert_zero(SAME_BODY, is_root * (index + 1 - NodeId::FIRST.0));
        air.assert_zero(SAME_BODY.at(1), self.goes_on() * (index.next() - index - 1));
        for (number, column) in (2..).zip([self.claim, self.is_right, self.offset, nodes, classes, ranges]) {
            air.assert_zero(SAME_BODY.at(number), self.goes_on() * (column.next() - column));
        }
    }

    fn read(&self, air: &mut Builder) -> Reader {
        let Self { is_root, is_node, is_range, shape: [nodes, classes, _], .. } = *self;
        // A field that a row does not have is read with no bits, so its bound is 1.
        let bound = |of_root: Expr, of_node: Expr, of_range: Expr| {
            is_root * (of_root - 1) + is_node * (of_node - 1) + is_range * (of_range - 1) + 1
        };
        let (kinds, characters) = (Expr::from(1 << Shape::KIND_BITS), Expr::from(1 << Shape::CHAR_BITS));
        let first = Field {
            value: self.low_bit + self.high_bits * 2,
            bound: bound(1.into(), kinds, classes * 2),
            most_bytes: 2,
        };
        assert_small(air, FIELD_FITS, self.live(), self.high_bits);
        assert_small(air, FIELD_FITS.at(1), self.live(), &first.bound - 1 - &first.value);
        let [a, b] = [(&self.a, nodes.into()), (&self.b, 1.into())].map(|(digits, of_root)| Field {
            value: digits.value(),
            bound: bound(of_root, nodes.into(), characters.clone()),
            most_bytes: 3,
        });
        let reader =
            Reader::new(air, &self.side(), [&is_root.into(), &self.goes_on(), &self.ends()], &[first, a, b]);
        // Otherwise an idle row could swallow bytes that a hashed message has after its body.
        let taken = reader.fields.iter().flat_map(|field| &field.bytes).map(|&(is_taken, _)| is_taken);
        air.assert_zero(IDLE_READER, self.live().not() * sum(taken));
        reader
    }

    /// The rules of [`Encoding::check_meaning`](crate::statement::Encoding::check_meaning). They also hold `a` and `b`
    /// below their bounds, as the reader needs.
    fn check_meaning(&self, air: &mut Builder, is_live_range: Column) {
        let Self { is_root, is_node, is_range, index, high_bits: class, shape: [nodes, classes, _], .. } =
            *self;
        let (a, b) = (self.a.value(), self.b.value());
        let is_class = air.define("is_class", is_node * self.low_bit * self.high_bits);
        let gaps = [
            (ROOT_IN_SIDE, is_root.into(), nodes - 1 - &a),
            (NODE_CHILD_EARLIER, is_node - is_class, index - 1 - &a),
            (CLASS_IN_RANGE, is_class.into(), classes - 1 - &a),
            (RANGE_NOT_EMPTY, is_live_range.into(), &b - 1 - &a),
        ];
        air.assert_bits("first_gap", Shape::CHAR_BITS, &gaps);
        air.assert_zero(ROOT_IN_SIDE.at(1), is_root * &b);
        air.assert_zero(NODE_HAS_ONE_CHILD, is_node * self.high_bits * &b);

        let is_padding = is_range - is_live_range;
        air.assert_zero(LIVE_FIRST, &is_padding * is_live_range.next());
        air.assert_zero(DEAD_IS_ZERO, is_padding * (class + &a + &b));

        let keeps_class = is_live_range - self.starts_class;
        air.assert_flag(SAME_CLASS, &keeps_class);
        air.assert_zero(SAME_CLASS.at(1), keeps_class.next() * is_live_range.not());
        air.assert_zero(SAME_CLASS.at(2), keeps_class.next() * (class.next() - class));
        let gaps = [
            (NODE_CHILD_EARLIER.at(1), is_node.into(), index - 1 - &b),
            (RANGES_SORTED, keeps_class.next(), a.next() - 1 - &b),
            (RANGES_SORTED.at(1), is_live_range * self.starts_class.next(), class.next() - 1 - class),
        ];
        air.assert_bits("second_gap", Shape::CHAR_BITS, &gaps);
    }

    fn give_terms(&self, air: &mut Builder) {
        let Self { is_root, claim, offset, low_bit, high_bits, .. } = *self;
        let a = offset + self.a.value();
        air.send(buses::SIDES, is_root, fields![claim, self.is_right, offset, self.shape[0], &a]);
        // The side's own names for ∅ and ε. For the side that comes first, these are the true facts ∅·∅ ≡ ∅ and ε·ε ≡ ε.
        for TermId(constant) in [TermId::EMPTY, TermId::BLANK] {
            let term = [offset + constant, constant.into(), constant.into()];
            air.offer(buses::FACTS, is_root, term_fact(claim, Tag::Concat as u32, term));
        }
        // The tags of the four kinds of node are in the order of their codes. Only the first two have a second child.
        let tag = low_bit + high_bits * 2 + Tag::Concat as u32;
        let term = [offset + self.index, a, high_bits.not() * offset + self.b.value()];
        air.offer(buses::FACTS, self.is_node, term_fact(claim, tag, term));
    }

    fn give_ranges(&self, air: &mut Builder, is_live_range: Column) {
        let class = self.offset + self.high_bits;
        air.send(buses::CLASSES, self.starts_class, fields![self.claim, &class]);
        air.send(buses::BOUNDARIES, is_live_range, fields![self.claim, &class, self.a.value()]);
        air.receive(buses::BOUNDARIES, is_live_range, fields![self.claim, &class, self.b.value()]);
    }
}
