//! The primal LPN encoding: each output is its noise plus ten entries of the secret.
//!
//! Four independent instances share the public matrix, one in each lane of a row. So one index and one cache
//! line serve four outputs.

use std::array::from_fn;
use std::hint::black_box;

use bytemuck::{cast_slice, from_bytes};
use zeroize::Zeroizing;

use super::ggm::{Holes, LEAVES};
use super::prg::Cipher;
use super::row::{LANES, Row};
use super::simd::{prefetch, vectorised};
use crate::zk::field::Gf128;

/// k, the length of the secret. Every `u16` is an index into it.
pub const DIMENSION: usize = 1 << 16;
/// t, the number of trees. An instance has n = t·2^DEPTH samples; docs/protocol.md gives its estimated security.
pub const NOISE_WEIGHT: usize = 2400;
const ROW_WEIGHT: usize = 10;

/// The entries of the secret that one sample adds up.
pub type Indices = [u16; ROW_WEIGHT];
/// The rows of the matrix that one forest uses.
pub type Rows = [Indices; LEAVES];

const INDEX_BLOCKS: usize = LEAVES * size_of::<Indices>() / size_of::<Gf128>();
const ROWS_PER_WORD: usize = 64 / LANES;
const PREFETCH_ROWS: usize = 6;

/// The public matrix, one forest's rows at a time.
pub struct Matrix {
    cipher: Cipher,
    indices: Vec<Gf128>,
}

impl Matrix {
    pub fn new(key: Gf128) -> Self {
        Self { cipher: Cipher::new(key), indices: vec![Gf128::ZERO; INDEX_BLOCKS] }
    }

    pub fn rows(&mut self, forest: usize) -> &Rows {
        self.cipher.fill(forest, 0, &mut self.indices);
        from_bytes(cast_slice(&self.indices))
    }
}

/// The MACs or keys of the secret.
#[derive(Clone, Copy)]
pub struct Secret<'a>(&'a [Row; DIMENSION]);

impl<'a> Secret<'a> {
    /// # Panics
    /// Unless `base` starts with a whole secret, at the start of a cache line.
    pub fn new(base: &'a [Gf128]) -> Self {
        Self(cast_slice(base).first_chunk().expect("every base starts with a secret"))
    }

    /// Turns one forest's leaves into MACs or keys.
    pub fn encode(self, rows: &Rows, leaves: &mut [Row]) {
        vectorised(
            #[inline(always)]
            || {
                for (number, row) in leaves.iter_mut().enumerate() {
                    self.encode_row(rows, number, row);
                }
            },
        );
    }

    /// The same for one row. Rows should come in order, because it fetches for a later one.
    #[inline(always)]
    pub fn encode_row(self, rows: &Rows, number: usize, row: &mut Row) {
        let mut sum = *row;
        for (&index, &upcoming) in rows[number % LEAVES].iter().zip(&rows[(number + PREFETCH_ROWS) % LEAVES])
        {
            prefetch(&self.0[usize::from(upcoming)]);
            sum ^= self.0[usize::from(index)];
        }
        *row = sum;
    }
}

/// The bits that a secret's MACs authenticate: for each row, one in each of the low four places.
pub struct SecretBits(Box<Zeroizing<[u8; DIMENSION]>>);

impl SecretBits {
    pub fn new(base: &[u64]) -> Self {
        let mut secret = Box::new(Zeroizing::new([0; DIMENSION]));
        for (row, entry) in secret.iter_mut().enumerate() {
            *entry = row_bits(base, row);
        }
        Self(secret)
    }

    /// Writes one forest's packed bits. It treats every word alike, so no address gives a hole away.
    pub fn encode(&self, rows: &Rows, holes: &Holes, bits: &mut [u64]) {
        let noise: [u64; LANES] = from_fn(|lane| 1 << (holes[lane] % ROWS_PER_WORD * LANES + lane));
        for (word, (output, rows)) in bits.iter_mut().zip(rows.as_chunks::<ROWS_PER_WORD>().0).enumerate() {
            // Hidden from the optimiser, which could turn the masks into branches.
            let here = black_box(holes.map(|hole| u64::from(hole / ROWS_PER_WORD == word).wrapping_neg()));
            let sums = rows.iter().rev().fold(0, |sums, indices| {
                sums << LANES
                    | u64::from(indices.iter().fold(0, |sum, &index| sum ^ self.0[usize::from(index)]))
            });
            *output = (0..LANES).fold(sums, |sums, lane| sums ^ (noise[lane] & here[lane]));
        }
    }
}

/// The four bits that belong to one row of some packed correlations.
pub fn row_bits(bits: &[u64], row: usize) -> u8 {
    (bits[row / ROWS_PER_WORD] >> (row % ROWS_PER_WORD * LANES)) as u8 & ((1 << LANES) - 1)
}
