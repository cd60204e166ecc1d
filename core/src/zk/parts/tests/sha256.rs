use sha2::{Digest, Sha256};

use super::CHECK;
use crate::zk::parts::sha256::{assert_digest, cost};
use crate::zk::party::testing::{assert_caught_only_by, assert_holds, end, passes, record};
use crate::zk::party::{Cost, Party};
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS};
use crate::zk::wires::Wires;
use crate::zk::{Result, Tape};

const HEADER: [u8; 64] = [0xA7; 64];

fn message(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index * 157 + length) as u8).collect()
}

fn true_digest(message: &[u8]) -> [u8; 32] {
    Sha256::new().chain_update(HEADER).chain_update(message).finalize().into()
}

fn commit_message(party: &mut dyn Party, message: &[u8]) -> Result<Wires> {
    party.commit_bit(8 * message.len(), |bit| message[bit / 8] >> (bit % 8) & 1 == 1)
}

fn preimage(message: &[u8], digest: [u8; 32]) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        let bits = commit_message(party, message)?;
        assert_digest(party, CHECK, &HEADER, &bits, &digest)?;
        end(party)
    }
}

#[test]
fn the_digest_is_the_standards_at_each_edge_of_a_block() {
    for length in [0, 1, 54, 55, 56, 57, 63, 64, 65, 119, 120, 128, 200] {
        let message = message(length);
        let counted = assert_holds(&preimage(&message, true_digest(&message)));
        assert_eq!(counted, Cost::bits(8 * length) + cost(length), "{length} bytes");
    }
}

#[test]
fn each_bit_of_the_digest_counts() {
    let message = message(3);
    let tape = record(&preimage(&message, true_digest(&message)), &[]);
    for bit in 0..256 {
        let mut digest = true_digest(&message);
        digest[bit / 8] ^= 1 << (bit % 8);
        assert!(!passes(&preimage(&message, digest), &tape), "bit {bit}");
    }
}

/// In the order of their labels.
#[derive(Clone, Copy, PartialEq)]
enum Sum {
    NextState,
    Schedule,
    NewE,
    NewA,
}

/// What a prover commits and claims who passes each sum through `alter`, with its block and its round or word.
fn forge(message: &[u8], alter: impl Fn(Sum, usize, usize) -> u32) -> (Tape, [u8; 32]) {
    let sum = |terms: &[u32]| terms.iter().fold(0u32, |sum, &term| sum.wrapping_add(term));
    let rotated = |word: u32, first, second| word.rotate_right(first) ^ word.rotate_right(second);
    let mut padded = [message, &[0x80]].concat();
    padded.resize((padded.len() + 8).next_multiple_of(64) - 8, 0);
    padded.extend((8 * (64 + message.len() as u64)).to_be_bytes());
    let mut state = INITIAL_STATE;
    sha2::block_api::compress256(&mut state, &[HEADER]);

    let mut committed = Vec::new();
    for (block, bytes) in padded.chunks(64).enumerate() {
        let mut w: Vec<u32> = bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
        for t in 16..64 {
            let sigmas =
                [rotated(w[t - 15], 7, 18) ^ w[t - 15] >> 3, rotated(w[t - 2], 17, 19) ^ w[t - 2] >> 10];
            w.push(sum(&[w[t - 16], w[t - 7], sum(&sigmas)]) ^ alter(Sum::Schedule, block, t));
        }
        let (mut variables, mut all_a, mut all_e) = (state, Vec::new(), Vec::new());
        for t in 0..64 {
            let [a, b, c, d, e, f, g, h] = variables;
            let of_e = [rotated(e, 6, 11) ^ e.rotate_right(25), e & f | !e & g];
            let new_e = sum(&[d, h, sum(&of_e), ROUND_CONSTANTS[t], w[t]]) ^ alter(Sum::NewE, block, t);
            let of_a = [rotated(a, 2, 13) ^ a.rotate_right(22), a & b | c & (a | b)];
            let new_a = sum(&[new_e.wrapping_sub(d), sum(&of_a)]) ^ alter(Sum::NewA, block, t);
            variables = [new_a, a, b, c, new_e, e, f, g];
            all_a.push(new_a);
            all_e.push(new_e);
        }
        state = std::array::from_fn(|at| sum(&[state[at], variables[at]]) ^ alter(Sum::NextState, block, at));
        committed.extend([
            w.split_off(16),
            all_a,
            all_e,
            [3, 2, 1, 0, 7, 6, 5, 4].map(|at| state[at]).into(),
        ]);
    }
    committed.pop();
    let tape = record(
        &|party| {
            commit_message(party, message)?;
            committed
                .iter()
                .try_for_each(|words| party.commit(32, words.len(), |lane| words[lane].into()).map(drop))
        },
        &[],
    );
    (tape, std::array::from_fn(|byte| state[byte / 4].to_be_bytes()[byte % 4]))
}

#[test]
fn a_prover_who_alters_one_word_and_carries_on_is_caught_by_that_sum_alone() {
    let message = message(70);
    let digest = true_digest(&message);
    assert_eq!(forge(&message, |_, _, _| 0), (record(&preimage(&message, digest), &[]), digest));
    let ends = [(Sum::NextState, 0, 7), (Sum::Schedule, 16, 63), (Sum::NewE, 0, 63), (Sum::NewA, 0, 63)];
    for (sum, first, last) in ends {
        for (block, round) in [(0, first), (0, last), (1, first), (1, last)] {
            for bit in [0, 15, 31] {
                let (tape, claimed) =
                    forge(&message, |s, b, r| u32::from((s, b, r) == (sum, block, round)) << bit);
                assert_ne!(claimed, digest);
                assert_caught_only_by(&preimage(&message, claimed), &tape, CHECK.at(sum as u32));
            }
        }
    }
}

/// A lie at one place can also upset the carries above it, so each place is tried in eight words.
#[test]
fn no_place_of_any_sum_goes_unchecked() {
    let message = message(3);
    for (sum, first, stride) in
        [(Sum::NextState, 0, 1), (Sum::Schedule, 21, 6), (Sum::NewE, 0, 9), (Sum::NewA, 0, 9)]
    {
        for (word, bit) in
            (first..).step_by(stride).take(8).flat_map(|word| (0..32).map(move |bit| (word, bit)))
        {
            let (tape, claimed) = forge(&message, |s, _, w| u32::from((s, w) == (sum, word)) << bit);
            assert!(!passes(&preimage(&message, claimed), &tape), "bit {bit} of word {word}");
        }
    }
}
