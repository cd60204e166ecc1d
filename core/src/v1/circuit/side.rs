//! Ties the first rows of the term table to the statement.
//!
//! A hidden side's rows are the very bits that are hashed, and they are checked to denote one language.

use zeroize::Zeroizing;

use super::{Circuit, KnownSide};
use crate::calculus::{Field, Row, Tag, TermId};
use crate::circuit::checks::{
    CLASS_IN_RANGE, COMMITMENT, DEAD_IS_ZERO, LIVE_FIRST, MEMBER_CLASS_LIVE, MEMBER_KIND, MEMBER_NOT_EMPTY,
    MEMBER_ONE_CHARACTER, MEMBER_ONE_RANGE, NODE_CHILD_EARLIER, NODE_HAS_ONE_CHILD, RANGE_NOT_EMPTY,
    RANGES_SORTED,
};
use crate::pattern::NodeId;
use crate::statement::{Opening, Shape, Which};
use crate::v1::backend::{Backend, Check};
use crate::v1::gadgets::sha256::assert_digest;
use crate::v1::gadgets::{Store, assert_at_most_if, assert_less_if, assert_successor_if};
use crate::zk::{Phase, Result};

const IS_CLASS: Check = Check::new("the class flag follows the node's kind");

const SALT_BITS: usize = 256;
pub(super) const CHAR_BITS: usize = Shape::CHAR_BITS as usize;

struct Node<'a, Bit> {
    kind: &'a [Bit],
    a: &'a [Bit],
    b: &'a [Bit],
}

struct Span<'a, Bit> {
    live: Bit,
    class: &'a [Bit],
    start: &'a [Bit],
    end: &'a [Bit],
}

/// The fields of an encoding's body, in the order of [`crate::statement::Encoding::to_bytes`].
struct Body<'a, Bit> {
    shape: Shape,
    root: &'a [Bit],
    nodes: &'a [Bit],
    ranges: &'a [Bit],
}

impl<'a, Bit: Copy> Body<'a, Bit> {
    fn node_width(shape: Shape) -> usize {
        (Shape::KIND_BITS + 2 * shape.node_bits()) as usize
    }

    fn range_width(shape: Shape) -> usize {
        1 + shape.class_bits() as usize + 2 * CHAR_BITS
    }

    /// The length without the zeros that fill the last byte.
    fn width(shape: Shape) -> usize {
        shape.node_bits() as usize
            + shape.rows() * Self::node_width(shape)
            + shape.ranges as usize * Self::range_width(shape)
    }

    fn new(shape: Shape, bits: &'a [Bit]) -> Self {
        let (root, rest) = bits[..Self::width(shape)].split_at(shape.node_bits() as usize);
        let (nodes, ranges) = rest.split_at(shape.rows() * Self::node_width(shape));
        Self { shape, root, nodes, ranges }
    }

    fn nodes(&self) -> impl Iterator<Item = (u32, Node<'a, Bit>)> {
        (NodeId::FIRST.0..).zip(self.nodes.chunks_exact(Self::node_width(self.shape)).map(|bits| {
            let (kind, children) = bits.split_at(Shape::KIND_BITS as usize);
            let (a, b) = children.split_at(children.len() / 2);
            Node { kind, a, b }
        }))
    }

    fn ranges(&self) -> impl Iterator<Item = Span<'a, Bit>> {
        self.ranges.chunks_exact(Self::range_width(self.shape)).map(|bits| {
            let (class, ends) = bits[1..].split_at(bits.len() - 1 - 2 * CHAR_BITS);
            let (start, end) = ends.split_at(CHAR_BITS);
            Span { live: bits[0], class, start, end }
        })
    }
}

/// How many bits of a hidden side are committed.
pub(super) fn hidden_bits(shape: Shape) -> usize {
    SALT_BITS + Body::<()>::width(shape)
}

impl<B: Backend> Circuit<'_, B> {
    /// Adds one side's nodes to the memory and its ranges to the boundaries, and returns its root.
    pub(super) fn side(&mut self, which: Which) -> Result<B::Wire> {
        let placement = self.instance.sizes.placement();
        let (shape, offset) = (placement.shape(which), placement.offset(which));
        let bits = self.salt_and_body(which, shape)?;
        let body = Body::new(shape, &bits[SALT_BITS..]);
        if let KnownSide::Hidden(digest) = self.instance.side(which) {
            self.b.enter(Phase::Hashing);
            assert_digest(self.b, COMMITMENT, &Opening::header(shape), &bits, &digest.0)?;
            self.b.enter(Phase::Constraints);
            self.check_nodes(&body)?;
            self.check_ranges(&body)?;
            if self.instance.is_one_string(which) {
                self.check_one_string(&body)?;
            }
        }

        placement.constants(which).into_iter().for_each(|row| self.insert_public(row));
        let base = Row::new(Tag::Concat, TermId(offset), TermId(offset));
        for (id, node) in body.nodes() {
            let children = self.place_bits(Field::A, node.a) + self.place_bits(Field::B, node.b);
            self.insert(
                self.constant_row(base.naming(TermId(offset + id))) + self.b.pack(node.kind) + children,
            );
        }
        for range in body.ranges() {
            let class = self.shifted(self.b.pack(range.class), CHAR_BITS) + self.class_key(TermId(offset));
            for end in [range.start, range.end] {
                self.deferred.boundaries.push_left_if(range.live, class + self.b.pack(end));
            }
        }
        Ok(self.b.pack(body.root) + self.number(offset.into()))
    }

    /// A boundary is a character's bits, then the name of the class.
    pub(super) fn class_key(&self, name: TermId) -> B::Wire {
        self.number(u128::from(name.0) << CHAR_BITS)
    }

    fn salt_and_body(&mut self, which: Which, shape: Shape) -> Result<Zeroizing<Vec<B::Bit>>> {
        let zeros = || Zeroizing::new(vec![B::Bit::default(); SALT_BITS + 8 * shape.body_bytes()]);
        if let KnownSide::Open(encoding) = self.instance.side(which) {
            let mut bits = zeros();
            let bytes = encoding.to_bytes();
            let values = bytes.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1));
            bits[SALT_BITS..].iter_mut().zip(values).for_each(|(bit, value)| *bit = self.b.bit(value));
            return Ok(bits);
        }
        let secret = |witness: &super::Arrangement| {
            [witness.salt(which).as_slice(), &witness.proof.problem.side(which).to_bytes()].concat()
        };
        let bytes = Zeroizing::new(self.witness.map(secret).unwrap_or_default());
        // The prover chose the shape, so memory is taken only as its bits arrive.
        let (mut committed, mut byte) = (Store::new(), Zeroizing::new([B::Bit::default(); 8]));
        for start in (0..hidden_bits(shape)).step_by(8) {
            let byte = &mut byte[..(hidden_bits(shape) - start).min(8)];
            self.b.commit(byte, || bytes.get(start / 8).copied().unwrap_or(0).into())?;
            byte.iter().for_each(|&bit| committed.push(bit));
        }
        let mut bits = zeros();
        bits.iter_mut().zip(committed.iter()).for_each(|(bit, committed)| *bit = committed);
        Ok(bits)
    }

    /// Pointers are only as wide as the side, and only regex kinds have a code, so neither needs a check.
    fn check_nodes(&mut self, body: &Body<B::Bit>) -> Result<()> {
        for (id, node) in body.nodes() {
            let mut is_class = [B::Bit::default()];
            self.b.commit(&mut is_class, || (B::peek(node.kind) == 3).into())?;
            let (is_class, has_one_child) = (is_class[0], node.kind[1]);
            self.b.assert_nested(IS_CLASS, node.kind[0], &[(node.kind[1], is_class)]);

            let own = self.public(node.a.len(), id);
            let (is_operator, always) = (self.not(is_class), self.b.bit(true));
            assert_less_if(self.b, NODE_CHILD_EARLIER.at(0), is_operator, node.a, &own)?;
            assert_less_if(self.b, NODE_CHILD_EARLIER.at(1), always, node.b, &own)?;
            self.b.assert_zero_if(
                CLASS_IN_RANGE,
                is_class,
                self.b.pack(&node.a[body.shape.class_bits() as usize..]),
            );
            self.b.assert_zero_if(NODE_HAS_ONE_CHILD, has_one_child, self.b.pack(node.b));
        }
        Ok(())
    }

    /// Ranges need no bound here: each end must be the start of an interval, and those stop at the last character.
    fn check_ranges(&mut self, body: &Body<B::Bit>) -> Result<()> {
        let mut before: Option<Span<B::Bit>> = None;
        for range in body.ranges() {
            let fields = Zeroizing::new([range.class, range.start, range.end].concat());
            self.b.assert_zero_if(DEAD_IS_ZERO, self.not(range.live), self.b.pack(&fields));
            assert_less_if(self.b, RANGE_NOT_EMPTY, range.live, range.start, range.end)?;
            if let Some(before) = before {
                self.assert_implies(LIVE_FIRST, range.live, before.live);
                let keys = Zeroizing::new([
                    [before.end, before.class].concat(),
                    [range.start, range.class].concat(),
                ]);
                assert_less_if(self.b, RANGES_SORTED, range.live, &keys[0], &keys[1])?;
            }
            before = Some(range);
        }
        Ok(())
    }

    /// Without this, the empty language would be a member of everything.
    fn check_one_string(&mut self, body: &Body<B::Bit>) -> Result<()> {
        let (width, always) = (body.root.len(), self.b.bit(true));
        // Live ranges come first, so the changes from each position to the next add up to the last live one.
        let mut last_class = self.public(width, 0);
        for (position, range) in (0u32..).zip(body.ranges()) {
            self.b.assert_zero_if(
                MEMBER_ONE_RANGE,
                range.live,
                self.b.pack(range.class) + self.number(position.into()),
            );
            assert_successor_if(self.b, MEMBER_ONE_CHARACTER, range.live, range.start, range.end);
            for (index, bit) in last_class.bits[..width].iter_mut().enumerate() {
                if (position ^ position.saturating_sub(1)) >> index & 1 == 1 {
                    *bit = *bit ^ range.live;
                }
            }
        }
        let any_live = body.ranges[0];
        let empty = self.public(width, NodeId::EMPTY.0);
        assert_less_if(self.b, MEMBER_NOT_EMPTY.at(0), always, &empty, body.root)?;
        for (_, node) in body.nodes() {
            // Concat is 00 and Class is 11.
            let (is_class, is_concat) = (node.kind[0], self.not(node.kind[0]));
            self.b.assert_zero(MEMBER_KIND, self.b.pack(&[node.kind[0] ^ node.kind[1]]));
            assert_less_if(self.b, MEMBER_NOT_EMPTY.at(1), is_concat, &empty, node.a)?;
            assert_less_if(self.b, MEMBER_NOT_EMPTY.at(2), is_concat, &empty, node.b)?;
            self.assert_implies(MEMBER_CLASS_LIVE.at(0), is_class, any_live);
            assert_at_most_if(self.b, MEMBER_CLASS_LIVE.at(1), is_class, node.a, &last_class)?;
        }
        Ok(())
    }
}
