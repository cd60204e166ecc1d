//! QuickSilver (Yang, Sarkar, Weng and Wang): polynomial constraints on values committed by VOLE.
//!
//! For each hidden value the verifier holds key = mac + value·Δ. A constraint of degree d, evaluated on
//! keys, is a polynomial in Δ whose coefficients the prover knows, and whose coefficient of Δ^d is the
//! constraint's value. All constraints are lifted to one degree and summed with random weights. The
//! prover sends that sum without its top coefficient, masked, and the verifier evaluates it at Δ.
//!
//! The low bit of Δ is set to 1 and that of each bit's key to 0, so that the low bit of a bit's MAC is
//! its value and one register holds both.

mod batch;
mod correlations;
#[cfg(test)]
pub(crate) mod ideal;
mod polynomial;
mod prover;
mod stream;
#[cfg(test)]
mod tests;
mod verifier;

use std::ops::BitXor;

use bytemuck::{Pod, Zeroable};
pub use prover::{Prover, ProverWire};
pub use verifier::Verifier;

use crate::zk::field::Gf128;

/// A hidden bit: its MAC for the prover, its key for the verifier.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Tag(Gf128);

impl Tag {
    /// Clears the low bit of a MAC or key.
    const HIGH_BITS: Gf128 = Gf128::new(!1);

    #[inline(always)]
    fn elements(tags: &[Self]) -> &[Gf128] {
        bytemuck::must_cast_slice(tags)
    }
}

impl zeroize::DefaultIsZeroes for Tag {}

impl BitXor for Tag {
    type Output = Self;

    #[inline(always)]
    #[expect(clippy::suspicious_arithmetic_impl, reason = "the field's addition is XOR")]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}
