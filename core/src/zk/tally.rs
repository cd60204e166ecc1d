//! Counts the cryptographic operations that each thread does, so that a benchmark can say how long they must take.
//!
//! A kernel reports once for each call, and only numbers that follow from public sizes.

use std::cell::Cell;
use std::ops::{Add, AddAssign, Sub};

use serde::Serialize;

/// Numbers of operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Work {
    pub aes_blocks: u64,
    /// Multiplications in GF(2^128), reduced or not.
    pub products: u64,
    /// Multiplications of a curve point that has no table.
    pub curve_products: u64,
    /// Multiplications of a curve point by its table.
    pub tabled_curve_products: u64,
}

impl Work {
    const NONE: Self = Self { aes_blocks: 0, products: 0, curve_products: 0, tabled_curve_products: 0 };

    #[inline(always)]
    fn combine(self, other: Self, with: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            aes_blocks: with(self.aes_blocks, other.aes_blocks),
            products: with(self.products, other.products),
            curve_products: with(self.curve_products, other.curve_products),
            tabled_curve_products: with(self.tabled_curve_products, other.tabled_curve_products),
        }
    }
}

impl Add for Work {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.combine(other, u64::wrapping_add)
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Work {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        self.combine(earlier, u64::wrapping_sub)
    }
}

thread_local! {
    static DONE: Cell<Work> = const { Cell::new(Work::NONE) };
}

/// All that this thread has done, or had done for it.
pub fn so_far() -> Work {
    DONE.get()
}

/// Runs `job`, and says what it did. A helper thread hands that to its caller, which adds it to its own.
pub fn of<T>(job: impl FnOnce() -> T) -> (T, Work) {
    let before = so_far();
    (job(), so_far() - before)
}

#[inline(always)]
pub(crate) fn add(work: Work) {
    DONE.set(DONE.get() + work);
}

#[inline(always)]
pub(crate) fn aes_blocks(count: usize) {
    add(Work { aes_blocks: count as u64, ..Work::NONE });
}

#[inline(always)]
pub(crate) fn products(count: usize) {
    add(Work { products: count as u64, ..Work::NONE });
}

pub(crate) fn curve_products(count: usize) {
    add(Work { curve_products: count as u64, ..Work::NONE });
}

pub(crate) fn tabled_curve_products(count: usize) {
    add(Work { tabled_curve_products: count as u64, ..Work::NONE });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_threads_work_counts_once_it_is_handed_over() {
        products(5);
        let (helped, own) = of(|| {
            aes_blocks(3);
            std::thread::spawn(|| of(|| products(7)).1).join().unwrap()
        });
        assert_eq!(own, Work { aes_blocks: 3, ..Work::NONE });
        assert_eq!(of(|| add(helped)).1, Work { products: 7, ..Work::NONE });
    }
}
