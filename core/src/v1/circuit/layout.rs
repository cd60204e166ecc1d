//! In protocol 1, a packed row ends with the id of the step that concluded it.

use std::ops::Range;

use crate::calculus::{Field, Row};
pub use crate::circuit::layout::Layout;
use crate::circuit::layout::placed;

impl Layout {
    /// The bits of `x` that letters leave unused when they share it.
    pub(super) fn spare_bits(self) -> Range<usize> {
        self.bits_of(Field::Hi).end..self.id_start()
    }

    pub(super) fn id_start(self) -> usize {
        self.row_bits()
    }

    pub(super) fn id_end(self) -> usize {
        self.id_start() + self.id_bits
    }

    pub(super) fn pack_with_id(self, row: Row, id: u32) -> u128 {
        self.pack(row) | placed(id, self.id_start()..self.id_end())
    }
}
