//! Shows that a hidden side is exactly one string. Without that, the empty language would be a member of everything.

use super::Circuit;
use super::body::Body;
use super::checks::{
    MEMBER_CLASS_LIVE, MEMBER_KIND, MEMBER_NOT_EMPTY, MEMBER_ONE_CHARACTER, MEMBER_ONE_RANGE,
};
use crate::pattern::NodeId;
use crate::statement::Shape;
use crate::zk::Result;
use crate::zk::parts::integers::{Order, assert_ordered, comparison_cost, public_number, successor_fault};
use crate::zk::party::Cost;
use crate::zk::wires::Wires;

pub fn cost(shape: Shape) -> Cost {
    let comparison = comparison_cost(shape.node_bits() as usize);
    Cost::constraints(2) * shape.ranges.into()
        + comparison
        + (Cost::constraints(2) + comparison * 3) * shape.rows() as u64
}

impl Circuit<'_> {
    pub(super) fn check_one_string(&mut self, body: &Body) -> Result<()> {
        let width = body.shape.node_bits() as usize;
        // Live ranges come first, so the changes from each position to the next add up to the last live one.
        let mut last_class = public_number(width, 1, |_| 0);
        for spans in body.spans() {
            let (lanes, position) = (spans.live.lanes(), |lane| spans.positions.start + lane as u32);
            let misplaced = &Wires::pack(&spans.class) + &Wires::numbers(lanes, |lane| position(lane).into());
            self.party.assert_zero_if(MEMBER_ONE_RANGE, &spans.live, &misplaced);
            self.party.assert_zero_if(
                MEMBER_ONE_CHARACTER,
                &spans.live,
                &successor_fault(&spans.start, &spans.end),
            );
            let changes =
                public_number(width, lanes, |lane| position(lane) ^ position(lane).saturating_sub(1));
            for (bit, change) in last_class.iter_mut().zip(&changes) {
                *bit = &*bit + &(change * &spans.live).total();
            }
        }
        let none_live = !body.spans_at(0..1).live;
        let empty = |lanes| public_number(width, lanes, |_| NodeId::EMPTY.0);
        assert_ordered(self.party, MEMBER_NOT_EMPTY.at(0), None, Order::Less, [&empty(1), &body.root()])?;
        for nodes in body.nodes() {
            // Concat is 00 and Class is 11.
            let (lanes, is_class, is_concat) = (nodes.ids.len(), &nodes.kind[0], !&nodes.kind[0]);
            self.party.assert_zero(MEMBER_KIND, &(is_class + &nodes.kind[1]));
            for (index, child) in [(1, &nodes.a), (2, &nodes.b)] {
                assert_ordered(
                    self.party,
                    MEMBER_NOT_EMPTY.at(index),
                    Some(&is_concat),
                    Order::Less,
                    [&empty(lanes), child],
                )?;
            }
            self.party.assert_zero_if(MEMBER_CLASS_LIVE.at(0), is_class, &none_live.repeated(lanes));
            let last_class: Vec<Wires> = last_class.iter().map(|bit| bit.repeated(lanes)).collect();
            assert_ordered(
                self.party,
                MEMBER_CLASS_LIVE.at(1),
                Some(is_class),
                Order::AtMost,
                [&nodes.a, &last_class],
            )?;
        }
        Ok(())
    }
}
