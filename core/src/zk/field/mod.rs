//! GF(2^128), modulo x^128 + x^7 + x^2 + x + 1. Nothing here branches on an element's value.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
#[path = "aarch64.rs"]
mod arch;
#[cfg(target_arch = "x86_64")]
#[path = "x86_64.rs"]
mod arch;
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
#[path = "generic.rs"]
mod arch;
mod portable;
#[cfg(test)]
mod tests;

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, BitAnd, Mul, MulAssign};

pub use arch::Hardware;
use arch::Lanes;
use bytemuck::{Pod, Zeroable};
pub use portable::Portable;

/// Bit i is the coefficient of x^i. In memory it is a little-endian 128-bit number.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Gf128(Lanes);

impl Gf128 {
    pub const ZERO: Self = Self::new(0);
    pub const ONE: Self = Self::new(1);
    pub const BYTES: usize = 16;

    #[inline(always)]
    pub const fn new(value: u128) -> Self {
        Self::from_bytes(value.to_le_bytes())
    }

    #[inline(always)]
    pub const fn to_u128(self) -> u128 {
        u128::from_le_bytes(self.to_bytes())
    }

    #[inline(always)]
    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        bytemuck::must_cast(bytes)
    }

    #[inline(always)]
    pub const fn to_bytes(self) -> [u8; 16] {
        bytemuck::must_cast(self)
    }

    /// All ones if the coefficient of x^0 is set, else zero: `a & b.low_bit_mask()` multiplies by that bit.
    #[inline(always)]
    pub fn low_bit_mask(self) -> Self {
        Self(self.0.spread_low_bit())
    }

    /// The multiplicative inverse; zero for zero.
    pub fn inverse(self) -> Self {
        // self^(2^128 - 2) is the product of self^(2^i) for i in 1..128.
        let (mut square, mut product) = (self, Self::ONE);
        for _ in 1..128 {
            square *= square;
            product *= square;
        }
        product
    }
}

impl Default for Gf128 {
    #[inline(always)]
    fn default() -> Self {
        Self::ZERO
    }
}

impl zeroize::DefaultIsZeroes for Gf128 {}

impl PartialEq for Gf128 {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        subtle::ConstantTimeEq::ct_eq(&self.to_u128(), &other.to_u128()).into()
    }
}

impl Eq for Gf128 {}

/// Most elements are keys or MACs, so only tests see the value.
impl fmt::Debug for Gf128 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if cfg!(test) { write!(f, "Gf128({:#x})", self.to_u128()) } else { f.write_str("Gf128(..)") }
    }
}

impl Add for Gf128 {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.xor(other.0))
    }
}

impl AddAssign for Gf128 {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Gf128 {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl BitAnd for Gf128 {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, mask: Self) -> Self {
        Self(self.0.and(mask.0))
    }
}

impl Mul for Gf128 {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        with_multiplier!(|m| m.mul(self, other))
    }
}

impl MulAssign for Gf128 {
    #[inline(always)]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

/// A sum of products that is not yet reduced: low + middle·x^64 + high·x^128.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    low: Gf128,
    middle: Gf128,
    high: Gf128,
}

impl zeroize::DefaultIsZeroes for Wide {}

impl Wide {
    #[inline]
    pub fn reduce(self) -> Gf128 {
        with_multiplier!(|m| m.reduce(self))
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { low: self.low + other.low, middle: self.middle + other.middle, high: self.high + other.high }
    }
}

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// One way to multiply. A kernel takes one, so that the CPU is asked once and not for each product.
pub trait Multiplier: Copy {
    fn wide(self, a: Gf128, b: Gf128) -> Wide;

    fn reduce(self, wide: Wide) -> Gf128;

    #[inline(always)]
    fn mul(self, a: Gf128, b: Gf128) -> Gf128 {
        self.reduce(self.wide(a, b))
    }
}

/// `with_multiplier!(|m| kernel)` evaluates `kernel` with the best [`Multiplier`] that this CPU has.
macro_rules! with_multiplier {
    (|$multiplier:ident| $kernel:expr) => {
        match $crate::zk::field::Hardware::detect() {
            Some($multiplier) => $kernel,
            None => {
                let $multiplier = $crate::zk::field::Portable;
                $kernel
            }
        }
    };
}
pub(crate) use with_multiplier;

/// Σ a_i·b_i.
///
/// # Panics
/// If the lengths differ.
pub fn inner_product(a: &[Gf128], b: &[Gf128]) -> Gf128 {
    assert_eq!(a.len(), b.len(), "an inner product needs vectors of one length");
    super::tally::products(a.len());
    with_multiplier!(|m| m.reduce(a.iter().zip(b).fold(Wide::default(), |sum, (&a, &b)| sum + m.wide(a, b))))
}

/// Π a_i, as three interleaved products to hide the multiplier's latency.
#[inline]
pub fn product(m: impl Multiplier, factors: impl Iterator<Item = Gf128>) -> Gf128 {
    let start = (Gf128::ONE, Gf128::ONE, Gf128::ONE);
    let (a, b, c) = factors.fold(start, |(a, b, c), factor| (b, c, m.mul(a, factor)));
    m.mul(m.mul(a, b), c)
}

/// Σ x^i·a_i.
#[inline]
pub fn pack(elements: &[Gf128]) -> Gf128 {
    if elements.len() <= 64 {
        return pack_short(elements);
    }
    elements.chunks(64).rev().fold(Gf128::ZERO, |sum, chunk| times_x64(sum.0) + pack_short(chunk))
}

/// Shifts alone, lane by lane: `kept` is what stays in each lane and `spilled` what leaves its top.
#[inline(always)]
fn pack_short(elements: &[Gf128]) -> Gf128 {
    let (mut kept, mut spilled) = (Gf128::ZERO.0, Gf128::ZERO.0);
    for (rising, falling) in elements.iter().zip(elements.iter().rev()) {
        kept = kept.shift_left(1).xor(falling.0);
        spilled = spilled.xor(rising.0).shift_right(1);
    }
    Gf128(kept) + times_x64(spilled.shift_right(64 - elements.len().max(1) as u32))
}

#[inline(always)]
fn times_x64(a: Lanes) -> Gf128 {
    // The high lane lands on x^128 = x^7 + x^2 + x + 1.
    let top = a.high_to_low();
    let kept = top.xor(top.shift_left(1)).xor(top.shift_left(2)).xor(top.shift_left(7));
    let spilled = top.shift_right(63).xor(top.shift_right(62)).xor(top.shift_right(57));
    Gf128(kept.xor(a.xor(spilled).low_to_high()))
}

/// Σ x^i·(the coefficient of x^0 in a_i), for at most 128 elements.
#[inline]
pub fn low_bits(elements: &[Gf128]) -> Gf128 {
    let gather = |half: &[Gf128]| {
        half.iter().rev().fold(Gf128::ZERO.0, |bits, a| bits.shift_left(1).xor(a.0.and(Gf128::ONE.0)))
    };
    match elements.split_at_checked(64) {
        Some((low, high)) => Gf128(gather(low).xor(gather(high).low_to_high())),
        None => Gf128(gather(elements)),
    }
}
