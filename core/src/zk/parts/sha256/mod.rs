//! SHA-256 (FIPS 180-4) of a hidden message, at 5,888 committed bits a block.
//!
//! Only the schedule, the new a and e of each round, and the next state are committed. Ch, Maj and all carries are
//! polynomials in those, of degree 7 at most.

mod sums;

use std::sync::{Arc, LazyLock};

use zeroize::{Zeroize, Zeroizing};

use super::integers::{public_number, value_of};
use crate::zk::party::{Cost, Later, Party};
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS, Rounds};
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
        let schedule = commit(ROUNDS - BLOCK_WORDS, |trace| &trace.rounds.schedule[BLOCK_WORDS..])?;
        let new =
            [commit(ROUNDS, |trace| &trace.rounds.a[4..])?, commit(ROUNDS, |trace| &trace.rounds.e[4..])?];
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
    rounds: Rounds,
    next_state: [u32; 8],
}

impl Trace {
    fn of(state: &[Wires], block: &[Wires]) -> Self {
        let state = [A, E].map(|start| std::array::from_fn(|lane| value_of(state, start + lane) as u32));
        let rounds = Rounds::of(state, std::array::from_fn(|word| value_of(block, word) as u32));
        let mut next_state = [0; 8];
        for (start, words) in [A, E].into_iter().zip(rounds.next_state()) {
            next_state[start..start + 4].copy_from_slice(&words);
        }
        Self { rounds, next_state }
    }
}
