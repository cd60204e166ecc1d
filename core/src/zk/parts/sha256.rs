//! SHA-256 (FIPS 180-4) of a hidden message, at 5,888 committed bits a block.
//!
//! Only the schedule, the new a and e of each round, and the next state are committed. Ch, Maj and all carries are
//! polynomials in those, of degree 7 at most. A word is 32 wires, with a lane for each round.

use zeroize::{Zeroize, Zeroizing};

use super::integers::{public_number, value_of};
use crate::zk::party::{Cost, Party};
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS};
use crate::zk::wires::Wires;
use crate::zk::{Check, Result};

const ROUNDS: usize = 64;
const BLOCK_WORDS: usize = 16;
const BLOCK_BITS: usize = 32 * BLOCK_WORDS;

/// The standard's variables, in the order of a state's lanes: d, c, b, a, then h, g, f, e. Those are the last four
/// values of a and of e, oldest first.
const STATE_ORDER: [usize; 8] = [3, 2, 1, 0, 7, 6, 5, 4];
const A: usize = 0;
const E: usize = 4;

/// The labels of the four sums, as indices of the caller's.
const NEXT_STATE: u32 = 0;
const SCHEDULE: u32 = 1;
const NEW_E: u32 = 2;
const NEW_A: u32 = 3;

pub fn cost(message_bytes: usize) -> Cost {
    let words = (ROUNDS - BLOCK_WORDS) + 2 * ROUNDS + 8;
    let mut cost =
        (Cost::bits(32 * words) + Cost::constraints(words)) * (message_bytes as u64 + 9).div_ceil(64);
    // The last state is the digest.
    cost.bits -= 256;
    cost
}

/// Asserts SHA-256(header ‖ message) = digest. `message` has a lane for each bit: whole bytes, each from its least
/// significant bit on.
pub fn assert_digest(
    party: &mut dyn Party,
    check: Check,
    header: &[u8; 64],
    message: &Wires,
    digest: &[u8; 32],
) -> Result<()> {
    let length = message.lanes();
    assert!(length.is_multiple_of(8), "the message is whole bytes");
    let mut midstate = INITIAL_STATE;
    sha2::block_api::compress256(&mut midstate, &[*header]);
    let digest = digest.as_chunks().0;

    let mut padding = vec![0; 1 + (119 - length / 8 % 64) % 64];
    padding[0] = 0x80;
    padding.extend((512 + length as u64).to_be_bytes());
    let padding = Wires::bits(8 * padding.len(), |bit| padding[bit / 8] >> (bit % 8) & 1 == 1);

    let constants = public_number(32, ROUNDS, |round| ROUND_CONSTANTS[round]);
    let mut state = public_number(32, 8, |lane| midstate[STATE_ORDER[lane]]);
    let padded_length = length + padding.lanes();
    for start in (0..padded_length).step_by(BLOCK_BITS) {
        let end = start + BLOCK_BITS;
        let in_padding = start.saturating_sub(length)..end.saturating_sub(length);
        let block = Wires::join(&[(message, start.min(length)..end.min(length)), (&padding, in_padding)]);
        // Words are big-endian: reverse the four bytes of each.
        let block: Vec<Wires> = (0..32).map(|bit| block.strided(bit ^ 24, 32, BLOCK_WORDS)).collect();
        let trace = Zeroizing::new(party.recording().map(|_| Trace::of(&state, &block)));
        let mut commit = |lanes, words: fn(&Trace) -> &[u32]| {
            party.commit(32, lanes, |lane| trace.as_ref().map_or(0, |trace| words(trace)[lane].into()))
        };
        let compression = Compression {
            schedule: commit(ROUNDS - BLOCK_WORDS, |trace| &trace.schedule[BLOCK_WORDS..])?,
            new_a: commit(ROUNDS, |trace| &trace.a[4..])?,
            new_e: commit(ROUNDS, |trace| &trace.e[4..])?,
            next_state: match end == padded_length {
                true => public_number(32, 8, |lane| u32::from_be_bytes(digest[STATE_ORDER[lane]])),
                false => commit(8, |trace| &trace.next_state)?,
            },
            state,
            block,
        };
        compression.assert_schedule(party, check.at(SCHEDULE));
        compression.assert_rounds(party, check, &constants);
        compression.assert_next_state(party, check.at(NEXT_STATE));
        state = compression.next_state;
    }
    Ok(())
}

/// The words that a compression commits.
#[derive(Zeroize)]
struct Trace {
    schedule: [u32; ROUNDS],
    a: [u32; 4 + ROUNDS],
    e: [u32; 4 + ROUNDS],
    next_state: [u32; 8],
}

impl Trace {
    fn of(state: &[Wires], block: &[Wires]) -> Self {
        let sum = |terms: &[u32]| terms.iter().fold(0u32, |sum, &term| sum.wrapping_add(term));
        let mix = |word: u32, rotations: &[u32]| {
            rotations.iter().fold(0, |mixed, &by| mixed ^ word.rotate_right(by))
        };
        let mut trace = Self { schedule: [0; _], a: [0; _], e: [0; _], next_state: [0; _] };
        let Self { schedule: w, a, e, next_state } = &mut trace;
        for lane in 0..4 {
            (a[lane], e[lane]) = (value_of(state, A + lane) as u32, value_of(state, E + lane) as u32);
        }
        for t in 0..ROUNDS {
            w[t] = match t.checked_sub(BLOCK_WORDS) {
                None => value_of(block, t) as u32,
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
        for lane in 0..4 {
            next_state[A + lane] = sum(&[a[lane], a[ROUNDS + lane]]);
            next_state[E + lane] = sum(&[e[lane], e[ROUNDS + lane]]);
        }
        trace
    }
}

struct Compression {
    state: Vec<Wires>,
    block: Vec<Wires>,
    /// From word 16 on.
    schedule: Vec<Wires>,
    new_a: Vec<Wires>,
    new_e: Vec<Wires>,
    next_state: Vec<Wires>,
}

/// One bit of the sum of a word's rotations, and of its shift if it has one.
fn mixed(word: &[Wires], bit: usize, rotations: [usize; 2], third: Option<usize>) -> Wires {
    let [first, second] = rotations.map(|by| &word[(bit + by) % 32]);
    match third.and_then(|at| word.get(at)) {
        Some(third) => Wires::sum(&[first, second, third]),
        None => first + second,
    }
}

impl Compression {
    fn assert_schedule(&self, party: &mut dyn Party, check: Check) {
        let lanes = ROUNDS - BLOCK_WORDS;
        let from = |first: usize, bit: usize| {
            Wires::join(&[
                (&self.block[bit], first..BLOCK_WORDS),
                (&self.schedule[bit], 0..lanes - BLOCK_WORDS + first),
            ])
        };
        let [early, late] = [1, 14].map(|first| (0..32).map(|bit| from(first, bit)).collect::<Vec<_>>());
        assert_sum_is_all_ones(party, check, false, |bit| {
            let sigmas =
                [mixed(&early, bit, [7, 18], Some(bit + 3)), mixed(&late, bit, [17, 19], Some(bit + 10))];
            [from(0, bit), from(9, bit), !&self.schedule[bit]].into_iter().chain(sigmas).collect()
        });
    }

    /// One bit of a or e, as it was `age` rounds before each round began.
    fn earlier(&self, variable: usize, age: usize, bit: usize) -> Wires {
        let new = if variable == A { &self.new_a } else { &self.new_e };
        Wires::join(&[(&self.state[bit], variable + 3 - age..variable + 4), (&new[bit], 0..ROUNDS - 1 - age)])
    }

    fn assert_rounds(&self, party: &mut dyn Party, check: Check, constants: &[Wires]) {
        let current = |variable| (0..32).map(|bit| self.earlier(variable, 0, bit)).collect::<Vec<_>>();
        let e = current(E);
        assert_sum_is_all_ones(party, check.at(NEW_E), false, |bit| {
            let [f, g, h] = [1, 2, 3].map(|age| self.earlier(E, age, bit));
            let choice = Wires::combine(&[[&e[bit], &(&f + &g)]], &[&g]);
            let (sigma, d) = (mixed(&e, bit, [6, 11], Some((bit + 25) % 32)), self.earlier(A, 3, bit));
            let word = self.block[bit].followed_by(&self.schedule[bit]);
            vec![constants[bit].clone(), h, sigma, word, d, !&self.new_e[bit], choice]
        });
        // The new a is the new e, less d, plus the rest. Less d is !d + 1.
        let a = current(A);
        assert_sum_is_all_ones(party, check.at(NEW_A), true, |bit| {
            let [b, c, d] = [1, 2, 3].map(|age| self.earlier(A, age, bit));
            let majority = Wires::combine(&[[&(&a[bit] + &b), &(&a[bit] + &c)]], &[&a[bit]]);
            let sigma = mixed(&a, bit, [2, 13], Some((bit + 22) % 32));
            vec![self.new_e[bit].clone(), !d, sigma, !&self.new_a[bit], majority]
        });
    }

    fn assert_next_state(&self, party: &mut dyn Party, check: Check) {
        assert_sum_is_all_ones(party, check, false, |bit| {
            let last = Wires::join(&[&self.new_a, &self.new_e].map(|new| (&new[bit], ROUNDS - 4..ROUNDS)));
            vec![self.state[bit].clone(), last, !&self.next_state[bit]]
        });
    }
}

/// Asserts that some words, and one more if `plus_one`, add up to −1 modulo 2^32. So with the complement of a word
/// among them, the others add up to that word. `column` gives their bits at one place.
///
/// Full adders reduce each column to two bits, always taking those of the lowest degree. Two words add up to −1 just
/// if they differ in every bit.
fn assert_sum_is_all_ones(
    party: &mut dyn Party,
    check: Check,
    plus_one: bool,
    column: impl Fn(usize) -> Vec<Wires>,
) {
    let (mut carries, mut faults) = (Vec::new(), Vec::with_capacity(32));
    for place in 0..32 {
        let mut bits = column(place);
        if place == 0 {
            carries.extend((2..bits.len()).map(|index| Wires::bit(bits[0].lanes(), plus_one && index == 2)));
        }
        bits.append(&mut carries);
        while bits.len() > 2 {
            bits.sort_by_key(Wires::degree);
            let (x, y, z) = (&bits[0], &bits[1], &bits[2]);
            let differ = x + y;
            if place < 31 {
                carries.push(Wires::combine(&[[&differ, &(x + z)]], &[x]));
            }
            bits[2] = &differ + z;
            bits.drain(..2);
        }
        faults.push(&bits[0] + &bits[1]);
    }
    party.assert_zero(check, &Wires::pack(&faults).plus(u32::MAX.into()));
}
