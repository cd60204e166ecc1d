use std::cell::RefCell;

use bytemuck::{bytes_of, pod_read_unaligned};
use bytes::Bytes;

use super::transcript::shows_work;
use super::*;
use crate::zk::tagging::in_head::tests::{CONSISTENCY_CHECK, OPENING_CHECK, answer, correlated, strings};
use crate::zk::tagging::{Macs, Tags};
use crate::zk::vole::prg::WeightStream;
use crate::zk::vole::tests::assert_caught;
use crate::zk::{Channel, Error, Result};

const WORK_CHECK: &str = "proof-of-work check";
/// One chunk in each string.
const SMALL: Lengths = Lengths { tape: 1000, supplement: 4096 };

// What the prover writes of `SMALL`, in order.
const CORRECTIONS: [usize; 2] = [1, 5];
const HASHES: [usize; 2] = [3, 7];
const CONCLUSION: usize = 9;
const COUNTERS: [(usize, u32); 5] = [(2, 8), (4, 11), (6, 8), (8, 8), (10, 14)];

/// It is told the transcript's digest so far.
type Lie = Box<dyn FnMut(&Digest, &mut Vec<u8>)>;

thread_local! {
    /// Changes each message before the transcript takes it in, as a cheating prover would.
    static LIE: RefCell<Option<Lie>> = const { RefCell::new(None) };
}

pub fn told(digest: &Digest, mut message: Vec<u8>) -> Vec<u8> {
    LIE.with_borrow_mut(|lie| lie.iter_mut().for_each(|lie| lie(digest, &mut message)));
    message
}

#[derive(Default)]
struct File {
    bytes: Vec<u8>,
    /// Where each message starts.
    starts: Vec<usize>,
    position: usize,
}

impl Channel for File {
    fn send(&mut self, message: Vec<u8>) -> Result<()> {
        self.starts.extend((!message.is_empty()).then_some(self.bytes.len()));
        self.bytes.extend(message);
        Ok(())
    }

    fn receive(&mut self) -> Result<Bytes> {
        unreachable!("every length is known")
    }

    fn receive_exact(&mut self, length: usize, _: &'static str) -> Result<Bytes> {
        self.position += length;
        Ok(Bytes::copy_from_slice(&self.bytes[self.position - length..self.position]))
    }
}

/// Each string's tags, then the weight seeds and the circuit's challenge.
type View = ([Vec<Gf128>; 2], [Gf128; 3]);

fn take_all<T: Tags + ?Sized>(
    party: &mut T,
    lengths: Lengths,
    mut advance: impl FnMut(&mut T, usize) -> Result<()>,
) -> Result<View> {
    let (mut tags, mut challenges) = View::default();
    for (number, length) in [lengths.tape, lengths.supplement].into_iter().enumerate() {
        while (tags[number].len() as u64) < length {
            advance(party, number)?;
            tags[number].extend(party.stretch().tags);
            challenges[number] = party.stretch().weight_seed.key;
        }
    }
    challenges[2] = party.challenge();
    Ok((tags, challenges))
}

fn prove(lengths: Lengths) -> (File, View) {
    let (mut file, strings) = (File::default(), strings(lengths));
    let mut prover = Box::new(Prover::start(&mut file, Transcript::default(), lengths).unwrap());
    let view = take_all(&mut *prover, lengths, |prover, number| prover.advance(&mut file, &strings[number]));
    prover.finish(&mut file, &answer()).unwrap();
    assert_eq!(Some(file.bytes.len() as u64), length(lengths));
    (file, view.unwrap())
}

fn survey(file: &mut File, lengths: Lengths) -> Result<Survey> {
    let survey = Survey::read(file, Transcript::default(), lengths);
    file.position = 0;
    survey
}

fn read_again(file: &mut File, survey: Survey, lengths: Lengths) -> Result<(View, Gf128)> {
    let mut keys = survey.keys();
    let (view, delta) = (take_all(&mut *keys, lengths, |keys, _| keys.advance(file)), keys.delta());
    // Whatever the caller makes of a failure, no answer follows it.
    assert_eq!(keys.finish(file).ok(), view.is_ok().then(answer));
    Ok((view?, delta))
}

fn verify(mut file: File, lengths: Lengths) -> Result<(View, Gf128)> {
    let survey = survey(&mut file, lengths)?;
    read_again(&mut file, survey, lengths)
}

/// The prover changes one message, and does all the work for what follows.
fn against(message: usize, mut alter: impl FnMut(&Digest, &mut Vec<u8>) + 'static) -> Result<(View, Gf128)> {
    let mut numbers = 0..;
    LIE.set(Some(Box::new(move |digest, bytes| {
        if numbers.next() == Some(message) {
            alter(digest, bytes);
        }
    })));
    let (file, _) = prove(SMALL);
    LIE.set(None);
    verify(file, SMALL)
}

#[test]
fn keys_match_macs_around_the_ends_of_windows() {
    let window = WINDOW_BITS as u64;
    for (tape, supplement) in [(1, 128), (window - 1, 4096), (window, 512), (window + 1, window + 128)] {
        let lengths = Lengths { tape, supplement };
        let (file, (macs, drawn)) = prove(lengths);
        let ((keys, challenges), delta) = verify(file, lengths).unwrap();
        assert_eq!(challenges, drawn);
        for (number, string) in strings(lengths).iter().enumerate() {
            assert!(correlated(string, &macs[number], &keys[number], delta), "{lengths:?}");
        }
    }
}

/// Seven trees are changed, since one whose byte of Δ is zero would ignore its correction.
#[test]
fn a_prover_whose_trees_disagree_on_a_string_is_caught() {
    for (message, from_the_end) in
        CORRECTIONS.into_iter().flat_map(|message| [(message, false), (message, true)])
    {
        let outcome = against(message, move |_, bytes| {
            let length = bytes.len() / TREES.count;
            bytes
                .chunks_mut(length)
                .take(7)
                .for_each(|tree| tree[if from_the_end { length - 1 } else { 0 }] ^= 1);
        });
        assert_caught(outcome, CONSISTENCY_CHECK);
    }
}

#[test]
fn a_prover_with_a_wrong_hash_of_a_string_or_of_its_columns_is_caught() {
    for (message, byte) in [(HASHES[0], 0), (HASHES[1], 15), (CONCLUSION, 0), (CONCLUSION, 32)] {
        assert_caught(against(message, move |_, bytes| bytes[byte] ^= 1), CONSISTENCY_CHECK);
    }
}

#[test]
fn a_prover_that_opens_other_trees_than_it_committed_to_is_caught() {
    // The salt, and the digest.
    for byte in [0, 32] {
        assert_caught(against(0, move |_, bytes| bytes[byte] ^= 1), OPENING_CHECK);
    }
}

#[test]
fn a_prover_that_does_half_the_work_of_any_round_is_caught() {
    for (message, bits) in COUNTERS {
        let outcome = against(message, move |digest, bytes| {
            let is_short =
                |&counter: &u64| shows_work(digest, counter, bits - 1) && !shows_work(digest, counter, bits);
            *bytes = (0..).find(is_short).unwrap().to_le_bytes().to_vec();
        });
        assert_caught(outcome, WORK_CHECK);
    }
}

#[test]
fn a_prover_cannot_open_its_trees_at_the_delta_of_another_counter() {
    let (message, bits) = COUNTERS[4];
    let outcome = against(message, move |digest, bytes| {
        let own: u64 = pod_read_unaligned(bytes);
        *bytes = (own + 1..).find(|&other| shows_work(digest, other, bits)).unwrap().to_le_bytes().to_vec();
    });
    assert_caught(outcome, OPENING_CHECK);
}

/// What the transcript left out could be changed without the first reading noticing.
#[test]
fn every_message_comes_before_the_challenges_that_follow_it() {
    let (mut file, _) = prove(SMALL);
    assert_eq!(file.starts.len(), 12);
    for (start, end) in file.starts.clone().windows(2).map(|pair| (pair[0], pair[1])) {
        for byte in [start, start.midpoint(end), end - 1] {
            file.bytes[byte] ^= 1;
            let outcome = survey(&mut file, SMALL).err();
            assert!(matches!(outcome, Some(Error::CheckFailed(WORK_CHECK | OPENING_CHECK))), "byte {byte}");
            file.bytes[byte] ^= 1;
        }
    }
}

/// The change commits another string with the same hash, so the consistency check would let it pass.
#[test]
fn a_file_that_changes_between_the_readings_is_caught() {
    for (number, message) in CORRECTIONS.into_iter().enumerate() {
        let (mut file, _) = prove(SMALL);
        let survey = survey(&mut file, SMALL).unwrap();
        let string = &survey.strings[number];
        let (mut weight, length) = ([Gf128::ZERO], string.segment.blocks() * Gf128::BYTES);
        WeightStream::new(string.hash_seed).fill(0, &mut weight);
        for tree in file.bytes[file.starts[message]..].chunks_mut(length).take(TREES.count) {
            tree[0] ^= 1;
            tree[length - Gf128::BYTES..]
                .iter_mut()
                .zip(bytes_of(&weight))
                .for_each(|(mask, byte)| *mask ^= byte);
        }
        assert_caught(read_again(&mut file, survey, SMALL), "check that the file stayed the same");
    }
}

#[test]
fn no_two_files_share_a_salt_a_mask_or_a_challenge() {
    let [(first, (_, drawn)), (second, (_, again))] = [(); 2].map(|()| prove(SMALL));
    let challenges: std::collections::HashSet<u128> =
        drawn.iter().chain(&again).map(|drawn| drawn.to_u128()).collect();
    assert_eq!(challenges.len(), 6);
    assert!(
        first.bytes.chunks(32).zip(second.bytes.chunks(32)).filter(|(a, b)| a == b).count()
            <= size_of::<Answer>() / 32
    );
}

/// A MAC comes from the same place in the seeds' streams as its bit's pad, so a pad that served twice would show here.
#[test]
fn no_mac_serves_twice() {
    let (_, (macs, _)) = prove(SMALL);
    let mut seen = std::collections::HashSet::new();
    assert!(macs.iter().flatten().all(|mac| seen.insert(mac.to_u128())));
}

/// With a key alone, an error that is built to vanish under m keys would pass m times as often.
#[test]
fn every_seed_is_longer_than_a_key() {
    let strings = survey(&mut prove(SMALL).0, SMALL).unwrap().strings;
    let seeds = strings.iter().flat_map(|string| [string.hash_seed, string.weight_seed]);
    assert_eq!(seeds.map(|seed| seed.stream).collect::<std::collections::HashSet<_>>().len(), 4);
}

/// The figures of docs/security.md, as multiples of 2^-128.
#[test]
fn each_rounds_work_makes_up_for_its_error() {
    let is_enough = |round: Round, error: u128| error <= 1 << round.work_bits();
    let trees = TREES.count as u128;
    assert!(is_enough(Round::Hash, trees * (trees - 1)) && is_enough(Round::Supplement, 2));
    assert!(is_enough(Round::Delta, (crate::zk::MAX_DEGREE as u128 + 1) << (128 - TREES.covered_bits())));
    for elements in (0..25).flat_map(|bits| (0..40).map(move |less| (1usize << bits).saturating_sub(less))) {
        let supplement_bits = 128 * (elements + crate::zk::MAX_DEGREE - 1);
        let factors = (crate::zk::MAX_DEGREE - 1) * (elements + 1);
        assert!(is_enough(Round::Tape { supplement_bits }, 2 * factors as u128 + 2), "{elements}");
    }
}

#[test]
fn no_file_has_an_empty_or_endless_string_or_part_of_an_element() {
    for (tape, supplement) in [(0, 128), (1, 0), (1, 129), (1 << 49, 128), (1, 1 << 49)] {
        assert_eq!(length(Lengths { tape, supplement }), None, "{tape} and {supplement}");
    }
}

#[test]
fn the_memory_estimate_is_of_one_window_and_both_strings() {
    let window = super::super::memory_bytes(Lengths { tape: 1 << 20, supplement: 0 });
    assert_eq!(memory_bytes(Lengths { tape: 16 << 20, supplement: 8 << 20 }), window + ((4 + 3) << 20));
}
