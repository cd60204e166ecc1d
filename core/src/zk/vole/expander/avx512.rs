//! Expands a whole group of sixteen seeds at once. Each seed's row has a register, so a column is written only once.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::aes_ni::{ROUNDS, Schedule};
use crate::zk::field::Gf128;
use crate::zk::vole::columns::{COLUMNS, Tile};
use crate::zk::vole::row::Row;
use crate::zk::vole::simd::{has_row_crypto, prefetch};

pub const DEPTH: usize = 4;
const SEEDS: usize = 1 << DEPTH;

/// A group's columns.
pub struct Columns<'a> {
    pub tiles: &'a mut [Tile],
    pub first: usize,
    /// Goes into the columns whose mask is set. Empty for none.
    pub correction: &'a [u8],
    pub masks: [Gf128; DEPTH],
}

/// Writes the columns, and the sum of all strings. `inputs` are the first counter and the nonce. Returns false, having
/// done nothing, if the CPU lacks AVX-512 or VAES.
pub fn expand(schedules: &[Schedule], inputs: [Gf128; 2], columns: Columns, sums: &mut [Row]) -> bool {
    let supported = has_row_crypto();
    if supported {
        // SAFETY: the CPU has both features that the function needs.
        unsafe { expand_group(schedules, must_cast(inputs), columns, sums) };
    }
    supported
}

#[target_feature(enable = "avx512f,vaes")]
fn expand_group(schedules: &[Schedule], [counter, nonce]: [__m128i; 2], columns: Columns, sums: &mut [Row]) {
    let Columns { tiles, first, correction, masks } = columns;
    let (nonce, masks) = (_mm512_broadcast_i32x4(nonce), masks.map(Row::splat));
    let mut counters =
        _mm512_add_epi64(_mm512_broadcast_i32x4(counter), _mm512_set_epi64(0, 3, 0, 2, 0, 1, 0, 0));
    for (index, (tile, sum)) in tiles.iter_mut().zip(sums).enumerate() {
        // A group's rows lie a tile apart, which is too far for the CPU to see the next group's coming.
        tile[(first + DEPTH) % COLUMNS..].iter().take(DEPTH).for_each(prefetch);
        // Otherwise the compiler copies all round keys to the stack, where they are not wiped.
        let keys = std::hint::black_box(schedules.first_chunk().expect("a group has its seeds"));
        let mut rows = encrypt(keys, _mm512_xor_si512(nonce, counters));
        counters = _mm512_add_epi64(counters, _mm512_set_epi64(0, 4, 0, 4, 0, 4, 0, 4));

        let correction: __m512i = must_cast(*correction.as_chunks::<64>().0.get(index).unwrap_or(&[0; 64]));
        // The upper half of the rows makes the highest bit's column, and is then folded onto the lower half.
        macro_rules! fold {
            ($($bit:literal)*) => {$(
                let mut column = _mm512_and_si512(correction, must_cast(masks[$bit]));
                for row in 0..1 << $bit {
                    column = _mm512_xor_si512(column, rows[(1 << $bit) + row]);
                    rows[row] = _mm512_xor_si512(rows[row], rows[(1 << $bit) + row]);
                }
                tile[first + $bit] = must_cast(column);
            )*};
        }
        fold!(3 2 1 0);
        *sum = must_cast(rows[0]);
    }
}

#[inline]
#[target_feature(enable = "avx512f,vaes")]
fn encrypt(keys: &[Schedule; SEEDS], input: __m512i) -> [__m512i; SEEDS] {
    let mut rows = [input; SEEDS];
    macro_rules! round {
        ($instruction:ident, $round:expr) => {
            for seed in 0..SEEDS {
                rows[seed] = $instruction(rows[seed], _mm512_broadcast_i32x4(keys[seed][$round]));
            }
        };
    }
    round!(_mm512_xor_si512, 0);
    // Unrolled, the rounds would be reordered to run on one seed at a time.
    #[expect(clippy::needless_range_loop, reason = "it indexes each seed's keys")]
    for round in 1..std::hint::black_box(ROUNDS).min(ROUNDS) {
        round!(_mm512_aesenc_epi128, round);
    }
    round!(_mm512_aesenclast_epi128, ROUNDS);
    rows
}
