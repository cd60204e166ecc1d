//! Transposes two 128 × 128 squares at once, one in each half of a register.
//!
//! AVX-512 is no gain: it lowers Skylake's clock for the AES that follows, by more than it saves here.
#![allow(unsafe_code)]

use std::arch::x86_64::{
    __m256i, _mm256_and_si256, _mm256_set1_epi8, _mm256_setzero_si256, _mm256_slli_epi64, _mm256_srli_epi64,
    _mm256_unpackhi_epi8, _mm256_unpacklo_epi8, _mm256_xor_si256,
};

use bytemuck::{must_cast, must_cast_mut, must_cast_ref};

use crate::zk::field::Gf128;
use crate::zk::vole::columns::{COLUMNS, Tile};
use crate::zk::vole::simd::has_avx2;

/// Returns false, having done nothing, if the CPU lacks AVX2.
pub fn transpose(tiles: &mut [Tile]) -> bool {
    let supported = has_avx2();
    if supported {
        // SAFETY: the CPU has AVX2, which is all that the function needs.
        unsafe { transpose_tiles(tiles) };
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

#[target_feature(enable = "avx2")]
fn transpose_tiles(tiles: &mut [Tile]) {
    let mut staged = [[[_mm256_setzero_si256(); 16]; 8]; 2];
    for tile in tiles {
        // First transpose the bits within each 8 × 8 patch.
        for (band, columns) in must_cast_ref::<_, [[[__m256i; 2]; 8]; 16]>(tile).iter().enumerate() {
            for (pair, staged) in staged.iter_mut().enumerate() {
                let mut patch = [_mm256_setzero_si256(); 8];
                for (register, column) in patch.iter_mut().zip(columns) {
                    *register = column[pair];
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
        let pairs: &mut [[[Gf128; COLUMNS]; 2]; 2] = must_cast_mut(tile);
        for ([first, second], staged) in pairs.iter_mut().zip(&staged) {
            for (offset, bytes) in staged.iter().enumerate() {
                let rows = shuffle(shuffle(shuffle(shuffle(*bytes))));
                unrolled!(|band| {
                    let row = 8 * band + offset;
                    [first[row], second[row]] = must_cast::<_, [Gf128; 2]>(rows[band]);
                });
            }
        }
    }
    staged.as_flattened_mut().fill([_mm256_setzero_si256(); 16]);
    zeroize::optimization_barrier(&staged);
}

#[inline]
#[target_feature(enable = "avx2")]
fn exchange_bits<const DISTANCE: i32>(patch: &mut [__m256i; 8], mask: i8) {
    let distance = DISTANCE as usize;
    for pair in 0..4 {
        let upper = pair / distance * 2 * distance + pair % distance;
        let lower = upper + distance;
        let unequal = _mm256_xor_si256(_mm256_srli_epi64::<DISTANCE>(patch[upper]), patch[lower]);
        let difference = _mm256_and_si256(unequal, _mm256_set1_epi8(mask));
        patch[lower] = _mm256_xor_si256(patch[lower], difference);
        patch[upper] = _mm256_xor_si256(patch[upper], _mm256_slli_epi64::<DISTANCE>(difference));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn shuffle(input: [__m256i; 16]) -> [__m256i; 16] {
    unrolled!(|index| {
        let (first, second) = (input[index / 2], input[index / 2 + 8]);
        [_mm256_unpacklo_epi8(first, second), _mm256_unpackhi_epi8(first, second)][index % 2]
    })
}
