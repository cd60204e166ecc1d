//! Vectors of NEON. A compiler leaves about half of the portable loops' multiplications out of vectors.
//!
//! This module is compiled only for targets that always have NEON, and its intrinsics touch only registers.

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::must_cast;

use super::{Kernel, Line, PRIME, PRIME_INVERSE, Vector};

#[inline(never)]
pub fn run(kernel: impl Kernel) {
    kernel.run::<Neon>();
}

#[derive(Clone, Copy)]
struct Neon([uint32x4_t; 4]);

/// A vector whose registers are this expression, for each number of a register.
macro_rules! each_register {
    (|$number:ident| $register:expr) => {{
        let mut registers: [uint32x4_t; 4] = must_cast([0u32; 16]);
        for ($number, register) in registers.iter_mut().enumerate() {
            // SAFETY: see the top of the file.
            *register = unsafe { $register };
        }
        Neon(registers)
    }};
}

impl Neon {
    /// Reduces numbers below twice the prime.
    #[inline(always)]
    fn lowered(self) -> Self {
        each_register!(|r| vminq_u32(self.0[r], vsubq_u32(self.0[r], vdupq_n_u32(PRIME))))
    }

    /// Reduces signed numbers that are nearer to zero than the prime.
    #[inline(always)]
    fn raised(self) -> Self {
        each_register!(|r| vminq_u32(self.0[r], vaddq_u32(self.0[r], vdupq_n_u32(PRIME))))
    }

    /// The multiplier of the prime that gives the same low halves as these.
    #[inline(always)]
    fn over_prime(self) -> Self {
        each_register!(|r| vmulq_n_u32(self.0[r], PRIME_INVERSE))
    }
}

impl Vector for Neon {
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
        each_register!(|r| vaddq_u32(self.0[r], other.0[r])).lowered()
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        each_register!(|r| vsubq_u32(self.0[r], other.0[r])).raised()
    }

    /// One instruction gives the high half of twice a signed product, and another halves a difference.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let quotient = each_register!(|r| vmulq_u32(self.0[r], other.0[r])).over_prime();
        let product = each_register!(|r| {
            let high = vqdmulhq_s32(must_cast(self.0[r]), must_cast(other.0[r]));
            must_cast(vhsubq_s32(high, vqdmulhq_n_s32(must_cast(quotient.0[r]), PRIME as i32)))
        });
        product.raised()
    }

    #[inline(always)]
    fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self {
        // The sums of a register's first two lanes and of its last two, which take 64 bits each.
        let (mut first, mut last) = (Self::splat(0), Self::splat(0));
        for term in 0..N {
            let (a, b) = (a[term].0, b[term].0);
            first = each_register!(|r| must_cast(vmlal_u32(
                must_cast(first.0[r]),
                vget_low_u32(a[r]),
                vget_low_u32(b[r])
            )));
            last = each_register!(|r| must_cast(vmlal_high_u32(must_cast(last.0[r]), a[r], b[r])));
        }
        let quotient = each_register!(|r| vuzp1q_u32(first.0[r], last.0[r])).over_prime().0;
        let multiple = each_register!(|r| {
            let first = vmull_n_u32(vget_low_u32(quotient[r]), PRIME);
            vuzp2q_u32(must_cast(first), must_cast(vmull_high_n_u32(quotient[r], PRIME)))
        });
        let high = each_register!(|r| vuzp2q_u32(first.0[r], last.0[r]));
        (if N > 2 { high.lowered() } else { high }).sub(multiple)
    }

    #[inline(always)]
    fn zip([a, b]: [Self; 2]) -> [Self; 2] {
        let mut pair = [a, b];
        for (half, zipped) in pair.iter_mut().enumerate() {
            *zipped = each_register!(|r| {
                let (a, b) = (a.0[2 * half + r / 2], b.0[2 * half + r / 2]);
                if r % 2 == 0 { vzip1q_u32(a, b) } else { vzip2q_u32(a, b) }
            });
        }
        pair
    }

    #[inline(always)]
    fn unzip([a, b]: [Self; 2]) -> [Self; 2] {
        let all: [uint32x4_t; 8] = must_cast([a.0, b.0]);
        [
            each_register!(|r| vuzp1q_u32(all[2 * r], all[2 * r + 1])),
            each_register!(|r| vuzp2q_u32(all[2 * r], all[2 * r + 1])),
        ]
    }
}
