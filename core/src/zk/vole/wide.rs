//! Sums of products of rows, two blocks to an instruction, by Karatsuba's method.

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::row::LANES;
use crate::zk::field::Gf128;

/// A row's blocks in pairs, and then the sums of their halves.
#[derive(Clone, Copy)]
pub struct Factors([__m256i; 3]);

/// Of the low halves, of the halves' sums, and of the high halves.
#[derive(Clone, Copy)]
pub struct Products([__m256i; 3]);

impl Factors {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn new(blocks: [Gf128; LANES]) -> Self {
        let [a, b]: [__m256i; 2] = must_cast(blocks);
        Self([a, b, _mm256_xor_si256(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b))])
    }
}

impl Products {
    pub const ZERO: Self = Self(must_cast([0u128; 6]));

    /// Adds the four products of blocks in the same lane.
    #[inline]
    #[target_feature(enable = "avx2,vpclmulqdq")]
    pub fn add(&mut self, Factors(x): Factors, Factors(y): Factors) {
        let terms = [
            [_mm256_clmulepi64_epi128::<0x00>(x[0], y[0]), _mm256_clmulepi64_epi128::<0x00>(x[1], y[1])],
            [_mm256_clmulepi64_epi128::<0x00>(x[2], y[2]), _mm256_clmulepi64_epi128::<0x11>(x[2], y[2])],
            [_mm256_clmulepi64_epi128::<0x11>(x[0], y[0]), _mm256_clmulepi64_epi128::<0x11>(x[1], y[1])],
        ];
        for (sum, [first, second]) in self.0.iter_mut().zip(terms) {
            *sum = _mm256_xor_si256(*sum, _mm256_xor_si256(first, second));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2,vpclmulqdq")]
    pub fn total(self) -> Gf128 {
        let [low, folded, high] = self.0;
        let middle = _mm256_xor_si256(folded, _mm256_xor_si256(low, high));
        let [first, second]: [Gf128; 2] =
            must_cast(_mm256_xor_si256(low, times_x64(_mm256_xor_si256(middle, times_x64(high)))));
        first + second
    }
}

#[inline]
#[target_feature(enable = "avx2,vpclmulqdq")]
fn times_x64(elements: __m256i) -> __m256i {
    let overflow = _mm256_clmulepi64_epi128::<0x01>(elements, _mm256_set1_epi64x(0x87));
    _mm256_xor_si256(_mm256_bslli_epi128::<8>(elements), overflow)
}
