//! The rows of a committed body, read from its bytes as the constraints read them.

use super::{ClaimId, Pen};
use crate::air::Column;
use crate::pattern::NodeId;
use crate::statement::{Shape, Which};
use crate::succinct::layout::LAYOUT;
use crate::succinct::parts::hashes::BODY_START;
use crate::tables::Problem;

/// The reader's state between two fields.
struct Cursor<'a> {
    bytes: std::slice::Iter<'a, u8>,
    position: u32,
    /// The bits of the last byte that are not read yet, and their number.
    rest: u32,
    rest_bits: u32,
}

impl<'a> Cursor<'a> {
    fn new(body: &'a [u8]) -> Self {
        Self { bytes: body.iter(), position: BODY_START, rest: 0, rest_bits: 0 }
    }

    /// Reads a row's three fields, and writes down how.
    fn read(&mut self, pen: &mut Pen, widths: [u32; 3]) -> [u32; 3] {
        let reader = &LAYOUT.bodies.reader;
        pen.set(reader.position, self.position);
        pen.set(reader.rest, self.rest);
        pen.set(reader.scale, 1u32 << self.rest_bits);
        std::array::from_fn(|field| {
            let (columns, width) = (&reader.fields[field], widths[field]);
            for &(is_taken, column) in &columns.bytes {
                if self.rest_bits < width {
                    let byte = self.bytes.next().copied().unwrap_or_default();
                    pen.set(is_taken, true);
                    pen.set(column, byte);
                    self.rest |= u32::from(byte) << self.rest_bits;
                    (self.position, self.rest_bits) = (self.position + 1, self.rest_bits + 8);
                }
            }
            let value = self.rest & ((1 << width) - 1);
            (self.rest, self.rest_bits) = (self.rest >> width, self.rest_bits - width);
            pen.set_digits(&columns.rest, self.rest);
            pen.set(columns.has_four, self.rest_bits >= 4);
            pen.set(columns.low_scale, 1u32 << (self.rest_bits % 4));
            value
        })
    }
}

pub fn write(mut pen: Pen, claim: ClaimId, which: Which, problem: &Problem, body: &[u8]) {
    let (part, side, mut cursor) = (&LAYOUT.bodies.items, problem.side(which), Cursor::new(body));
    let shape = side.shape;
    let (node_bits, offset) = (shape.node_bits(), problem.placement().offset(which));
    let rows_of = |kind: Column, count: usize, widths| std::iter::repeat_n((kind, widths), count);
    let rows = rows_of(part.is_root, 1, [0, node_bits, 0])
        .chain(rows_of(part.is_node, side.rows.len(), [Shape::KIND_BITS, node_bits, node_bits]))
        .chain(rows_of(
            part.is_range,
            side.ranges.len(),
            [1 + shape.class_bits(), Shape::CHAR_BITS, Shape::CHAR_BITS],
        ));
    let mut last_class = None;
    for (index, (kind, widths)) in (NodeId::FIRST.0 - 1..).zip(rows) {
        let [first, a, b] = cursor.read(&mut pen, widths);
        pen.set(kind, true);
        pen.set(part.claim, claim.0);
        pen.set(part.is_right, which == Which::Right);
        pen.set(part.offset, offset);
        for (column, size) in part.shape.into_iter().zip([shape.nodes, shape.classes, shape.ranges]) {
            pen.set(column, size);
        }
        pen.set(part.index, index);
        pen.set(part.low_bit, first & 1);
        pen.set(part.high_bits, first >> 1);
        pen.set_digits(&part.a, a);
        pen.set_digits(&part.b, b);
        let class = (kind == part.is_range && first & 1 == 1).then_some(first >> 1);
        pen.set(part.starts_class, class.is_some() && class != last_class);
        last_class = class;
        pen.end_row();
    }
}

/// The reader runs in every row. In an idle one it reads three fields of no bits.
pub fn write_idle(mut pen: Pen, height: usize) {
    while *pen.row < height {
        Cursor::new(&[]).read(&mut pen, [0; 3]);
        pen.end_row();
    }
}
