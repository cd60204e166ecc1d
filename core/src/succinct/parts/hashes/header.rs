//! The first block of a commitment: a fixed label, and then the shape, which goes to the body's reader.

use super::rounds::Words;
use super::word::{halves_of, number};
use super::{BLOCK_BYTES, BYTES_IN_A_ROW, Control, ROUNDS_IN_A_ROW};
use crate::air::{Builder, Expr, fields, sum};
use crate::statement::{Opening, Shape};
use crate::succinct::buses;
use crate::succinct::checks::{LABEL, SHAPE_FORM};

const SALT_BYTES: usize = 32;
pub const SALT_ROWS: usize = SALT_BYTES / BYTES_IN_A_ROW;
/// The position of the body in the hashed message.
pub const BODY_START: u32 = (BLOCK_BYTES + SALT_BYTES) as u32;
/// The words before the shape.
const LABEL_WORDS: usize = BLOCK_BYTES / 4 - 3;

/// The reader has room for fields of these widths. A pattern within the default limits has no more nodes or ranges.
pub const LARGEST_SHAPE: Shape = Shape { nodes: 1 << 20, classes: 1 << 15, ranges: 1 << 20 };

pub fn check(air: &mut Builder, control: &Control, words: &Words) {
    check_label(air, control, words);

    let has_shape = control.in_header * control.ends_message();
    let exponents =
        |Shape { nodes, classes, ranges }| [nodes, classes, ranges].map(|size| size.ilog2() as usize);
    let (least, most) = (exponents(Shape::SMALLEST), exponents(LARGEST_SHAPE));
    let [nodes, classes, ranges] = std::array::from_fn(|size| {
        // The sizes are little-endian, and SHA-256's words are not.
        let word = words[LABEL_WORDS % ROUNDS_IN_A_ROW + size].bits();
        let bits: Vec<Expr> = (0..4).flat_map(|byte| word.byte_bits(byte)).cloned().collect();
        air.assert_zero(SHAPE_FORM, &has_shape * (sum(&bits) - 1));
        air.assert_zero(SHAPE_FORM.at(1), &has_shape * (sum(&bits[least[size]..=most[size]]) - 1));
        bits[..=most[size]].to_vec()
    });
    // A class is named by its side's offset plus its number, so a class too many would have a name of the other side.
    for (number, larger) in [(2, &nodes), (3, &ranges)] {
        let is_exceeded =
            sum(classes.iter().enumerate().map(|(exponent, bit)| bit * sum(&larger[..exponent])));
        air.assert_zero(SHAPE_FORM.at(number), &has_shape * is_exceeded);
    }
    air.send(
        buses::SHAPES,
        has_shape,
        fields![control.side, number(&nodes), number(&classes), number(&ranges)],
    );
}

fn check_label(air: &mut Builder, control: &Control, words: &Words) {
    let header = Opening::header(Shape::SMALLEST);
    let label: Vec<u32> =
        header.as_chunks().0[..LABEL_WORDS].iter().copied().map(u32::from_be_bytes).collect();
    for (place, word) in words.iter().enumerate() {
        for (half, found) in word.bits().halves().into_iter().enumerate() {
            let expected = label.iter().skip(place).step_by(ROUNDS_IN_A_ROW).zip(&control.stages[1..]);
            let error = sum(expected.map(|(&word, &stage)| stage * (&found - halves_of(word)[half])));
            air.assert_zero(LABEL, control.in_header * error);
        }
    }
}
