//! The column hash with three carry-less multiplications for a block, by Karatsuba's method.
#![allow(unsafe_code)]

use std::arch::x86_64::{__m128i, _mm_blend_epi32, _mm_clmulepi64_si128, _mm_setzero_si128, _mm_xor_si128};
use std::array::from_fn;

use bytemuck::{bytes_of, must_cast, must_cast_ref, pod_read_unaligned};

use crate::zk::field::Gf128;
use crate::zk::vole::columns::{COLUMNS, Tile};
use crate::zk::vole::row::LANES;
use crate::zk::vole::simd::{has_avx2, has_wide_crypto};
use crate::zk::vole::wide::{Factors, Products};

/// Returns false, having done nothing, if the CPU lacks AVX2 or CLMUL.
pub fn add_weighted(sums: &mut [Gf128; COLUMNS], weights: &[[Gf128; LANES]], tiles: &[Tile]) -> bool {
    if has_wide_crypto() {
        // SAFETY: the CPU has both features that the function needs.
        unsafe { wide_karatsuba(sums, weights, tiles) };
        return true;
    }
    let supported = has_avx2() && is_x86_feature_detected!("pclmulqdq");
    if supported {
        // SAFETY: the CPU has both features that the function needs.
        unsafe { karatsuba(sums, weights, tiles) };
    }
    supported
}

#[target_feature(enable = "avx2,vpclmulqdq")]
fn wide_karatsuba(sums: &mut [Gf128; COLUMNS], weights: &[[Gf128; LANES]], tiles: &[Tile]) {
    let mut products = [Products::ZERO; COLUMNS];
    for (tile, &weights) in tiles.iter().zip(weights) {
        let weights = Factors::new(weights);
        for (products, &row) in products.iter_mut().zip(tile) {
            products.add(Factors::new(must_cast(row)), weights);
        }
    }
    for (sum, products) in sums.iter_mut().zip(&mut products) {
        *sum += std::mem::replace(products, Products::ZERO).total();
    }
    zeroize::optimization_barrier(&products);
}

#[target_feature(enable = "avx2,pclmulqdq")]
fn karatsuba(sums: &mut [Gf128; COLUMNS], weights: &[[Gf128; LANES]], tiles: &[Tile]) {
    let mut parts = [[_mm_setzero_si128(); 3]; COLUMNS];
    for (tile, weights) in tiles.iter().zip(weights) {
        let weights: [[__m128i; 2]; 2] = must_cast(*weights);
        let folded_weights = weights.each_ref().map(|pair| fold_halves(pair));
        for (parts, row) in parts.iter_mut().zip(tile) {
            let pairs: &[[__m128i; 2]; 2] = must_cast_ref(row);
            let mut sums = *parts;
            for ((pair, weights), folded_weights) in pairs.iter().zip(weights).zip(folded_weights) {
                let folded = fold_halves(pair);
                let first = [
                    _mm_clmulepi64_si128::<0x00>(pair[0], weights[0]),
                    _mm_clmulepi64_si128::<0x00>(folded, folded_weights),
                    _mm_clmulepi64_si128::<0x11>(pair[0], weights[0]),
                ];
                let second = [
                    _mm_clmulepi64_si128::<0x00>(pair[1], weights[1]),
                    _mm_clmulepi64_si128::<0x11>(folded, folded_weights),
                    _mm_clmulepi64_si128::<0x11>(pair[1], weights[1]),
                ];
                sums = from_fn(|part| _mm_xor_si128(sums[part], _mm_xor_si128(first[part], second[part])));
            }
            *parts = sums;
        }
    }
    let x64 = Gf128::new(1 << 64);
    for (sum, parts) in sums.iter_mut().zip(&mut parts) {
        let [low, folded, high]: [Gf128; 3] = must_cast(std::mem::replace(parts, [_mm_setzero_si128(); 3]));
        *sum += low + (low + folded + high) * x64 + high * Gf128::new(0x87);
    }
    zeroize::optimization_barrier(&parts);
}

/// The sum of each block's halves. A load from between the blocks spares the port that multiplies a shuffle.
#[inline]
#[target_feature(enable = "avx2")]
fn fold_halves(pair: &[__m128i; 2]) -> __m128i {
    _mm_xor_si128(_mm_blend_epi32::<0b1100>(pair[0], pair[1]), pod_read_unaligned(&bytes_of(pair)[8..24]))
}
