//! SHA-256 (FIPS 180-4) of a hidden message, at one committed bit for each AND gate: 22,696 a block.

use std::array::from_fn;

use zeroize::Zeroizing;

use super::constant_bits;
use crate::v1::backend::{Backend, Check};
use crate::zk::Result;
use crate::zk::field::Gf128;
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS};

type Word<B> = [<B as Backend>::Bit; 32];

/// Asserts SHA-256(header ‖ message) = digest. `message` is whole bytes, each least significant bit first.
pub fn assert_digest<B: Backend>(
    b: &mut B,
    check: Check,
    header: &[u8; 64],
    message: &[B::Bit],
    digest: &[u8; 32],
) -> Result<()> {
    assert!(message.len().is_multiple_of(8), "the message is whole bytes");
    let mut midstate = INITIAL_STATE;
    sha2::block_api::compress256(&mut midstate, &[*header]);

    let mut padding = vec![0; 1 + (119 - message.len() / 8 % 64) % 64];
    padding[0] = 0x80;
    padding.extend((512 + message.len() as u64).to_be_bytes());
    let padded_bit = |b: &B, index: usize| match index.checked_sub(message.len()) {
        None => message[index],
        Some(index) => b.bit(padding[index / 8] >> (index % 8) & 1 == 1),
    };

    let mut gates = Gates { b, check };
    let mut state = Zeroizing::new(midstate.map(|word| gates.constant(word)));
    let mut block = Zeroizing::new([[B::Bit::default(); 32]; 16]);
    for start in (0..message.len() + 8 * padding.len()).step_by(512) {
        for (index, bit) in block.as_flattened_mut().iter_mut().enumerate() {
            // Words are big-endian: reverse the four bytes of each.
            *bit = padded_bit(gates.b, start + (index ^ 24));
        }
        gates.compress(&mut state, &mut block)?;
    }
    for (word, &bytes) in state.iter().zip(digest.as_chunks().0) {
        b.assert_zero(check, b.pack(word) + b.constant(Gf128::new(u32::from_be_bytes(bytes).into())));
    }
    Ok(())
}

struct Gates<'a, B> {
    b: &'a mut B,
    check: Check,
}

impl<B: Backend> Gates<'_, B> {
    /// Uses `schedule`, which starts as the block, as a ring of the last sixteen words.
    fn compress(&mut self, state: &mut [Word<B>; 8], schedule: &mut [Word<B>; 16]) -> Result<()> {
        let mut ring = Zeroizing::new(*state);
        for (round, &constant) in ROUND_CONSTANTS.iter().enumerate() {
            if round >= 16 {
                let ago = |rounds: usize| &schedule[(round - rounds) % 16];
                let mut word = *ago(16);
                self.add(&mut word, &Self::small_sigma(ago(15), [7, 18], 3))?;
                self.add(&mut word, ago(7))?;
                self.add(&mut word, &Self::small_sigma(ago(2), [17, 19], 10))?;
                schedule[round % 16] = word;
            }
            // The variables change names each round, not places.
            let [a, b, c, d, e, f, g, h] = from_fn(|name| (name + 64 - round) % 8);
            let mut sum = ring[h];
            self.add(&mut sum, &self.constant(constant))?;
            self.add(&mut sum, &schedule[round % 16])?;
            self.add(&mut sum, &Self::big_sigma(&ring[e], [6, 11, 25]))?;
            let choice = self.choose(&ring[e], &ring[f], &ring[g])?;
            self.add(&mut sum, &choice)?;
            self.add(&mut ring[d], &sum)?;
            self.add(&mut sum, &Self::big_sigma(&ring[a], [2, 13, 22]))?;
            // Where a and b differ, c decides the majority.
            let majority = self.choose(&from_fn(|i| ring[a][i] ^ ring[b][i]), &ring[c], &ring[b])?;
            self.add(&mut sum, &majority)?;
            ring[h] = sum;
        }
        state.iter_mut().zip(ring.iter()).try_for_each(|(word, addend)| self.add(word, addend))
    }

    fn constant(&self, value: u32) -> Word<B> {
        let mut word = [B::Bit::default(); 32];
        constant_bits(self.b, value.into(), &mut word);
        word
    }

    /// Adds modulo 2^32, committing the carries: carry' = (x + carry)(y + carry) + carry.
    fn add(&mut self, x: &mut Word<B>, y: &Word<B>) -> Result<()> {
        let mut carries = [B::Bit::default(); 32];
        self.b.commit(&mut carries[1..], || {
            let (x, y) = (B::peek(x), B::peek(y));
            ((x + y) ^ x ^ y) >> 1
        })?;
        for i in 0..31 {
            let carry = carries[i];
            self.b.assert_nested(self.check, x[i] ^ carry, &[(y[i] ^ carry, carry ^ carries[i + 1])]);
        }
        for i in 0..32 {
            x[i] = x[i] ^ y[i] ^ carries[i];
        }
        Ok(())
    }

    fn choose(&mut self, selector: &Word<B>, set: &Word<B>, clear: &Word<B>) -> Result<Word<B>> {
        let mut chosen = [B::Bit::default(); 32];
        self.b.commit(&mut chosen, || {
            (B::peek(selector) & B::peek(set)) | (!B::peek(selector) & B::peek(clear))
        })?;
        for i in 0..32 {
            self.b.assert_nested(self.check, selector[i], &[(set[i] ^ clear[i], clear[i] ^ chosen[i])]);
        }
        Ok(chosen)
    }

    #[inline]
    fn big_sigma(word: &Word<B>, rotations: [usize; 3]) -> Word<B> {
        Self::mix([*word, *word].as_flattened(), rotations)
    }

    #[inline]
    fn small_sigma(word: &Word<B>, rotations: [usize; 2], shift: usize) -> Word<B> {
        let thrice = [*word, *word, [B::Bit::default(); 32]];
        Self::mix(thrice.as_flattened(), [rotations[0], rotations[1], 32 + shift])
    }

    /// The sum of three 32-bit windows.
    #[inline]
    fn mix(bits: &[B::Bit], starts: [usize; 3]) -> Word<B> {
        let [first, second, third] = starts.map(|start| &bits[start..start + 32]);
        from_fn(|i| first[i] ^ second[i] ^ third[i])
    }
}
