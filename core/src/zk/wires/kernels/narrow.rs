//! Vectors of one element, for any CPU.

use bytemuck::must_cast;

use super::{Products, Simd};
use crate::zk::field::{Gf128, Multiplier, Wide};

#[derive(Clone, Copy)]
pub struct Narrow<M>(pub M);

#[inline(always)]
fn each_word(a: Gf128, change: impl Fn(u64) -> Option<u64>) -> Gf128 {
    must_cast(must_cast::<_, [u64; 2]>(a).map(|word| change(word).unwrap_or(0)))
}

impl<M: Copy> Simd for Narrow<M> {
    type Vector = Gf128;

    #[inline(always)]
    fn splat(self, element: Gf128) -> Gf128 {
        element
    }

    #[inline(always)]
    fn xor(self, a: Gf128, b: Gf128) -> Gf128 {
        a + b
    }

    #[inline(always)]
    fn and(self, a: Gf128, b: Gf128) -> Gf128 {
        a & b
    }

    #[inline(always)]
    fn shift_left(self, a: Gf128, by: u32) -> Gf128 {
        each_word(a, |word| word.checked_shl(by))
    }

    #[inline(always)]
    fn shift_right(self, a: Gf128, by: u32) -> Gf128 {
        each_word(a, |word| word.checked_shr(by))
    }

    #[inline(always)]
    fn low_to_high(self, a: Gf128) -> Gf128 {
        Gf128::new(a.to_u128() << 64)
    }

    #[inline(always)]
    fn high_to_low(self, a: Gf128) -> Gf128 {
        Gf128::new(a.to_u128() >> 64)
    }
}

impl<M: Multiplier> Products for Narrow<M> {
    type Wide = Wide;

    #[inline(always)]
    fn wide(self, a: Gf128, b: Gf128) -> Wide {
        self.0.wide(a, b)
    }

    #[inline(always)]
    fn add_wide(self, a: Wide, b: Wide) -> Wide {
        a + b
    }

    #[inline(always)]
    fn reduce(self, wide: Wide) -> Gf128 {
        self.0.reduce(wide)
    }
}
