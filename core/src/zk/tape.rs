//! The prover's witness as a string of bits.

use std::fmt;

use zeroize::{Zeroize, Zeroizing};

/// Bits in the order in which a circuit commits them. The spare bits of the last word are zero.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Tape {
    words: Vec<u64>,
    len: u64,
}

impl Tape {
    /// The number of bits.
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Appends the low `count` bits of `value`, at most 128.
    #[inline]
    pub fn push(&mut self, value: u128, count: usize) {
        assert!(count <= 128, "at most 128 bits are committed at once");
        self.push_word(value as u64, count.min(64));
        if count > 64 {
            self.push_word((value >> 64) as u64, count - 64);
        }
    }

    #[inline]
    fn push_word(&mut self, value: u64, count: usize) {
        if count == 0 {
            return;
        }
        if self.words.len() == self.words.capacity() {
            self.grow();
        }
        let value = value & (u64::MAX >> (64 - count));
        let used = (self.len % 64) as usize;
        match self.words.last_mut() {
            Some(last) if used > 0 => {
                *last |= value << used;
                if used + count > 64 {
                    self.words.push(value >> (64 - used));
                }
            }
            _ => self.words.push(value),
        }
        self.len += count as u64;
    }

    /// A `Vec` that grew by itself would leave a copy of the secret behind.
    #[cold]
    fn grow(&mut self) {
        let mut words = Vec::with_capacity(2 * self.words.len() + 64);
        words.extend_from_slice(&self.words);
        *self = Self { words, len: self.len };
    }

    /// The 64 bits from `position` on; zero past the end.
    #[inline]
    pub fn window(&self, position: u64) -> u64 {
        let word = |index: u64| u128::from(self.words.get(index as usize).copied().unwrap_or(0));
        ((word(position / 64) | word(position / 64 + 1) << 64) >> (position % 64)) as u64
    }

    /// The 128 bits from `position` on; zero past the end.
    #[inline]
    pub fn wide_window(&self, position: u64) -> u128 {
        u128::from(self.window(position)) | u128::from(self.window(position + 64)) << 64
    }

    /// # Panics
    /// If `position` is past the end.
    pub fn flip(&mut self, position: u64) {
        assert!(position < self.len, "the tape is shorter than that");
        self.words[(position / 64) as usize] ^= 1 << (position % 64);
    }

    /// The number of bits as eight little-endian bytes, then the bits, least significant first.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let mut bytes = Zeroizing::new(Vec::with_capacity(8 + 8 * self.words.len()));
        bytes.extend(self.len.to_le_bytes());
        bytes.extend(self.words.iter().flat_map(|word| word.to_le_bytes()));
        bytes.truncate(8 + self.len.div_ceil(8) as usize);
        bytes
    }

    /// Reads exactly what [`Self::to_bytes`] writes.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (len, bits) = bytes.split_first_chunk()?;
        Self::from_bits(bits, u64::from_le_bytes(*len))
    }

    /// Reads `len` bits, refusing a wrong length and spare bits that are set.
    pub(crate) fn from_bits(bytes: &[u8], len: u64) -> Option<Self> {
        if bytes.len() as u64 != len.div_ceil(8) {
            return None;
        }
        let (whole, rest) = bytes.as_chunks();
        let mut words = Vec::with_capacity(whole.len() + 1);
        words.extend(whole.iter().copied().map(u64::from_le_bytes));
        if !rest.is_empty() {
            words.push(rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
        let tape = Self { words, len };
        (tape.window(len) == 0).then_some(tape)
    }
}

impl Drop for Tape {
    fn drop(&mut self) {
        self.words.iter_mut().zeroize();
    }
}

impl fmt::Debug for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tape({} bits)", self.len)
    }
}
