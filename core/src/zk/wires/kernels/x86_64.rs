//! AVX2 and AVX-512 vectors, with PCLMULQDQ or VPCLMULQDQ.
//!
//! A value of one of the types here shows that the CPU has the instructions that its methods use. Only
//! [`Level::run`] makes one, and there is a level only for features that were detected.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::{Kernel, Products, Simd};
use crate::zk::field::Gf128;

macro_rules! intrinsic {
    ($call:expr) => {
        // SAFETY: `self` exists only if the CPU has the instructions, which touch no memory.
        unsafe { $call }
    };
}

macro_rules! simd {
    ($name:ident: $vector:ty, $lanes:literal, $xor:ident, $and:ident, $set:ident, $left:ident, $right:ident, $up:ident, $down:ident) => {
        #[derive(Clone, Copy)]
        struct $name;

        impl Simd for $name {
            type Vector = $vector;

            #[inline(always)]
            fn splat(self, element: Gf128) -> $vector {
                must_cast([element; $lanes])
            }

            #[inline(always)]
            fn xor(self, a: $vector, b: $vector) -> $vector {
                intrinsic!($xor(a, b))
            }

            #[inline(always)]
            fn and(self, a: $vector, b: $vector) -> $vector {
                intrinsic!($and(a, b))
            }

            #[inline(always)]
            fn shift_left(self, a: $vector, by: u32) -> $vector {
                intrinsic!($left(a, $set(by.into())))
            }

            #[inline(always)]
            fn shift_right(self, a: $vector, by: u32) -> $vector {
                intrinsic!($right(a, $set(by.into())))
            }

            #[inline(always)]
            fn low_to_high(self, a: $vector) -> $vector {
                intrinsic!($up::<8>(a))
            }

            #[inline(always)]
            fn high_to_low(self, a: $vector) -> $vector {
                intrinsic!($down::<8>(a))
            }
        }
    };
}

simd!(Xmm: __m128i, 1, _mm_xor_si128, _mm_and_si128, _mm_set1_epi64x, _mm_sllv_epi64, _mm_srlv_epi64,
    _mm_slli_si128, _mm_srli_si128);
simd!(Ymm: __m256i, 2, _mm256_xor_si256, _mm256_and_si256, _mm256_set1_epi64x, _mm256_sllv_epi64,
    _mm256_srlv_epi64, _mm256_bslli_epi128, _mm256_bsrli_epi128);
simd!(Zmm: __m512i, 4, _mm512_xor_si512, _mm512_and_si512, _mm512_set1_epi64, _mm512_sllv_epi64,
    _mm512_srlv_epi64, _mm512_bslli_epi128, _mm512_bsrli_epi128);

/// The carry-less product of one word of each element of `a` and of `b`.
trait Clmul: Simd {
    fn clmul<const WORDS: i32>(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

impl Clmul for Xmm {
    #[inline(always)]
    fn clmul<const WORDS: i32>(self, a: __m128i, b: __m128i) -> __m128i {
        intrinsic!(_mm_clmulepi64_si128::<WORDS>(a, b))
    }
}

macro_rules! wide_clmul {
    ($name:ident: $vector:ty, $lanes:literal, $clmul:ident) => {
        impl Clmul for $name {
            #[inline(always)]
            fn clmul<const WORDS: i32>(self, a: $vector, b: $vector) -> $vector {
                #[cfg(test)]
                if !is_x86_feature_detected!("vpclmulqdq") {
                    let [a, b] = [a, b].map(must_cast::<_, [__m128i; $lanes]>);
                    return must_cast::<[_; $lanes], _>(std::array::from_fn(|i| {
                        Xmm.clmul::<WORDS>(a[i], b[i])
                    }));
                }
                intrinsic!($clmul::<WORDS>(a, b))
            }
        }
    };
}

wide_clmul!(Ymm: __m256i, 2, _mm256_clmulepi64_epi128);
wide_clmul!(Zmm: __m512i, 4, _mm512_clmulepi64_epi128);

#[inline(always)]
fn times_x64<S: Clmul>(s: S, a: S::Vector) -> S::Vector {
    s.xor(s.low_to_high(a), s.clmul::<0x01>(a, s.splat(Gf128::new(0x87))))
}

impl<S: Clmul> Products for S {
    /// The coefficients of 1, x^64 and x^128.
    type Wide = [S::Vector; 3];

    #[inline(always)]
    fn wide(self, a: S::Vector, b: S::Vector) -> Self::Wide {
        let middle = self.xor(self.clmul::<0x01>(a, b), self.clmul::<0x10>(a, b));
        [self.clmul::<0x00>(a, b), middle, self.clmul::<0x11>(a, b)]
    }

    #[inline(always)]
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
        [self.xor(a[0], b[0]), self.xor(a[1], b[1]), self.xor(a[2], b[2])]
    }

    #[inline(always)]
    fn reduce(self, [low, middle, high]: Self::Wide) -> S::Vector {
        self.xor(low, times_x64(self, self.xor(middle, times_x64(self, high))))
    }
}

macro_rules! levels {
    ($($kind:ident: $name:literal, [$($feature:tt),*] $(+ $wide:tt)?, $adding:ident * $many:literal, $multiplying:ident * $some:literal;)*) => {
        #[derive(Clone, Copy)]
        enum Kind {
            $($kind,)*
        }

        impl Level {
            /// Slowest first. With `emulated`, a test also gets those whose wide multiplication this CPU lacks.
            pub fn available(emulated: bool) -> impl Iterator<Item = Self> {
                let supported = [$((
                    $(is_x86_feature_detected!($feature))&&* $(&& (cfg!(test) && emulated || is_x86_feature_detected!($wide)))?
                ).then_some(Self(Kind::$kind))),*];
                supported.into_iter().flatten()
            }

            pub fn name(self) -> &'static str {
                match self.0 {
                    $(Kind::$kind => $name,)*
                }
            }

            #[inline(always)]
            pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
                match self.0 {
                    $(Kind::$kind => {
                        $(#[target_feature(enable = $feature)])*
                        $(#[cfg_attr(not(test), target_feature(enable = $wide))])?
                        fn compiled<K: Kernel>(kernel: K) -> K::Output {
                            kernel.run::<_, $many, _, $some>($adding, $multiplying)
                        }
                        // SAFETY: only `available` makes a level, and only if the CPU has its features.
                        unsafe { compiled(kernel) }
                    })*
                }
            }
        }
    };
}

/// Features that this CPU has, and the vectors with which they add and multiply.
#[derive(Clone, Copy)]
pub struct Level(Kind);

levels! {
    Avx2: "AVX2", ["avx2", "pclmulqdq"], Ymm * 4, Xmm * 2;
    Avx512Vl: "AVX-512VL", ["avx2", "avx512vl", "pclmulqdq"], Ymm * 4, Xmm * 4;
    WideAvx2: "AVX2 with VPCLMULQDQ", ["avx2", "pclmulqdq"] + "vpclmulqdq", Ymm * 4, Ymm * 2;
    WideAvx512: "AVX-512 with VPCLMULQDQ", ["avx512bw", "pclmulqdq"] + "vpclmulqdq", Zmm * 2, Zmm * 2;
}
