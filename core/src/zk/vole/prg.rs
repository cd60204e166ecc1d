//! AES-128 as a generator and as a hash's permutation.
//!
//! The `aes` crate picks VAES, AES-NI, ARMv8 or constant-time software at run time, and pipelines a slice.

use aes::cipher::{BlockCipherEncrypt, KeyInit};
use aes::{Aes128Enc, Block};
use bytemuck::{cast_slice, cast_slice_mut};

use crate::zk::field::Gf128;
use crate::zk::tally;

/// A fresh secret from the thread's cryptographic generator.
#[cfg(feature = "prover")]
pub fn random_block() -> Gf128 {
    Gf128::new(rand::random())
}

/// Names a list of random weights: weight j is the AES of (j, `stream`) under `key`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(test, derive(Debug))]
pub struct WeightSeed {
    pub key: Gf128,
    /// A prover can build an error that many chosen seeds miss. Where it may try seeds at will, a key is too short.
    pub stream: u64,
}

impl From<Gf128> for WeightSeed {
    fn from(key: Gf128) -> Self {
        Self { key, stream: 0 }
    }
}

pub struct WeightStream {
    cipher: Cipher,
    stream: u64,
}

impl WeightStream {
    pub fn new(seed: WeightSeed) -> Self {
        Self { cipher: Cipher::new(seed.key), stream: seed.stream }
    }

    /// Weights `start..`.
    pub fn fill(&self, start: u64, weights: &mut [Gf128]) {
        for (index, words) in (start..).zip(cast_slice_mut::<_, [u64; 2]>(weights)) {
            *words = [index, self.stream];
        }
        self.cipher.encrypt(weights);
    }
}

/// A key schedule, wiped on drop.
pub struct Cipher(Aes128Enc);

impl Cipher {
    pub fn new(key: Gf128) -> Self {
        Self(Aes128Enc::new(&key.to_bytes().into()))
    }

    /// Runs `work` under a key that is no secret, and saves the wiping.
    #[inline(always)]
    pub fn with_public_key<T>(key: Gf128, work: impl FnOnce(&Self) -> T) -> T {
        work(&std::mem::ManuallyDrop::new(Self::new(key)))
    }

    #[inline(never)]
    pub fn encrypt(&self, blocks: &mut [Gf128]) {
        tally::aes_blocks(blocks.len());
        self.0.encrypt_blocks(Block::cast_slice_from_core_mut(cast_slice_mut(blocks)));
    }

    #[inline(never)]
    pub fn encrypt_into(&self, input: &[Gf128], output: &mut [Gf128]) {
        tally::aes_blocks(input.len());
        let input = Block::cast_slice_from_core(cast_slice(input));
        let output = Block::cast_slice_from_core_mut(cast_slice_mut(output));
        self.0.encrypt_blocks_b2b(input, output).expect("callers pass slices of one length");
    }

    /// Counter mode: blocks `start..` of the numbered stream.
    #[inline(always)]
    pub fn fill(&self, stream: usize, start: usize, output: &mut [Gf128]) {
        counters(stream, start, output);
        self.encrypt(output);
    }

    /// One block of the numbered stream. No address depends on `index`.
    pub fn block(&self, stream: usize, index: usize) -> Gf128 {
        let mut block = [Gf128::ZERO];
        self.fill(stream, index, &mut block);
        block[0]
    }
}

/// The inputs from which counter mode makes blocks `start..` of the numbered stream.
#[inline(always)]
pub fn counters(stream: usize, start: usize, output: &mut [Gf128]) {
    for (offset, words) in cast_slice_mut::<_, [u64; 2]>(output).iter_mut().enumerate() {
        *words = [start.wrapping_add(offset) as u64, stream as u64];
    }
}
