//! Version counters. Adding one has order two in this field, so a counter is multiplied by x instead.

pub(super) const MIN_BITS: usize = 2;
pub(super) const MAX_BITS: usize = 48;

/// For each width w from `MIN_BITS` on, the low terms of the least primitive polynomial of degree w.
const LOW_TERMS: [u16; MAX_BITS - MIN_BITS + 1] = [
    0x3, 0x3, 0x3, 0x5, 0x3, 0x3, 0x1d, 0x11, 0x9, 0x5, 0x53, 0x1b, 0x2b, 0x3, 0x2d, 0x9, 0x27, 0x27, 0x9,
    0x5, 0x3, 0x21, 0x1b, 0x9, 0x47, 0x27, 0x9, 0x5, 0x53, 0x9, 0xaf, 0x53, 0xe7, 0x5, 0x77, 0x3f, 0x63,
    0x11, 0x39, 0x9, 0x3f, 0x59, 0x65, 0x1b, 0x12f, 0x21, 0xb7,
];

/// The least counter width whose period, 2^width − 1, is above `max_reads`.
pub const fn counter_bits(max_reads: u64) -> usize {
    let bits = (u128::BITS - (max_reads as u128 + 1).leading_zeros()) as usize;
    if bits < MIN_BITS { MIN_BITS } else { bits }
}

/// Steps through every non-zero value of its width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lfsr {
    pub bits: usize,
    pub modulus: u64,
}

impl Lfsr {
    pub const FIRST: u64 = 1;

    pub fn new(bits: usize) -> Option<Self> {
        let low_terms = *LOW_TERMS.get(bits.checked_sub(MIN_BITS)?)?;
        Some(Self { bits, modulus: 1 << bits | u64::from(low_terms) })
    }

    #[inline]
    pub fn step(self, counter: u64) -> u64 {
        (counter << 1) ^ ((counter >> (self.bits - 1)) * self.modulus)
    }
}
