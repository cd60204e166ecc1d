//! Measures a circuit without evaluating it.

use std::ops::{Add, BitXor};

use zeroize::Zeroize;

use super::{Backend, Check, MAX_DEGREE, Result, Stage, Tape};
use crate::zk::field::Gf128;

/// A bit or wire that holds no value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nothing;

impl BitXor for Nothing {
    type Output = Self;

    #[inline]
    fn bitxor(self, _: Self) -> Self {
        self
    }
}

impl Add for Nothing {
    type Output = Self;

    #[inline]
    fn add(self, _: Self) -> Self {
        self
    }
}

impl Zeroize for Nothing {
    #[inline]
    fn zeroize(&mut self) {}
}

/// Counts what a run will commit and assert.
#[derive(Clone, Debug, Default)]
pub struct Counter {
    taped_bits: u64,
    supplied_bits: u64,
    constraints: u64,
    stage: Stage,
}

impl Counter {
    pub fn new() -> Self {
        Self::default()
    }

    /// The counts of a whole run, known without running it.
    pub(crate) fn of(taped_bits: u64, supplied_bits: u64, constraints: u64) -> Self {
        Self { taped_bits, supplied_bits, constraints, stage: Stage::Supplied }
    }

    /// The bits committed before the challenge: the length of the tape.
    pub fn taped_bits(&self) -> u64 {
        self.taped_bits
    }

    /// The bits committed after the challenge.
    pub fn supplied_bits(&self) -> u64 {
        self.supplied_bits
    }

    /// The VOLE correlations that a run uses: both phases, each in whole elements, and the final mask.
    pub fn total_bits(&self) -> u64 {
        self.taped_bits.next_multiple_of(128) + self.supplied_bits + 128 * (MAX_DEGREE as u64 - 1)
    }

    pub fn constraints(&self) -> u64 {
        self.constraints
    }

    #[inline]
    fn count(&mut self, degree: usize) {
        assert!((1..=MAX_DEGREE).contains(&degree), "the constraint's degree is out of range");
        self.constraints += 1;
    }
}

impl Backend for Counter {
    type Bit = Nothing;
    type Wire = Nothing;

    #[inline]
    fn bit(&self, _: bool) -> Nothing {
        Nothing
    }

    #[inline]
    fn constant(&self, _: Gf128) -> Nothing {
        Nothing
    }

    #[inline]
    fn pack(&self, bits: &[Nothing]) -> Nothing {
        assert!(bits.len() <= 128, "a wire holds at most 128 bits");
        Nothing
    }

    #[inline]
    fn scale(&self, _: Nothing, _: Gf128) -> Nothing {
        Nothing
    }

    #[inline]
    fn commit(&mut self, bits: &mut [Nothing], _: impl FnOnce() -> u128) -> Result<()> {
        self.taped_bits += bits.len() as u64;
        self.stage.require(Stage::Taped)
    }

    #[inline]
    fn peek(_: &[Nothing]) -> u128 {
        0
    }

    #[inline]
    fn peek_wire(_: Nothing) -> u128 {
        0
    }

    #[inline]
    fn assert_zero(&mut self, _: Check, _: Nothing) {
        self.count(1);
    }

    #[inline]
    fn assert_zero_if(&mut self, _: Check, _: Nothing, _: Nothing) {
        self.count(2);
    }

    #[inline]
    fn assert_nested(&mut self, _: Check, _: Nothing, links: &[(Nothing, Nothing)]) {
        self.count(1 + links.len());
    }

    #[inline]
    fn assert_product(&mut self, _: Check, factors: &[Nothing], gated: &[(Nothing, Nothing)], _: Nothing) {
        self.count(factors.len() + 2 * gated.len());
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.stage.advance(Stage::Taped, Stage::Challenged)?;
        Ok(Gf128::ZERO)
    }

    fn supply(&mut self, _: impl FnOnce(&mut Tape)) -> Result<()> {
        self.stage.advance(Stage::Challenged, Stage::Supplied)
    }

    #[inline]
    fn commit_supplied(&mut self) -> Result<Nothing> {
        self.supplied_bits += 128;
        self.stage.require(Stage::Supplied).map(|()| Nothing)
    }
}
