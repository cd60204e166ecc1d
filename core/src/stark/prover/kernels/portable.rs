//! Plain integer arithmetic, for any processor.

use super::{Kernel, LANES, Line, PRIME, PRIME_INVERSE, Vector, Word};

#[inline(never)]
pub fn run(kernel: impl Kernel) {
    kernel.run::<Line>();
}

/// Reduces a number below twice the prime. If it is below the prime, the difference wraps round and is the larger.
#[inline(always)]
fn lower(word: Word) -> Word {
    word.min(word.wrapping_sub(PRIME))
}

#[inline(always)]
fn difference(a: Word, b: Word) -> Word {
    lower(a.wrapping_add(PRIME).wrapping_sub(b))
}

#[inline(always)]
fn each_lane(word: impl Fn(usize) -> Word) -> Line {
    let mut line = Line([0; LANES]);
    for (lane, out) in line.0.iter_mut().enumerate() {
        *out = word(lane);
    }
    line
}

impl Vector for Line {
    #[inline(always)]
    fn load(line: &Line) -> Self {
        *line
    }

    #[inline(always)]
    fn line(self) -> Line {
        self
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        each_lane(|lane| lower(self.0[lane].wrapping_add(other.0[lane])))
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        each_lane(|lane| difference(self.0[lane], other.0[lane]))
    }

    /// Subtracts the multiple of the prime that has the same low half as the sum, and keeps the high half.
    #[inline(always)]
    fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self {
        each_lane(|lane| {
            let product = |term: usize| u64::from(a[term].0[lane]) * u64::from(b[term].0[lane]);
            let sum = (0..N).map(product).fold(0, u64::wrapping_add);
            let multiple = u64::from((sum as u32).wrapping_mul(PRIME_INVERSE)) * u64::from(PRIME);
            let high = (sum >> 32) as Word;
            difference(if N > 2 { lower(high) } else { high }, (multiple >> 32) as Word)
        })
    }

    #[inline(always)]
    fn zip(pair: [Self; 2]) -> [Self; 2] {
        [each_lane(|lane| pair[lane % 2].0[lane / 2]), each_lane(|lane| pair[lane % 2].0[(LANES + lane) / 2])]
    }

    #[inline(always)]
    fn unzip(pair: [Self; 2]) -> [Self; 2] {
        let word = |place: usize| pair[place / LANES].0[place % LANES];
        [each_lane(|lane| word(2 * lane)), each_lane(|lane| word(2 * lane + 1))]
    }
}
