//! What a circuit is written against. One circuit runs on every back end.
//!
//! A run has two phases. In the taped phase the circuit commits bits, which the prover reads from a
//! [`Tape`] that a [`Recorder`] made beforehand. Then comes one [`Backend::challenge`], after which the
//! prover supplies field elements that depend on it.

#[cfg(test)]
mod cheat;
mod clear;
mod counter;
mod recorder;
#[cfg(test)]
mod tests;

use std::ops::{Add, BitXor};

#[cfg(test)]
pub(crate) use cheat::{Cheat, Rewrite};
pub use clear::Clear;
pub use counter::{Counter, Nothing};
pub use recorder::Recorder;
use zeroize::Zeroize;

pub use crate::zk::check::{Check, MAX_DEGREE};
use crate::zk::field::Gf128;
pub use crate::zk::tape::Tape;
use crate::zk::{Error, Phase, Result};

/// The circuit and its tape or its counts disagree in size. Only public sizes can cause this.
pub(super) const WRONG_SIZE: Error = Error::CheckFailed("circuit size check");

/// Evaluates a circuit. The sequence of calls must depend on public values alone.
pub trait Backend {
    /// A hidden bit; the default is the constant 0.
    type Bit: Copy + Default + BitXor<Output = Self::Bit> + Zeroize;
    /// A hidden field element; the default is the constant 0.
    type Wire: Copy + Default + Add<Output = Self::Wire> + Zeroize;

    /// False if assertions are ignored, so that a gadget need keep nothing for later ones.
    const ASSERTS: bool = true;

    /// A public bit.
    fn bit(&self, value: bool) -> Self::Bit;

    /// A public element.
    fn constant(&self, value: Gf128) -> Self::Wire;

    /// Σ `bits[i]`·x^i, for at most 128 bits.
    fn pack(&self, bits: &[Self::Bit]) -> Self::Wire;

    fn scale(&self, wire: Self::Wire, by: Gf128) -> Self::Wire;

    /// Commits at most 128 bits: the low bits of `hint()`, which only the [`Recorder`] calls.
    fn commit(&mut self, bits: &mut [Self::Bit], hint: impl FnOnce() -> u128) -> Result<()>;

    /// The value of at most 128 bits, for use in hints; 0 where it is unknown.
    fn peek(bits: &[Self::Bit]) -> u128;

    /// The value of a wire, for use in hints; 0 where it is unknown.
    fn peek_wire(wire: Self::Wire) -> u128;

    fn assert_zero(&mut self, check: Check, wire: Self::Wire);

    fn assert_zero_if(&mut self, check: Check, condition: Self::Bit, wire: Self::Wire);

    /// Asserts ((start·m₁ + a₁)·m₂ + a₂)… = 0 for fewer than [`MAX_DEGREE`] links (mᵢ, aᵢ).
    fn assert_nested(&mut self, check: Check, start: Self::Bit, links: &[(Self::Bit, Self::Bit)]);

    /// Asserts Π factors · Π (1 + bit·wire) = product, the second over `gated`. The degree,
    /// `factors.len() + 2 * gated.len()`, is from 1 to [`MAX_DEGREE`].
    fn assert_product(
        &mut self,
        check: Check,
        factors: &[Self::Wire],
        gated: &[(Self::Bit, Self::Wire)],
        product: Self::Wire,
    );

    /// Ends the taped phase. The verifier draws the result once all of the tape is committed.
    fn challenge(&mut self) -> Result<Gf128>;

    /// Gives every element that will be committed after the challenge, all at once so that they travel
    /// together. The prover calls `elements` during the run, so it must take constant time.
    fn supply(&mut self, elements: impl FnOnce(&mut Tape)) -> Result<()>;

    /// Commits the next supplied element.
    fn commit_supplied(&mut self) -> Result<Self::Wire>;

    /// Notes that the work from here on belongs to `phase`.
    fn enter(&mut self, _phase: Phase) {}
}

/// How far a run has come. Each stage is entered at most once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Taped,
    Challenged,
    Supplied,
}

impl Stage {
    #[inline]
    pub(super) fn require(self, expected: Self) -> Result<()> {
        if self == expected { Ok(()) } else { Err(Error::CheckFailed("circuit order check")) }
    }

    pub(super) fn advance(&mut self, from: Self, to: Self) -> Result<()> {
        self.require(from)?;
        *self = to;
        Ok(())
    }
}
