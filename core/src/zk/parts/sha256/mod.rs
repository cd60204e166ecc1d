//! SHA-256 (FIPS 180-4) of a hidden message, at 5,888 committed bits a block.
//!
//! Only the schedule, the new a and e of each round, and the next state are committed. Ch, Maj and all carries are
//! polynomials in those, of degree 7 at most.

mod sums;

use std::sync::{Arc, LazyLock};

use zeroize::{Zeroize, Zeroizing};

use super::integers::{public_number, value_of};
use crate::zk::party::{Cost, Later, Party};
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS};
use crate::zk::wires::{Formula, Wires};
use crate::zk::{Check, Result};

const ROUNDS: usize = 64;
const BLOCK_WORDS: usize = 16;
const BLOCK_BITS: usize = 32 * BLOCK_WORDS;

/// The standard's variables, in the order of a state's lanes: d, c, b, a, then h, g, f, e. Those are the last four
/// values of a and of e, oldest first.
const STATE_ORDER: [usize; 8] = [3, 2, 1, 0, 7, 6, 5, 4];
const A: usize = 0;
const E: usize = 4;

/// A compression's words lie in one row of lanes: variable by variable, then place by place, then word by word.
/// For a and e, the words are the state's four, one for each round, and the next state's four.
#[derive(Clone, Copy)]
enum Variable {
    A,
    E,
    Schedule,
}

const NEXT: usize = 4 + ROUNDS;
const STRIDE: usize = NEXT + 4;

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
        let schedule = commit(ROUNDS - BLOCK_WORDS, |trace| &trace.schedule[BLOCK_WORDS..])?;
        let new = [commit(ROUNDS, |trace| &trace.a[4..])?, commit(ROUNDS, |trace| &trace.e[4..])?];
        let next_state = if end == padded_length {
            public_number(32, 8, |lane| u32::from_be_bytes(digest[STATE_ORDER[lane]]))
        } else {
            commit(8, |trace| &trace.next_state)?
        };

        let mut parts = Vec::with_capacity(3 * 3 * 32);
        for (new, lanes) in new.iter().zip([A..A + 4, E..E + 4]) {
            for place in 0..32 {
                parts.extend([
                    (&state[place], lanes.clone()),
                    (&new[place], 0..ROUNDS),
                    (&next_state[place], lanes.clone()),
                ]);
            }
        }
        for (block, schedule) in block.iter().zip(&schedule) {
            parts.extend([
                (block, 0..BLOCK_WORDS),
                (schedule, 0..ROUNDS - BLOCK_WORDS),
                (&padding, 0..STRIDE - ROUNDS),
            ]);
        }
        let words = Arc::new(Wires::join(&parts));
        party.assert_zero_later(check.at(SCHEDULE), faults(sums::Schedule, ROUNDS - BLOCK_WORDS, &words));
        party.assert_zero_later(check.at(NEW_E), faults(sums::NewE, ROUNDS, &words));
        party.assert_zero_later(check.at(NEW_A), faults(sums::NewA, ROUNDS, &words));
        for variable in [Variable::A, Variable::E] {
            party.assert_zero(
                check.at(NEXT_STATE),
                &Wires::evaluate(&sums::NextState(variable), 4, &words, &CONSTANTS),
            );
        }
        state = next_state;
    }
    Ok(())
}

/// The rounds' constants: place by place, then round by round.
static CONSTANTS: LazyLock<Wires> =
    LazyLock::new(|| Wires::bits(32 * ROUNDS, |at| ROUND_CONSTANTS[at % ROUNDS] >> (at / ROUNDS) & 1 == 1));

fn faults(sum: impl Formula + Send + 'static, lanes: usize, words: &Arc<Wires>) -> Later {
    let words = words.clone();
    Later::new(lanes, move || Wires::evaluate(&sum, lanes, &words, &CONSTANTS))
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
