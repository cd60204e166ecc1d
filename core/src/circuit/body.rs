//! The fields of an encoding's body, in the order of [`crate::statement::Encoding::to_bytes`], with a node or a range
//! in each lane.

use std::ops::Range;

use crate::pattern::NodeId;
use crate::statement::Shape;
use crate::zk::wires::{Wires, runs};

pub const SALT_BITS: usize = 256;
pub const CHAR_BITS: usize = Shape::CHAR_BITS as usize;

pub struct Nodes {
    pub ids: Range<u32>,
    pub kind: Vec<Wires>,
    pub a: Vec<Wires>,
    pub b: Vec<Wires>,
}

pub struct Spans {
    pub positions: Range<u32>,
    pub live: Wires,
    pub class: Vec<Wires>,
    pub start: Vec<Wires>,
    pub end: Vec<Wires>,
}

pub fn node_width(shape: Shape) -> usize {
    (Shape::KIND_BITS + 2 * shape.node_bits()) as usize
}

pub fn range_width(shape: Shape) -> usize {
    1 + shape.class_bits() as usize + 2 * CHAR_BITS
}

/// The length without the salt, and without the zeros that fill the last byte.
pub fn width(shape: Shape) -> usize {
    shape.node_bits() as usize + shape.rows() * node_width(shape) + shape.ranges as usize * range_width(shape)
}

pub struct Body<'a> {
    pub shape: Shape,
    /// A lane for each bit of the salt and the body.
    pub bits: &'a Wires,
}

impl Body<'_> {
    /// The fields of some records that lie end to end from `start`.
    fn records<const N: usize>(
        &self,
        start: usize,
        records: Range<u32>,
        widths: [usize; N],
    ) -> [Vec<Wires>; N] {
        let stride: usize = widths.iter().sum();
        let mut positions = SALT_BITS + start + records.start as usize * stride..;
        widths.map(|width| {
            positions.by_ref().take(width).map(|at| self.bits.strided(at, stride, records.len())).collect()
        })
    }

    pub fn root(&self) -> Vec<Wires> {
        let [root] = self.records(0, 0..1, [self.shape.node_bits() as usize]);
        root
    }

    pub fn nodes(&self) -> impl Iterator<Item = Nodes> {
        let (first, pointer) = (NodeId::FIRST.0, self.shape.node_bits() as usize);
        runs(first..self.shape.nodes).map(move |ids| {
            let [kind, a, b] = self.records(
                pointer,
                ids.start - first..ids.end - first,
                [Shape::KIND_BITS as usize, pointer, pointer],
            );
            Nodes { ids, kind, a, b }
        })
    }

    pub fn spans_at(&self, positions: Range<u32>) -> Spans {
        let start = self.shape.node_bits() as usize + self.shape.rows() * node_width(self.shape);
        let widths = [1, self.shape.class_bits() as usize, CHAR_BITS, CHAR_BITS];
        let [mut live, class, start, end] = self.records(start, positions.clone(), widths);
        Spans { positions, live: live.swap_remove(0), class, start, end }
    }

    pub fn spans(&self) -> impl Iterator<Item = Spans> {
        runs(0..self.shape.ranges).map(|positions| self.spans_at(positions))
    }
}
