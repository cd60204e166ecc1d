//! Transposes several 128 × 128 squares at once, one in each 128 bits of a register.
//!
//! AVX-512 is used only beside VAES. On Skylake, which has none, it lowers the clock for the AES that follows by more
//! than it saves here.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{Zeroable, must_cast, must_cast_mut, must_cast_ref};

use crate::zk::field::Gf128;
use crate::zk::vole::columns::{COLUMNS, Tile};
use crate::zk::vole::row::LANES;
use crate::zk::vole::simd::{has_avx2, has_row_crypto};

/// Returns false, having done nothing, if the CPU lacks AVX2.
pub fn transpose(tiles: &mut [Tile]) -> bool {
    let supported = has_avx2();
    if supported {
        let kernel = if has_row_crypto() { avx512::transpose_tiles } else { avx2::transpose_tiles };
        // SAFETY: the CPU has AVX2, and the other kernel is chosen only if it has AVX-512BW. Neither needs more.
        unsafe { kernel(tiles) };
    }
    supported
}

/// An array of 16 values. The compiler would leave a loop rolled, and its operands in memory.
macro_rules! unrolled {
    (|$index:ident| $value:expr) => {
        unrolled!($index, $value, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident, $value:expr, $($number:literal)*) => {
        [$({
            let $index: usize = $number;
            $value
        }),*]
    };
}

macro_rules! kernel {
    ($name:ident: $feature:literal, $vector:ty, $xor:ident, $and:ident, $splat:ident, $left:ident, $right:ident, $low:ident, $high:ident) => {
        mod $name {
            use super::*;

            /// The squares in a register, and the registers in a row.
            const SQUARES: usize = size_of::<$vector>() / Gf128::BYTES;
            const PARTS: usize = LANES / SQUARES;

            #[target_feature(enable = $feature)]
            pub fn transpose_tiles(tiles: &mut [Tile]) {
                let mut staged = [[[<$vector>::zeroed(); 16]; 8]; PARTS];
                for tile in tiles {
                    // First transpose the bits within each 8 × 8 patch.
                    let bands: &[[[$vector; PARTS]; 8]; 16] = must_cast_ref(tile);
                    for (band, columns) in bands.iter().enumerate() {
                        for (part, staged) in staged.iter_mut().enumerate() {
                            let mut patch = [<$vector>::zeroed(); 8];
                            for (register, column) in patch.iter_mut().zip(columns) {
                                *register = column[part];
                            }
                            exchange_bits::<4>(&mut patch, 0x0f);
                            exchange_bits::<2>(&mut patch, 0x33);
                            exchange_bits::<1>(&mut patch, 0x55);
                            for (bytes, register) in staged.iter_mut().zip(patch) {
                                bytes[band] = register;
                            }
                        }
                    }
                    // Then the patches: four perfect shuffles transpose 16 × 16 bytes.
                    let parts: &mut [[[Gf128; COLUMNS]; SQUARES]; PARTS] = must_cast_mut(tile);
                    for (squares, staged) in parts.iter_mut().zip(&staged) {
                        for (offset, bytes) in staged.iter().enumerate() {
                            let rows = shuffle(shuffle(shuffle(shuffle(*bytes))));
                            unrolled!(|band| {
                                let row: [Gf128; SQUARES] = must_cast(rows[band]);
                                for square in 0..SQUARES {
                                    squares[square][8 * band + offset] = row[square];
                                }
                            });
                        }
                    }
                }
                staged.as_flattened_mut().fill([<$vector>::zeroed(); 16]);
                zeroize::optimization_barrier(&staged);
            }

            #[inline]
            #[target_feature(enable = $feature)]
            fn exchange_bits<const DISTANCE: usize>(patch: &mut [$vector; 8], mask: i8) {
                let by = _mm_set_epi64x(0, DISTANCE as i64);
                for pair in 0..4 {
                    let upper = pair / DISTANCE * 2 * DISTANCE + pair % DISTANCE;
                    let lower = upper + DISTANCE;
                    let difference = $and($xor($right(patch[upper], by), patch[lower]), $splat(mask));
                    patch[lower] = $xor(patch[lower], difference);
                    patch[upper] = $xor(patch[upper], $left(difference, by));
                }
            }

            #[inline]
            #[target_feature(enable = $feature)]
            fn shuffle(input: [$vector; 16]) -> [$vector; 16] {
                unrolled!(|index| {
                    let (first, second) = (input[index / 2], input[index / 2 + 8]);
                    [$low(first, second), $high(first, second)][index % 2]
                })
            }
        }
    };
}

kernel!(avx2: "avx2", __m256i, _mm256_xor_si256, _mm256_and_si256, _mm256_set1_epi8, _mm256_sll_epi64,
    _mm256_srl_epi64, _mm256_unpacklo_epi8, _mm256_unpackhi_epi8);
kernel!(avx512: "avx512bw", __m512i, _mm512_xor_si512, _mm512_and_si512, _mm512_set1_epi8, _mm512_sll_epi64,
    _mm512_srl_epi64, _mm512_unpacklo_epi8, _mm512_unpackhi_epi8);
