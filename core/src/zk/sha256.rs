//! The constants of SHA-256 (FIPS 180-4), and the words that a proof of one compression needs.

use zeroize::Zeroize;

pub const INITIAL_STATE: [u32; 8] = root_fractions(2);
pub const ROUND_CONSTANTS: [u32; 64] = root_fractions(3);

/// The first 32 bits of the fractional parts of the `degree`th roots of the first primes.
const fn root_fractions<const COUNT: usize>(degree: u32) -> [u32; COUNT] {
    let mut fractions = [0; COUNT];
    let (mut found, mut candidate) = (0, 2u128);
    while found < COUNT {
        let mut divisor = 2;
        while !candidate.is_multiple_of(divisor) {
            divisor += 1;
        }
        if divisor == candidate {
            let (mut root, mut bit) = (0u128, 1 << 36);
            while bit > 0 {
                if (root | bit).pow(degree) <= candidate << (32 * degree) {
                    root |= bit;
                }
                bit >>= 1;
            }
            fractions[found] = root as u32;
            found += 1;
        }
        candidate += 1;
    }
    fractions
}

/// The words d, c, b, a, and then h, g, f, e. In this order they are what four earlier rounds would have made.
pub type State = [[u32; 4]; 2];

/// The message schedule of one block, and the words a and e of the state and of each round.
#[derive(Zeroize)]
pub struct Rounds {
    pub schedule: [u32; 64],
    pub a: [u32; 68],
    pub e: [u32; 68],
}

impl Rounds {
    pub fn of(state: State, block: [u32; 16]) -> Self {
        let sum = |terms: &[u32]| terms.iter().fold(0u32, |sum, &term| sum.wrapping_add(term));
        let mix = |word: u32, rotations: &[u32]| {
            rotations.iter().fold(0, |mixed, &by| mixed ^ word.rotate_right(by))
        };
        let mut rounds = Self { schedule: [0; _], a: [0; _], e: [0; _] };
        let Self { schedule: w, a, e } = &mut rounds;
        a[..4].copy_from_slice(&state[0]);
        e[..4].copy_from_slice(&state[1]);
        for t in 0..ROUND_CONSTANTS.len() {
            w[t] = match t.checked_sub(block.len()) {
                None => block[t],
                Some(old) => {
                    let (early, late) = (w[old + 1], w[old + 14]);
                    sum(&[
                        w[old],
                        mix(early, &[7, 18]) ^ early >> 3,
                        w[old + 9],
                        mix(late, &[17, 19]) ^ late >> 10,
                    ])
                }
            };
            let choice = e[t + 3] & e[t + 2] ^ !e[t + 3] & e[t + 1];
            let majority = a[t + 3] & a[t + 2] ^ a[t + 3] & a[t + 1] ^ a[t + 2] & a[t + 1];
            let shared = sum(&[e[t], mix(e[t + 3], &[6, 11, 25]), choice, ROUND_CONSTANTS[t], w[t]]);
            e[t + 4] = sum(&[shared, a[t]]);
            a[t + 4] = sum(&[shared, mix(a[t + 3], &[2, 13, 22]), majority]);
        }
        rounds
    }

    /// The words a and e after `rounds` rounds, each with the three before it.
    pub fn after(&self, rounds: usize) -> State {
        [&self.a, &self.e].map(|words| std::array::from_fn(|word| words[rounds + word]))
    }

    /// The state that the next block starts from.
    pub fn next_state(&self) -> State {
        let (first, last) = (self.after(0), self.after(ROUND_CONSTANTS.len()));
        std::array::from_fn(|half| {
            std::array::from_fn(|word| first[half][word].wrapping_add(last[half][word]))
        })
    }
}
