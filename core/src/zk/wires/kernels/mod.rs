//! The loops under all arithmetic on [`Wires`](super::Wires), on the widest vectors that this CPU has.

mod loops;
mod narrow;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

use crate::zk::field::Gf128;

pub const BLOCK_LANES: usize = 8;

/// A loop's unit of work: a whole number of vectors of every width.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [Gf128; BLOCK_LANES]);

/// One element for each lane. A plane of masks has all ones for a 1.
pub type Plane<'a> = &'a [Block];

/// Σ plain + Σ mask·element + unit·Σ mask·mask.
pub struct Sum<'a> {
    pub plain: &'a [Plane<'a>],
    pub gated: &'a [[Plane<'a>; 2]],
    pub masks: &'a [[Plane<'a>; 2]],
    pub unit: Gf128,
}

/// Σ x^k·low + x^64·Σ x^k·high + Σ mask·constant, with each k below 64.
pub struct ShiftedSum<'a> {
    pub low: &'a [(Plane<'a>, u32)],
    pub high: &'a [(Plane<'a>, u32)],
    pub masks: &'a [(Plane<'a>, Gf128)],
}

/// Every plane given to a kernel is at least as long as its output.
#[derive(Clone, Copy)]
pub struct Kernels {
    pub name: &'static str,
    pub sum: fn(&mut [Block], &Sum),
    pub shifted_sum: fn(&mut [Block], &ShiftedSum),
    /// Adds Σ a·b to the output.
    pub add_products: fn(&mut [Block], &[[Plane; 2]]),
    pub scale: fn(&mut [Block], Gf128),
    /// Σ a·b across the lanes.
    pub inner_product: fn(Plane, Plane) -> Gf128,
    /// Makes a mask of each bit, for at most 64 lanes.
    pub spread: fn(&mut [Block], u64),
}

impl Kernels {
    #[inline]
    pub fn best() -> &'static Self {
        static BEST: LazyLock<Kernels> =
            LazyLock::new(|| Kernels::available().last().unwrap_or(narrow::PORTABLE));
        &BEST
    }

    /// Those that this CPU can run besides the portable ones, slowest first.
    fn available() -> impl Iterator<Item = Self> {
        let kernels = narrow::with_hardware().into_iter();
        #[cfg(target_arch = "x86_64")]
        let kernels = kernels.chain(x86_64::available());
        kernels
    }
}

/// Vectors of field elements, each element being two 64-bit words.
trait Simd: Copy {
    type Vector: Pod;

    fn splat(self, element: Gf128) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Shifts each word by at most 64.
    fn shift_left(self, a: Self::Vector, by: u32) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, by: u32) -> Self::Vector;
    fn low_to_high(self, a: Self::Vector) -> Self::Vector;
    fn high_to_low(self, a: Self::Vector) -> Self::Vector;
}

/// Lane-by-lane products, which are summed before they are reduced.
trait Products: Simd {
    type Wide: Copy;

    fn wide(self, a: Self::Vector, b: Self::Vector) -> Self::Wide;
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn reduce(self, wide: Self::Wide) -> Self::Vector;
}
