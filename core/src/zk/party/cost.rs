//! What a circuit commits and asserts, worked out from its sizes.

use std::iter::Sum;
use std::ops::{Add, Mul};

use super::MASKS;
use crate::zk::tagging::Lengths;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// On the tape.
    pub bits: u64,
    /// Supplied after the challenge.
    pub elements: u64,
    pub constraints: u64,
}

impl Cost {
    pub const fn bits(count: usize) -> Self {
        Self { bits: count as u64, elements: 0, constraints: 0 }
    }

    pub const fn constraints(count: usize) -> Self {
        Self { bits: 0, elements: 0, constraints: count as u64 }
    }

    pub fn lengths(self) -> Lengths {
        Lengths {
            tape: self.bits,
            supplement: self.elements.saturating_add(MASKS as u64).saturating_mul(128),
        }
    }
}

/// It saturates, so that sizes of any magnitude can be priced and then refused.
impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            bits: self.bits.saturating_add(other.bits),
            elements: self.elements.saturating_add(other.elements),
            constraints: self.constraints.saturating_add(other.constraints),
        }
    }
}

impl Mul<u64> for Cost {
    type Output = Self;

    fn mul(self, times: u64) -> Self {
        Self {
            bits: self.bits.saturating_mul(times),
            elements: self.elements.saturating_mul(times),
            constraints: self.constraints.saturating_mul(times),
        }
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), Add::add)
    }
}
