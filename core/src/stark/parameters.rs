//! The numbers that fix the proof system. `docs/security.md` derives the security that they give.

use p3_field::extension::QuinticTrinomialExtensionField;

use crate::air::{Table, Val};

/// The field of the challenges, which has about 2^155 elements.
pub(super) type Ext = QuinticTrinomialExtensionField<Val>;

/// How many elements of [`Val`] make one of [`Ext`].
pub(super) const EXT: usize = 5;

/// A column is masked with as many random values as it has rows, and fewer would not cover what the queries reveal.
pub(crate) const MIN_HEIGHT: usize = 1 << 8;
pub(crate) const MAX_HEIGHT: usize = 1 << 20;

/// A codeword is four times as long as its polynomial.
pub(super) const LOG_BLOWUP: usize = 2;

/// Masking doubles a column's degree, so its codeword has this many values for each row of the table.
pub(super) const EXPANSION: usize = 2 << LOG_BLOWUP;

/// The random columns that Plonky3 adds to each committed matrix.
pub(super) const RANDOM_COLUMNS: usize = EXT;

/// The field elements in a Merkle leaf's salt, each of which has 30 random bits.
pub(super) const SALT: usize = 5;

pub(super) const QUERIES: usize = 108;
pub(super) const MAX_LOG_ARITY: usize = 3;
pub(super) const LOG_FINAL_LENGTH: usize = 8;

/// The bits of proof of work before each kind of challenge.
pub(super) const LOOKUP_GRINDING: usize = 16;
pub(super) const POINT_GRINDING: usize = 8;
pub(super) const BATCH_GRINDING: usize = 18;
pub(super) const FOLD_GRINDING: usize = 12;
pub(super) const QUERY_GRINDING: usize = 20;

/// Whether the tables have heights and periods that the proof system can take.
pub(super) fn admits(tables: &[Table]) -> bool {
    let fits = |table: &Table| {
        (MIN_HEIGHT..=MAX_HEIGHT).contains(&table.height)
            && table.height.is_power_of_two()
            && table.public.len() == table.air.public_columns
            && table
                .public
                .iter()
                .all(|column| column.len().is_power_of_two() && column.len() <= table.height)
    };
    !tables.is_empty() && tables.iter().all(fits)
}
