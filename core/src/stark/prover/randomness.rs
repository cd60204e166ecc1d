//! The masks and salts of one proof, which BLAKE3 expands from one secret key.

use std::sync::atomic::{AtomicU64, Ordering};

use p3_field::PrimeField32;
use rand::TryRng;
use zeroize::Zeroizing;

use super::kernels::Word;
use crate::air::Val;

pub struct Randomness {
    key: Zeroizing<[u8; 32]>,
    sources: AtomicU64,
}

impl Randomness {
    pub fn from_system() -> Self {
        let mut key = [0; 32];
        rand::rngs::SysRng.try_fill_bytes(&mut key).expect("the system has randomness");
        Self::from_key(key)
    }

    pub fn from_key(key: [u8; 32]) -> Self {
        Self { key: Zeroizing::new(key), sources: AtomicU64::new(0) }
    }

    /// A source that is independent of all others.
    pub fn source(&self) -> Source {
        let number = self.sources.fetch_add(1, Ordering::Relaxed);
        Source(Zeroizing::new(blake3::keyed_hash(&self.key, &number.to_le_bytes()).into()))
    }
}

/// Numbered streams of random words. Threads can draw from it in any order, with the same result.
pub struct Source(Zeroizing<[u8; 32]>);

impl Source {
    fn stream(&self, number: usize) -> Zeroizing<blake3::OutputReader> {
        Zeroizing::new(
            blake3::Hasher::new_keyed(&self.0).update(&(number as u64).to_le_bytes()).finalize_xof(),
        )
    }

    /// Fills `out` with uniform field elements from the stream with this number.
    pub fn fill(&self, number: usize, out: &mut [Word]) {
        const BATCH: usize = 1024;
        let (mut stream, mut batch, mut filled) = (self.stream(number), [0; BATCH], 0);
        while filled < out.len() {
            let batch: &mut [Word] = &mut batch[..(out.len() - filled).min(BATCH)];
            stream.fill(bytemuck::cast_slice_mut(batch));
            for word in batch {
                // A number that is too large is overwritten by the next.
                out[filled] = *word >> 1;
                filled += usize::from(*word >> 1 < Val::ORDER_U32);
            }
        }
    }

    /// Fills `out` with the salts' words from `position` on. They have 30 bits, so that none has to be drawn again.
    pub fn salts(&self, position: usize, out: &mut [Word]) {
        let mut stream = self.stream(0);
        stream.set_position((position * size_of::<Word>()) as u64);
        stream.fill(bytemuck::cast_slice_mut(out));
        out.iter_mut().for_each(|word| *word >>= 2);
    }
}
