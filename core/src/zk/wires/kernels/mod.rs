//! The loops under all arithmetic on [`Wires`](super::Wires), on the widest vectors that this CPU has.

mod formula;
mod isa;
mod loops;
mod narrow;
#[cfg(target_arch = "x86_64")]
mod x86_64;

use bytemuck::{Pod, Zeroable};
pub use formula::{Evaluation, Formula, Gates};
#[cfg(test)]
pub use isa::CHOSEN;
pub use isa::Isa;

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

impl<'a> Sum<'a> {
    #[inline]
    pub fn of(plain: &'a [Plane<'a>]) -> Self {
        Self { plain, gated: &[], masks: &[], unit: Gf128::ZERO }
    }
}

/// Σ x^k·low + x^64·Σ x^k·high + Σ mask·constant, with each k below 64.
pub struct ShiftedSum<'a> {
    pub low: &'a [(Plane<'a>, u32)],
    pub high: &'a [(Plane<'a>, u32)],
    pub masks: &'a [(Plane<'a>, Gf128)],
}

/// The planes of a polynomial, end to end.
#[derive(Clone, Copy)]
pub struct Polynomial<'a> {
    pub blocks: &'a [Block],
    pub planes: usize,
    /// Whether the first plane is of masks.
    pub is_masks: bool,
}

/// a·b + addend. The addend has no more planes than the product, and is of masks just if both factors are.
pub struct Product<'a> {
    pub factors: [Polynomial<'a>; 2],
    pub addend: &'a [Block],
    pub blocks_in_a_plane: usize,
}

/// A loop and its data.
pub trait Kernel {
    type Output;

    /// It adds `MANY` vectors at once and multiplies `SOME`, which make up a block or part of one. It must be
    /// `#[inline(always)]`, with all that it calls, so that it is compiled for those vectors.
    fn run<A: Simd, const MANY: usize, M: Products, const SOME: usize>(
        self,
        adding: A,
        multiplying: M,
    ) -> Self::Output;
}

/// Makes a function of each loop, which runs it on the best instructions.
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty = $unit:tt $count:ident;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name<'a>($($argument: $type),*) -> $output {
            struct Call<'a>(($($type,)*));

            impl Kernel for Call<'_> {
                type Output = $output;

                #[inline(always)]
                fn run<A: Simd, const MANY: usize, M: Products, const SOME: usize>(self, a: A, m: M) -> $output {
                    let ($($argument,)*) = self.0;
                    loops::$name::<_, $count>((a, m).$unit, $($argument),*)
                }
            }
            Isa::best().run(Call(($($argument,)*)))
        }
    )*};
}

// Every plane that one is given is at least as long as a plane of its output.
kernels! {
    /// Adds to the start of `out`.
    fn add(out: &'a mut [Block], addend: &'a [Block]) -> () = 0 MANY;
    fn sum(out: &'a mut [Block], terms: &'a Sum<'a>) -> () = 0 MANY;
    fn shifted_sum(out: &'a mut [Block], terms: &'a ShiftedSum<'a>) -> () = 0 MANY;
    /// Makes a mask of each bit, for at most 64 lanes.
    fn spread(out: &'a mut [Block], bits: u64) -> () = 0 MANY;
    /// Writes every plane.
    fn multiply(out: &'a mut [Block], product: &'a Product<'a>) -> () = 1 SOME;
    /// Adds Σ a·b to `out`.
    fn add_products(out: &'a mut [Block], pairs: &'a [[Plane<'a>; 2]]) -> () = 1 SOME;
    fn scale(out: &'a mut [Block], by: Gf128) -> () = 1 SOME;
    /// Σ a·b across the lanes.
    fn inner_product(a: Plane<'a>, b: Plane<'a>) -> Gf128 = 1 SOME;
}

/// Vectors of field elements, each element being two 64-bit words.
pub trait Simd: Copy {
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
pub trait Products: Simd {
    type Wide: Copy;

    fn wide(self, a: Self::Vector, b: Self::Vector) -> Self::Wide;
    fn add_wide(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    fn reduce(self, wide: Self::Wide) -> Self::Vector;
}
