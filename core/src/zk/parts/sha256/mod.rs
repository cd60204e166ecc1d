//! SHA-256 (FIPS 180-4) of a hidden message, at 5,888 committed bits a block.
//!
//! Only the schedule, the new a and e of each round, and the next state are committed. Ch, Maj and all carries are
//! polynomials in those, of degree 7 at most.

mod sums;

use std::sync::LazyLock;

use zeroize::{Zeroize, Zeroizing};

use crate::zk::party::{Cost, Later, Party};
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS, Rounds};
use crate::zk::wires::Wires;
use crate::zk::{Check, Result};

const ROUNDS: usize = 64;
const BLOCK_WORDS: usize = 16;
const BLOCK_BITS: usize = 32 * BLOCK_WORDS;
/// What the rounds commit: the rest of the schedule, then each new a, then each new e.
const ROUND_WORDS: usize = (ROUNDS - BLOCK_WORDS) + 2 * ROUNDS;
/// A state's lanes go place by place, then word by word.
const STATE_BITS: usize = 32 * 8;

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

/// The label and the lanes of each sum, in the order in which they are asserted.
const SUMS: [(u32, usize); 5] =
    [(SCHEDULE, ROUNDS - BLOCK_WORDS), (NEW_E, ROUNDS), (NEW_A, ROUNDS), (NEXT_STATE, 4), (NEXT_STATE, 4)];

pub fn cost(message_bytes: usize) -> Cost {
    let words = ROUND_WORDS + 8;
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

    let public_state = |word: &dyn Fn(usize) -> u32| {
        Wires::bits(STATE_BITS, |at| word(STATE_ORDER[at % 8]) >> (at / 8) & 1 == 1)
    };
    let mut state = public_state(&|index| midstate[index]);
    let padded_length = length + padding.lanes();
    for start in (0..padded_length).step_by(BLOCK_BITS) {
        let end = start + BLOCK_BITS;
        let in_padding = start.saturating_sub(length)..end.saturating_sub(length);
        let block = Wires::join(&[(message, start.min(length)..end.min(length)), (&padding, in_padding)]);
        let trace = Zeroizing::new(party.recording().map(|_| Trace::of(&state, &block)));
        if let Some(Trace { rounds, .. }) = &*trace {
            for words in [&rounds.schedule[BLOCK_WORDS..], &rounds.a[4..], &rounds.e[4..]] {
                party.record(32, words.len(), |lane| words[lane].into());
            }
        }
        let rounds = party.commit_bits_for_later(32 * ROUND_WORDS)?;
        let next_state = if end == padded_length {
            public_state(&|index| u32::from_be_bytes(digest[index]))
        } else {
            party.record(32, 8, |lane| trace.as_ref().map_or(0, |trace| trace.next_state[lane].into()));
            party.commit_bits(STATE_BITS)?
        };
        let states = [std::mem::replace(&mut state, next_state.clone()), next_state];
        let checks = SUMS.map(|(label, lanes)| (check.at(label), lanes)).to_vec();
        party.assert_zero_later(Later::joined(checks, move || faults(&in_a_row(&states, &block, &rounds()))));
    }
    Ok(())
}

/// Lays a compression's words out as [`Variable`] describes. The states and `rounds` are as they were committed.
fn in_a_row([state, next_state]: &[Wires; 2], block: &Wires, rounds: &Wires) -> Wires {
    const SCHEDULED: usize = ROUNDS - BLOCK_WORDS;
    let from = |start: usize, lanes: usize| start..start + lanes;
    let mut parts = Vec::with_capacity(3 * 3 * 32);
    for (new, lane) in [(32 * SCHEDULED, A), (32 * (SCHEDULED + ROUNDS), E)] {
        for place in 0..32 {
            let own = from(8 * place + lane, 4);
            parts.extend([
                (state, own.clone()),
                (rounds, from(new + place * ROUNDS, ROUNDS)),
                (next_state, own),
            ]);
        }
    }
    // Words are big-endian: reverse the four bytes of each.
    let block: Vec<Wires> = (0..32).map(|place| block.strided(place ^ 24, 32, BLOCK_WORDS)).collect();
    let unused = Wires::bit(STRIDE - ROUNDS, false);
    for (place, block) in block.iter().enumerate() {
        parts.extend([
            (block, 0..BLOCK_WORDS),
            (rounds, from(place * SCHEDULED, SCHEDULED)),
            (&unused, 0..STRIDE - ROUNDS),
        ]);
    }
    Wires::join(&parts)
}

/// What is wrong with each of the [`SUMS`].
fn faults(words: &Wires) -> Wires {
    let faults = [
        Wires::evaluate(&sums::Schedule, SUMS[0].1, words, &CONSTANTS),
        Wires::evaluate(&sums::NewE, SUMS[1].1, words, &CONSTANTS),
        Wires::evaluate(&sums::NewA, SUMS[2].1, words, &CONSTANTS),
        Wires::evaluate(&sums::NextState(Variable::A), SUMS[3].1, words, &CONSTANTS),
        Wires::evaluate(&sums::NextState(Variable::E), SUMS[4].1, words, &CONSTANTS),
    ];
    Wires::join(&faults.each_ref().map(|faults| (faults, 0..faults.lanes())))
}

/// The rounds' constants: place by place, then round by round.
static CONSTANTS: LazyLock<Wires> =
    LazyLock::new(|| Wires::bits(32 * ROUNDS, |at| ROUND_CONSTANTS[at % ROUNDS] >> (at / ROUNDS) & 1 == 1));

/// The words that a compression commits.
#[derive(Zeroize)]
struct Trace {
    rounds: Rounds,
    next_state: [u32; 8],
}

impl Trace {
    fn of(state: &Wires, block: &Wires) -> Self {
        let word =
            |bit: &dyn Fn(usize) -> u128| (0..32).fold(0, |word, place| word | (bit(place) as u32) << place);
        let state = [A, E]
            .map(|start| std::array::from_fn(|lane| word(&|place| state.value(8 * place + start + lane))));
        let rounds =
            Rounds::of(state, std::array::from_fn(|at| word(&|place| block.value(32 * at + (place ^ 24)))));
        let mut next_state = [0; 8];
        for (start, words) in [A, E].into_iter().zip(rounds.next_state()) {
            next_state[start..start + 4].copy_from_slice(&words);
        }
        Self { rounds, next_state }
    }
}
