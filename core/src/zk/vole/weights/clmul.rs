//! The weighted runs in AVX's encoding. The field's own multiplier uses SSE's, which is slow next to wide registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{must_cast, must_cast_ref};

use super::{RUN, RUN_ROWS, RUNS};
use crate::zk::field::Gf128;
use crate::zk::tally;
use crate::zk::vole::row::{LANES, Row};
use crate::zk::vole::simd::{has_avx2, has_wide_crypto};
use crate::zk::vole::wide::{Factors, Products};

/// Proof that this CPU has AVX2 and CLMUL.
pub struct Clmul(());

impl Clmul {
    pub fn detect() -> Option<Self> {
        (has_avx2() && is_x86_feature_detected!("pclmulqdq")).then_some(Self(()))
    }

    pub fn weigh_runs(
        self,
        weights: &[Gf128; RUN],
        leaves: &mut [Row],
        sums: &mut [Gf128; RUNS],
        then: impl FnMut(usize, &mut Row),
    ) {
        tally::products(leaves.len() * LANES);
        if has_wide_crypto() {
            // SAFETY: the CPU has both features that the function needs.
            return unsafe { weigh_wide_runs(must_cast_ref(weights), leaves, sums, then) };
        }
        // SAFETY: `self` exists only if the CPU has both features that the function needs.
        unsafe { weigh_runs(must_cast_ref(weights), leaves, sums, then) }
    }
}

#[target_feature(enable = "avx2,vpclmulqdq")]
fn weigh_wide_runs(
    weights: &[[Gf128; LANES]; RUN_ROWS],
    leaves: &mut [Row],
    sums: &mut [Gf128; RUNS],
    mut then: impl FnMut(usize, &mut Row),
) {
    let weights = weights.map(|weights| Factors::new(weights));
    for (run, (sum, rows)) in sums.iter_mut().zip(leaves.as_chunks_mut::<RUN_ROWS>().0).enumerate() {
        let mut products = Products::ZERO;
        for (offset, (row, &weights)) in rows.iter_mut().zip(&weights).enumerate() {
            products.add(Factors::new(must_cast(*row)), weights);
            then(run * RUN_ROWS + offset, row);
        }
        *sum = products.total();
    }
}

#[target_feature(enable = "avx2,pclmulqdq")]
fn weigh_runs(
    weights: &[[__m128i; LANES]; RUN_ROWS],
    leaves: &mut [Row],
    sums: &mut [Gf128; RUNS],
    mut then: impl FnMut(usize, &mut Row),
) {
    for (run, (sum, rows)) in sums.iter_mut().zip(leaves.as_chunks_mut::<RUN_ROWS>().0).enumerate() {
        let [mut low, mut middle, mut high] = [_mm_setzero_si128(); 3];
        for (offset, (row, weights)) in rows.iter_mut().zip(weights).enumerate() {
            for (&leaf, &weight) in must_cast_ref::<_, [__m128i; LANES]>(row).iter().zip(weights) {
                low = _mm_xor_si128(low, _mm_clmulepi64_si128::<0x00>(leaf, weight));
                middle = _mm_xor_si128(middle, _mm_clmulepi64_si128::<0x01>(leaf, weight));
                middle = _mm_xor_si128(middle, _mm_clmulepi64_si128::<0x10>(leaf, weight));
                high = _mm_xor_si128(high, _mm_clmulepi64_si128::<0x11>(leaf, weight));
            }
            then(run * RUN_ROWS + offset, row);
        }
        *sum = must_cast(_mm_xor_si128(low, times_x64(_mm_xor_si128(middle, times_x64(high)))));
    }
}

#[inline]
#[target_feature(enable = "avx2,pclmulqdq")]
fn times_x64(element: __m128i) -> __m128i {
    _mm_xor_si128(
        _mm_slli_si128::<8>(element),
        _mm_clmulepi64_si128::<0x01>(element, _mm_set_epi64x(0, 0x87)),
    )
}
