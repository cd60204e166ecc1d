//! Vectors of AVX2 and AVX-512.
//!
//! The intrinsics here touch only registers, so each is safe on a processor that has it. The two vector types are
//! private, and only [`Level::run`] names them. A `Level` is made only after its instructions were detected.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::{Kernel, Line, PRIME, PRIME_INVERSE, Vector};

#[derive(Clone, Copy)]
pub struct Level {
    is_wide: bool,
}

impl Level {
    /// Slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let narrow = is_x86_feature_detected!("avx2").then_some(Self { is_wide: false });
        narrow.into_iter().chain(is_x86_feature_detected!("avx512f").then_some(Self { is_wide: true }))
    }

    pub fn name(self) -> &'static str {
        if self.is_wide { "AVX-512" } else { "AVX2" }
    }

    #[inline(always)]
    pub fn run(self, kernel: impl Kernel) {
        #[target_feature(enable = "avx2")]
        fn narrow(kernel: impl Kernel) {
            kernel.run::<Avx2>();
        }

        #[target_feature(enable = "avx512f")]
        fn wide(kernel: impl Kernel) {
            kernel.run::<Avx512>();
        }

        // SAFETY: `available` made this level because the processor has its instructions.
        unsafe { if self.is_wide { wide(kernel) } else { narrow(kernel) } }
    }
}

/// The arithmetic of `portable.rs` on one register. A multiplication takes only the even lanes, so it is done twice.
macro_rules! arithmetic {
    ($module:ident, $register:ty: $splat:ident $add:ident $sub:ident $min:ident
        $mul:ident $add_wide:ident $shuffle:ident, $high_halves:expr) => {
        mod $module {
            use super::*;

            #[inline(always)]
            pub fn add(a: $register, b: $register) -> $register {
                // SAFETY: see the top of the file.
                unsafe {
                    let sum = $add(a, b);
                    $min(sum, $sub(sum, $splat(PRIME as i32)))
                }
            }

            #[inline(always)]
            pub fn sub(a: $register, b: $register) -> $register {
                // SAFETY: see the top of the file.
                unsafe {
                    let difference = $sub(a, b);
                    $min(difference, $add(difference, $splat(PRIME as i32)))
                }
            }

            #[inline(always)]
            pub fn dot<const N: usize>(a: [$register; N], b: [$register; N]) -> $register {
                // SAFETY: see the top of the file.
                unsafe {
                    let (prime, inverse) = ($splat(PRIME as i32), $splat(PRIME_INVERSE as i32));
                    let (mut even, mut odd) = ($splat(0), $splat(0));
                    for term in 0..N {
                        even = $add_wide(even, $mul(a[term], b[term]));
                        odd = $add_wide(odd, $mul($shuffle::<ODD>(a[term]), $shuffle::<ODD>(b[term])));
                    }
                    let high = $high_halves(even, odd);
                    let multiple =
                        $high_halves($mul($mul(even, inverse), prime), $mul($mul(odd, inverse), prime));
                    sub(if N > 2 { $min(high, $sub(high, prime)) } else { high }, multiple)
                }
            }
        }
    };
}

/// The shuffle that copies each odd lane to the even one below it.
const ODD: i32 = 0b11_11_01_01;

#[inline(always)]
fn narrow_high_halves(even: __m256i, odd: __m256i) -> __m256i {
    // SAFETY: see the top of the file.
    unsafe { _mm256_blend_epi32::<0b1010_1010>(_mm256_shuffle_epi32::<ODD>(even), odd) }
}

#[inline(always)]
fn wide_high_halves(even: __m512i, odd: __m512i) -> __m512i {
    // SAFETY: see the top of the file.
    unsafe { _mm512_mask_shuffle_epi32::<ODD>(odd, 0x5555, even) }
}

arithmetic!(narrow, __m256i: _mm256_set1_epi32 _mm256_add_epi32 _mm256_sub_epi32 _mm256_min_epu32
    _mm256_mul_epu32 _mm256_add_epi64 _mm256_shuffle_epi32, narrow_high_halves);
arithmetic!(wide, __m512i: _mm512_set1_epi32 _mm512_add_epi32 _mm512_sub_epi32 _mm512_min_epu32
    _mm512_mul_epu32 _mm512_add_epi64 _mm512_shuffle_epi32, wide_high_halves);

#[derive(Clone, Copy)]
struct Avx2([__m256i; 2]);

impl Avx2 {
    #[inline(always)]
    fn half<const N: usize>(vectors: [Self; N], half: usize) -> [__m256i; N] {
        let mut halves = [vectors[0].0[half]; N];
        for term in 1..N {
            halves[term] = vectors[term].0[half];
        }
        halves
    }

    #[inline(always)]
    fn interleaving(a: __m256i, b: __m256i) -> Self {
        // SAFETY: see the top of the file.
        unsafe {
            let (low, high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
            Self([_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high)])
        }
    }

    /// Picks two lanes of every four.
    #[inline(always)]
    fn pick<const LANES: i32>(self) -> __m256i {
        // SAFETY: see the top of the file.
        unsafe {
            let picked = _mm256_shuffle_ps::<LANES>(must_cast(self.0[0]), must_cast(self.0[1]));
            _mm256_permute4x64_epi64::<0b11_01_10_00>(must_cast(picked))
        }
    }
}

impl Vector for Avx2 {
    #[inline(always)]
    fn load(line: &Line) -> Self {
        Self(must_cast(*line))
    }

    #[inline(always)]
    fn line(self) -> Line {
        must_cast(self.0)
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([narrow::add(self.0[0], other.0[0]), narrow::add(self.0[1], other.0[1])])
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([narrow::sub(self.0[0], other.0[0]), narrow::sub(self.0[1], other.0[1])])
    }

    #[inline(always)]
    fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self {
        Self([
            narrow::dot(Self::half(a, 0), Self::half(b, 0)),
            narrow::dot(Self::half(a, 1), Self::half(b, 1)),
        ])
    }

    #[inline(always)]
    fn zip([a, b]: [Self; 2]) -> [Self; 2] {
        [Self::interleaving(a.0[0], b.0[0]), Self::interleaving(a.0[1], b.0[1])]
    }

    #[inline(always)]
    fn unzip([a, b]: [Self; 2]) -> [Self; 2] {
        const EVEN: i32 = 0b10_00_10_00;
        const ODD: i32 = 0b11_01_11_01;
        [Self([a.pick::<EVEN>(), b.pick::<EVEN>()]), Self([a.pick::<ODD>(), b.pick::<ODD>()])]
    }
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

impl Avx512 {
    /// The lanes of the second vector are numbered from 16.
    #[inline(always)]
    fn pick([a, b]: [Self; 2], lanes: [u32; 16]) -> Self {
        // SAFETY: see the top of the file.
        Self(unsafe { _mm512_permutex2var_epi32(a.0, must_cast(lanes), b.0) })
    }

    #[inline(always)]
    fn registers<const N: usize>(vectors: [Self; N]) -> [__m512i; N] {
        let mut registers = [vectors[0].0; N];
        for term in 1..N {
            registers[term] = vectors[term].0;
        }
        registers
    }
}

impl Vector for Avx512 {
    #[inline(always)]
    fn load(line: &Line) -> Self {
        Self(must_cast(*line))
    }

    #[inline(always)]
    fn line(self) -> Line {
        must_cast(self.0)
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(wide::add(self.0, other.0))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(wide::sub(self.0, other.0))
    }

    #[inline(always)]
    fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self {
        Self(wide::dot(Self::registers(a), Self::registers(b)))
    }

    #[inline(always)]
    fn zip(pair: [Self; 2]) -> [Self; 2] {
        [
            Self::pick(pair, [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]),
            Self::pick(pair, [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31]),
        ]
    }

    #[inline(always)]
    fn unzip(pair: [Self; 2]) -> [Self; 2] {
        [
            Self::pick(pair, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]),
            Self::pick(pair, [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]),
        ]
    }
}
