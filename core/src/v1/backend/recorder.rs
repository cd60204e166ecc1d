//! Runs a circuit's hints and writes down what they return.

use super::{Backend, Check, Result, Stage, Tape};
use crate::zk::field::Gf128;

/// Makes the [`Tape`]. It ignores assertions and whatever follows the challenge.
#[derive(Debug, Default)]
pub struct Recorder {
    tape: Tape,
    stage: Stage,
}

impl Recorder {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn into_tape(self) -> Tape {
        self.tape
    }
}

/// The number that `bits`, each 0 or 1, spell.
#[inline]
pub(super) fn gather(bits: &[u8]) -> u128 {
    let (eights, rest) = bits.as_chunks();
    let top = rest.iter().rev().fold(0u8, |value, &bit| value << 1 | bit);
    // The multiplication moves the low bit of each byte into the top byte.
    let byte = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    eights.iter().rev().fold(top.into(), |value, eight| value << 8 | u128::from(byte(eight)))
}

/// The inverse of [`gather`].
#[inline]
pub(super) fn scatter(mut value: u128, bits: &mut [u8]) {
    let (eights, rest) = bits.as_chunks_mut();
    for eight in eights {
        let one_bit_in_each_byte = (u64::from(value as u8) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        *eight = ((one_bit_in_each_byte + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101).to_le_bytes();
        value >>= 8;
    }
    for (index, bit) in rest.iter_mut().enumerate() {
        *bit = value as u8 >> index & 1;
    }
}

impl Backend for Recorder {
    type Bit = u8;
    type Wire = Gf128;

    const ASSERTS: bool = false;

    #[inline]
    fn bit(&self, value: bool) -> u8 {
        value.into()
    }

    #[inline]
    fn constant(&self, value: Gf128) -> Gf128 {
        value
    }

    #[inline]
    fn pack(&self, bits: &[u8]) -> Gf128 {
        Gf128::new(gather(bits))
    }

    #[inline]
    fn scale(&self, wire: Gf128, by: Gf128) -> Gf128 {
        wire * by
    }

    #[inline]
    fn commit(&mut self, bits: &mut [u8], hint: impl FnOnce() -> u128) -> Result<()> {
        self.stage.require(Stage::Taped)?;
        let value = hint();
        self.tape.push(value, bits.len());
        scatter(value, bits);
        Ok(())
    }

    #[inline]
    fn peek(bits: &[u8]) -> u128 {
        gather(bits)
    }

    #[inline]
    fn peek_wire(wire: Gf128) -> u128 {
        wire.to_u128()
    }

    #[inline]
    fn assert_zero(&mut self, _: Check, _: Gf128) {}

    #[inline]
    fn assert_zero_if(&mut self, _: Check, _: u8, _: Gf128) {}

    #[inline]
    fn assert_nested(&mut self, _: Check, _: u8, _: &[(u8, u8)]) {}

    #[inline]
    fn assert_product(&mut self, _: Check, _: &[Gf128], _: &[(u8, Gf128)], _: Gf128) {}

    fn challenge(&mut self) -> Result<Gf128> {
        self.stage.advance(Stage::Taped, Stage::Challenged)?;
        Ok(Gf128::ZERO)
    }

    fn supply(&mut self, _: impl FnOnce(&mut Tape)) -> Result<()> {
        self.stage.advance(Stage::Challenged, Stage::Supplied)
    }

    fn commit_supplied(&mut self) -> Result<Gf128> {
        self.stage.require(Stage::Supplied).map(|()| Gf128::ZERO)
    }
}
