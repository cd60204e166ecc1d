//! Sums a run of strings into its columns.

use std::array::from_fn;
use std::ops::Range;

use crate::zk::field::Gf128;
use crate::zk::vole::columns::Tile;
use crate::zk::vole::row::{Row, bit_mask};
use crate::zk::vole::simd::vectorised;

/// Strings are summed in runs of at most 2^this, which is what the registers hold.
pub const RUN_BITS: usize = 3;

/// The columns to which a run of strings contributes.
pub struct Target<'a> {
    pub tiles: &'a mut [Tile],
    pub bits: Range<usize>,
    /// The first run overwrites the columns, and the others add to them.
    pub run: usize,
    /// Goes into the columns whose bit of Δ is set. Empty for none.
    correction: &'a [[u8; 64]],
    masks: [Gf128; RUN_BITS],
}

impl<'a> Target<'a> {
    pub fn new(
        tiles: &'a mut [Tile],
        bits: Range<usize>,
        run: usize,
        correction: &'a [u8],
        delta: Gf128,
    ) -> Self {
        let masks = from_fn(|bit| bit_mask(delta, (bits.start + bit).min(bits.end - 1)));
        Self { tiles, bits, run, correction: correction.as_chunks().0, masks }
    }

    /// Adds to each column of one tile the rows whose number has its bit set, and returns the sum of all rows.
    #[inline(always)]
    pub fn add<const RUN: usize>(&mut self, tile: usize, rows: [&Row; RUN]) -> Row {
        // Written out, because the compiler would leave loops rolled. It drops the zeros of a shorter run.
        let mut row = [Row::default(); 1 << RUN_BITS];
        for number in 0..RUN {
            row[number] = *rows[number];
        }
        let folded = [row[0] ^ row[4], row[1] ^ row[5], row[2] ^ row[6], row[3] ^ row[7]];
        let terms = [folded[1] ^ folded[3], folded[2] ^ folded[3], row[4] ^ row[5] ^ row[6] ^ row[7]];

        let columns = &mut self.tiles[tile][self.bits.start..][..RUN.ilog2() as usize];
        let correction = Row::from_bytes(self.correction.get(tile).unwrap_or(&[0; 64]));
        for (bit, column) in columns.iter_mut().enumerate() {
            *column =
                terms[bit] ^ if self.run == 0 { correction & Row::splat(self.masks[bit]) } else { *column };
        }
        terms[0] ^ folded[0] ^ folded[2]
    }

    /// Adds the run that starts at string `first`, and stores its sum as the string of the run's number.
    pub fn fold(self, strings: &mut [Row], first: usize) {
        match self.bits.len() {
            1 => self.fold_run::<2>(strings, first),
            2 => self.fold_run::<4>(strings, first),
            _ => self.fold_run::<8>(strings, first),
        }
    }

    fn fold_run<const RUN: usize>(mut self, strings: &mut [Row], first: usize) {
        let width = self.tiles.len();
        vectorised(
            #[inline(always)]
            move || {
                for tile in 0..width {
                    let rows: [_; RUN] = from_fn(|string| &strings[(first + string) * width + tile]);
                    strings[self.run * width + tile] = self.add(tile, rows);
                }
            },
        );
    }
}
