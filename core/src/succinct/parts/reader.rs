//! Reads bit fields from the bytes of a body. Their widths depend on its shape, which stays hidden.
//!
//! Between two fields, the reader holds the unread bits of the last byte that it took. To read a field, it takes the
//! fewest bytes that give it enough bits, and keeps the rest. Widths appear as powers of two, so that shifts are products.

use super::hashes::BODY_START;
use crate::air::{Builder, Column, Digits, Expr, fields, sum};
use crate::succinct::buses;
use crate::succinct::checks::{BYTES_IN_ORDER, FIELD_VALUE, FIELD_WIDTH, FILL_IS_ZERO, READS_ON};

/// The reader's state between two fields.
#[derive(Clone)]
struct Cursor {
    /// The position of the next byte in the hashed message.
    position: Expr,
    /// The unread bits.
    rest: Expr,
    /// 2 to the power of their number.
    scale: Expr,
}

/// The columns with which one field is read.
pub struct FieldColumns {
    /// For each byte that the field may need: whether it is taken, and its value.
    pub bytes: Vec<(Column, Column)>,
    /// The bits that are left unread.
    pub rest: Digits,
    /// Their number is 4 × `has_four` + log₂ `low_scale`.
    pub has_four: Column,
    pub low_scale: Column,
}

/// One field of a row.
pub struct Field {
    /// Other constraints must hold it below `bound`.
    pub value: Expr,
    /// 2 to the power of its width, which is at most 21.
    pub bound: Expr,
    /// The most bytes that it may need.
    pub most_bytes: usize,
}

pub struct Reader {
    /// The state at the start of the row.
    pub position: Column,
    pub rest: Column,
    pub scale: Column,
    pub fields: Vec<FieldColumns>,
}

impl Reader {
    /// Reads `fields` in each row. A body `starts` in one row, `goes_on` to the next row, and `ends` in its last.
    pub fn new(
        air: &mut Builder,
        side: &Expr,
        [starts, goes_on, ends]: [&Expr; 3],
        fields: &[Field],
    ) -> Self {
        let [position, rest, scale] = ["position", "rest", "scale"].map(|name| air.column(name));
        let mut cursor = Cursor { position: position.into(), rest: rest.into(), scale: scale.into() };
        let fields = (0..).zip(fields).map(|(number, field)| cursor.read(air, side, number, field)).collect();

        let carried =
            [(position, BODY_START, &cursor.position), (rest, 0, &cursor.rest), (scale, 1, &cursor.scale)];
        for (number, (column, first, after)) in (0..).zip(carried) {
            air.assert_zero(READS_ON.at(2 * number), starts * (column - first));
            air.assert_zero(READS_ON.at(2 * number + 1), goes_on * (column.next() - after));
        }
        air.assert_zero(FILL_IS_ZERO, ends * cursor.rest);
        Self { position, rest, scale, fields }
    }
}

impl Cursor {
    fn read(&mut self, air: &mut Builder, side: &Expr, number: u32, field: &Field) -> FieldColumns {
        let (width, value) = (FIELD_WIDTH.at(number), FIELD_VALUE.at(number));
        let byte = |place| {
            (
                air.flag(format_args!("takes[{number}][{place}]")),
                air.column(format_args!("byte[{number}][{place}]")),
            )
        };
        let bytes: Vec<(Column, Column)> = (0..field.most_bytes).map(byte).collect();
        for (place, &(is_taken, byte)) in (0..).zip(&bytes) {
            air.receive(buses::BYTES, is_taken, fields![side, &self.position + place, byte]);
            air.assert_zero(value, is_taken.not() * byte);
        }
        bytes.windows(2).for_each(|pair| air.assert_zero(BYTES_IN_ORDER, pair[1].0 * pair[0].0.not()));
        let places = || (0..).map(|place| 1 << (8 * place)).zip(&bytes);
        let taken_scale = sum(places().map(|(unit, &(is_taken, _))| is_taken * (255 * unit))) + 1;
        let taken = sum(places().map(|(unit, &(_, byte))| byte * unit));

        let rest = air.digits(&format!("rest[{number}]"), 8);
        let has_four = air.flag(format_args!("has_four[{number}]"));
        let low_scale = air.column(format_args!("low_scale[{number}]"));
        air.assert_zero(width, (low_scale - 1) * (low_scale - 2) * (low_scale - 4) * (low_scale - 8));
        let scale = low_scale * (has_four * 15 + 1);

        // Both sides of the first equation are powers of two. Those of the second are then below 2^30, so that it holds
        // of integers, and the field is the low bits of what was read.
        air.assert_zero(width, &self.scale * taken_scale - &field.bound * &scale);
        air.assert_zero(value, &self.rest + &self.scale * taken - &field.value - &field.bound * rest.value());
        let position = &self.position + sum(bytes.iter().map(|&(is_taken, _)| is_taken));
        *self = Self { position, rest: rest.value(), scale };
        FieldColumns { bytes, rest, has_four, low_scale }
    }
}
