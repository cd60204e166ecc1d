//! Ties the first rows of the term table to the statement.
//!
//! A hidden side's rows are the very bits that are hashed, and they are checked to denote one language.

use zeroize::Zeroizing;

use super::body::{self, Body, CHAR_BITS, Nodes, SALT_BITS};
use super::checks::{
    CLASS_IN_RANGE, COMMITMENT, DEAD_IS_ZERO, LIVE_FIRST, NODE_CHILD_EARLIER, NODE_HAS_ONE_CHILD,
    RANGE_NOT_EMPTY, RANGES_SORTED,
};
use super::{Arrangement, Circuit, Instance, KnownSide, member};
use crate::calculus::{Field, Row, Tag, TermId};
use crate::statement::{Opening, Shape, Which};
use crate::zk::parts::integers::{Order, assert_bounded, assert_ordered, comparison_cost};
use crate::zk::parts::sha256;
use crate::zk::party::Cost;
use crate::zk::wires::{Wires, runs};
use crate::zk::{Phase, Result};

const PIECE_BITS: usize = 1 << 14;

/// A boundary is a character's bits, then the name of the class.
pub fn class_key(name: TermId) -> u128 {
    u128::from(name.0) << CHAR_BITS
}

pub fn cost(instance: &Instance, which: Which) -> Cost {
    let KnownSide::Hidden(_) = instance.side(which) else { return Cost::default() };
    let shape = instance.sizes.placement().shape(which);
    let node = Cost::constraints(3 + usize::from(shape.classes < shape.nodes));
    let range = Cost::constraints(1) + comparison_cost(CHAR_BITS);
    let neighbours = Cost::constraints(1) + comparison_cost(CHAR_BITS + shape.class_bits() as usize);
    Cost::bits(SALT_BITS + body::width(shape))
        + sha256::cost(SALT_BITS / 8 + shape.body_bytes())
        + node * shape.rows() as u64
        + range * shape.ranges.into()
        + neighbours * (shape.ranges - 1).into()
        + member::cost(shape) * instance.is_one_string(which).into()
}

impl Circuit<'_> {
    /// Adds one side's nodes to the memory and its ranges to the boundaries, and returns its root.
    pub(super) fn side(&mut self, which: Which) -> Result<Wires> {
        let placement = self.instance.sizes.placement();
        let (shape, offset) = (placement.shape(which), placement.offset(which));
        let bits = self.salt_and_body(which, shape)?;
        let body = Body { shape, bits: &bits };
        if let KnownSide::Hidden(digest) = self.instance.side(which) {
            self.party.enter(Phase::Hashing);
            sha256::assert_digest(self.party, COMMITMENT, &Opening::header(shape), &bits, &digest.0)?;
            self.party.enter(Phase::Constraints);
            body.nodes().for_each(|nodes| self.check_nodes(shape, nodes));
            self.check_ranges(&body)?;
            if self.instance.is_one_string(which) {
                self.check_one_string(&body)?;
            }
        }

        self.give_public(&placement.constants(which));
        for Nodes { ids, kind, a, mut b } in body.nodes() {
            // The offset is a power of two above the side's pointers. A star or class has no second child to add it to.
            if offset > 0 {
                b.resize_with(offset.ilog2() as usize, || Wires::bit(ids.len(), false));
                b.push(!&kind[1]);
            }
            let rows = &Wires::pack(&kind) + &self.row(&[], &[(Field::A, &a), (Field::B, &b)]);
            let base = Row::new(Tag::Concat, TermId(offset), TermId::EMPTY);
            self.give_with(&rows, |lane| base.naming(TermId(offset + ids.start + lane)));
        }
        for spans in body.spans() {
            for end in [&spans.start, &spans.end] {
                let boundary = Wires::pack(end.iter().chain(&spans.class)).plus(class_key(TermId(offset)));
                self.boundaries.sides[0].push_if(spans.live.clone(), boundary);
            }
        }
        Ok(Wires::pack(&body.root()).plus(offset.into()))
    }

    fn salt_and_body(&mut self, which: Which, shape: Shape) -> Result<Wires> {
        let length = SALT_BITS + 8 * shape.body_bytes();
        let bit_of =
            |bytes: &[u8], bit: usize| bytes.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 1);
        if let KnownSide::Open(encoding) = self.instance.side(which) {
            let bytes = encoding.to_bytes();
            return Ok(Wires::bits(length, |bit| bit >= SALT_BITS && bit_of(&bytes, bit - SALT_BITS)));
        }
        let secret = |witness: &Arrangement| {
            [witness.salt(which).as_slice(), &witness.proof.problem.side(which).to_bytes()].concat()
        };
        let bytes = Zeroizing::new(self.witness.map(secret).unwrap_or_default());
        // The prover chose the shape, so memory is taken only as its bits arrive.
        let (committed, mut pieces) = (SALT_BITS + body::width(shape), Vec::new());
        for start in (0..committed).step_by(PIECE_BITS) {
            pieces.push(
                self.party
                    .commit_bit((committed - start).min(PIECE_BITS), |bit| bit_of(&bytes, start + bit))?,
            );
        }
        pieces.push(Wires::bit(length - committed, false));
        Ok(Wires::join(&pieces.iter().map(|piece| (piece, 0..piece.lanes())).collect::<Vec<_>>()))
    }

    /// Pointers are only as wide as the side, and only regex kinds have a code, so neither needs a check.
    fn check_nodes(&mut self, shape: Shape, Nodes { ids, kind, a, b }: Nodes) {
        let (is_class, has_one_child) = (&kind[0] * &kind[1], &kind[1]);
        if shape.classes < shape.nodes {
            self.party.assert_zero_if(
                CLASS_IN_RANGE,
                &is_class,
                &Wires::pack(&a[shape.class_bits() as usize..]),
            );
        }
        self.party.assert_zero_if(NODE_HAS_ONE_CHILD, has_one_child, &Wires::pack(&b));
        assert_bounded(self.party, NODE_CHILD_EARLIER.at(0), Some(!is_class), a, ids.start - 1, 1);
        assert_bounded(self.party, NODE_CHILD_EARLIER.at(1), None, b, ids.start - 1, 1);
    }

    /// Ranges need no bound here: each end must be the start of an interval, and those stop at the last character.
    fn check_ranges(&mut self, body: &Body) -> Result<()> {
        for spans in body.spans() {
            let fields = Wires::pack([&spans.class, &spans.start, &spans.end].into_iter().flatten());
            self.party.assert_zero_if(DEAD_IS_ZERO, &!&spans.live, &fields);
            assert_ordered(
                self.party,
                RANGE_NOT_EMPTY,
                Some(&spans.live),
                Order::Less,
                [&spans.start, &spans.end],
            )?;
        }
        for positions in runs(1..body.shape.ranges) {
            let (mut before, mut spans) =
                (body.spans_at(positions.start - 1..positions.end - 1), body.spans_at(positions));
            self.party.assert_zero_if(LIVE_FIRST, &spans.live, &!before.live);
            before.end.append(&mut before.class);
            spans.start.append(&mut spans.class);
            assert_ordered(
                self.party,
                RANGES_SORTED,
                Some(&spans.live),
                Order::Less,
                [&before.end, &spans.start],
            )?;
        }
        Ok(())
    }
}
