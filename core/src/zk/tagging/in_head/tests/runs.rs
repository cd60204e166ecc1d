use std::collections::HashSet;

use bytes::Bytes;

use super::*;
use crate::zk::vole::simd::{WIDEST, Width};

const SMALL: Lengths = Lengths { tape: 1000, supplement: 256 };

/// Checks an honest run, and returns its Δ and the prover's view. A party can be kept to the portable kernels.
fn honest_run(lengths: Lengths, portable: [bool; 2]) -> (Gf128, View) {
    let strings = strings(lengths);
    let (macs, (delta, (keys, answered))) = run(
        |wire| {
            WIDEST.set(if portable[0] { Width::Portable } else { Width::WholeRow });
            prove(wire, &strings).unwrap()
        },
        |wire| {
            WIDEST.set(if portable[1] { Width::Portable } else { Width::WholeRow });
            let keys = verifier(wire, lengths).unwrap();
            (keys.delta(), verify(wire, keys).unwrap())
        },
    );
    for (number, string) in strings.iter().enumerate() {
        assert!(correlated(string, &macs.tags[number], &keys.tags[number], delta), "{lengths:?}");
    }
    assert_eq!((&macs.challenges, answered), (&keys.challenges, answer()));
    (delta, macs)
}

#[test]
fn keys_match_macs_around_the_ends_of_blocks_and_chunks() {
    let tapes = [1, 127, 384, 385, CHUNK - 128, CHUNK - 127, CHUNK, 11 * CHUNK + 77];
    let supplements = [128, 384, 512, CHUNK - 128, CHUNK, 128, 5 * CHUNK, 2 * CHUNK + 128];
    for (tape, supplement) in tapes.into_iter().zip(supplements) {
        honest_run(Lengths { tape, supplement }, [false; 2]);
    }
}

#[test]
fn a_party_on_the_portable_kernels_agrees_with_one_on_the_vector_kernels() {
    for portable in [[true, false], [false, true]] {
        honest_run(Lengths { tape: CHUNK + 1001, supplement: 640 }, portable);
    }
}

#[test]
fn no_mac_challenge_or_delta_repeats_within_or_between_runs() {
    let mut seen = HashSet::new();
    for _ in 0..2 {
        let (delta, view) = honest_run(Lengths { tape: 2 * CHUNK, supplement: CHUNK }, [false; 2]);
        let mut values = view.tags.iter().flatten().chain(&view.challenges).chain([&delta]);
        assert!(values.all(|value| seen.insert(value.to_u128())));
    }
}

#[test]
fn the_messages_have_their_documented_lengths_and_order_whatever_the_strings() {
    let lengths = Lengths { tape: CHUNK + 1, supplement: 512 };
    let constant = |block| [lengths.tape, lengths.supplement].map(|bits| string(bits, || block));
    for strings in [strings(lengths), constant(Gf128::ZERO), constant(ALL_ONES)] {
        let sent = |wire: &Wire| (wire.sent_lengths.clone(), wire.sent_after.clone());
        let (prover, verifier) = run(
            |wire| prove(wire, &strings).map(|_| sent(wire)).unwrap(),
            |wire| verifier(wire, lengths).and_then(|keys| verify(wire, keys)).map(|_| sent(wire)).unwrap(),
        );
        let conclusion = 96 + size_of::<Answer>();
        assert_eq!(prover, (vec![64, 65_536, 512 * 4, 512 * 8, conclusion, 3072], vec![1, 1, 1, 2, 3, 4]));
        // Each challenge follows its string's last correction, and Δ follows the answer.
        assert_eq!(verifier, (vec![32, 48, 32, 48], vec![0, 3, 4, 5]));
    }
}

#[test]
fn progress_rises_to_the_total_for_both_parties() {
    struct Watched<'a>(&'a mut dyn Channel, Vec<(u64, u64)>);
    impl Channel for Watched<'_> {
        fn send(&mut self, message: Vec<u8>) -> Result<()> {
            self.0.send(message)
        }

        fn receive(&mut self) -> Result<Bytes> {
            self.0.receive()
        }

        fn progress(&mut self, done: u64, total: u64) {
            self.1.push((done, total));
        }
    }
    fn watch<T>(wire: &mut Wire, party: impl FnOnce(&mut dyn Channel) -> Result<T>) -> Vec<(u64, u64)> {
        let mut watched = Watched(wire, vec![]);
        assert!(party(&mut watched).is_ok());
        watched.1
    }
    let lengths = Lengths { tape: CHUNK + 5, supplement: 128 };
    let reports = run(
        |wire| watch(wire, |channel| prove(channel, &strings(lengths))),
        |wire| watch(wire, |channel| verifier(channel, lengths).and_then(|keys| verify(channel, keys))),
    );
    let expected = [CHUNK, CHUNK + 5, CHUNK + 133].map(|done| (done, CHUNK + 133)).to_vec();
    assert_eq!(reports, (expected.clone(), expected));
}

#[test]
fn neither_party_finishes_before_the_supplement() {
    let strings = strings(SMALL);
    let (early, _) = run(
        |wire| {
            let mut macs = prover(wire, SMALL).unwrap();
            macs.advance(wire, &strings[0]).unwrap();
            (macs.finish(wire, &answer()), wire.sent_lengths.len())
        },
        |wire| verifier(wire, SMALL).unwrap().advance(wire),
    );
    assert_eq!(early, (Err(OUT_OF_TURN), 2));
    let (_, early) = run(
        |wire| prove(wire, &strings).unwrap(),
        |wire| {
            let mut keys = verifier(wire, SMALL).unwrap();
            keys.advance(wire).unwrap();
            keys.finish(wire)
        },
    );
    assert_eq!(early, Err(OUT_OF_TURN));
}

#[test]
fn the_memory_estimate_covers_tags_and_corrections_and_cannot_overflow() {
    let estimate = |tape| memory_bytes(Lengths { tape, supplement: 128 });
    assert!((21 << 20..32 << 20).contains(&estimate(1 << 20)));
    assert_eq!(estimate(u64::MAX), u64::MAX);
}
