//! Words of 32 bits, and SHA-256's functions of them as polynomials in those bits.

use std::array;

use crate::air::{Builder, Column, Expr};

/// A word's columns, lowest bit first.
#[derive(Clone, Copy)]
pub struct Word(pub [Column; 32]);

/// A word that is computed from cells, lowest bit first.
#[derive(Clone)]
pub struct Bits(pub [Expr; 32]);

/// The low and the high 16 bits of a word, or sums of those.
pub type Halves = [Expr; 2];

pub fn halves_of(word: u32) -> [u32; 2] {
    [word & 0xffff, word >> 16]
}

/// The number that has these bits, lowest first.
pub fn number(bits: &[Expr]) -> Expr {
    bits.iter().rev().fold(0.into(), |higher: Expr, bit| higher * 2 + bit)
}

fn xor(x: &Expr, y: &Expr) -> Expr {
    let both = x * y;
    x + y - &both - &both
}

impl Word {
    pub fn new(air: &mut Builder, name: &str, number: usize) -> Self {
        Self(array::from_fn(|bit| air.flag(format_args!("{name}[{number}][{bit}]"))))
    }

    pub fn bits(self) -> Bits {
        Bits(self.0.map(Into::into))
    }

    pub fn next(self) -> Bits {
        Bits(self.0.map(Column::next))
    }
}

impl Bits {
    pub fn halves(&self) -> Halves {
        [number(&self.0[..16]), number(&self.0[16..])]
    }

    /// A word holds its four bytes with the first one highest.
    pub fn byte_bits(&self, byte: usize) -> &[Expr] {
        &self.0[8 * (3 - byte)..][..8]
    }

    fn rotated(&self, by: usize, bit: usize) -> &Expr {
        &self.0[(bit + by) % 32]
    }

    /// Σ₀ and Σ₁ of the standard: the exclusive or of three rotations.
    pub fn big_sigma(&self, [first, second, third]: [usize; 3]) -> Self {
        let mixed =
            |bit| xor(&xor(self.rotated(first, bit), self.rotated(second, bit)), self.rotated(third, bit));
        Self(array::from_fn(mixed))
    }

    /// σ₀ and σ₁ of the standard: the same with a shift for the third rotation.
    pub fn small_sigma(&self, [first, second, shift]: [usize; 3]) -> Self {
        Self(array::from_fn(|bit| {
            let both = xor(self.rotated(first, bit), self.rotated(second, bit));
            self.0.get(bit + shift).map_or_else(|| both.clone(), |shifted| xor(&both, shifted))
        }))
    }

    /// Each bit of `self` chooses between those of the others.
    pub fn choose(&self, if_set: &Self, if_clear: &Self) -> Self {
        Self(array::from_fn(|bit| &self.0[bit] * (&if_set.0[bit] - &if_clear.0[bit]) + &if_clear.0[bit]))
    }

    /// Where the first two differ, the third decides.
    pub fn majority(&self, second: &Self, third: &Self) -> Self {
        Self(array::from_fn(|bit| xor(&self.0[bit], &second.0[bit]))).choose(third, self)
    }
}
