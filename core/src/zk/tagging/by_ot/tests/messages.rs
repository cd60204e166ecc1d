use super::*;
use crate::zk::tagging::by_ot::{prover, verifier};
use crate::zk::vole::tests::{Damage, balanced};

/// For each message that a party sent: its length, and how many that party had received by then.
fn turns(wire: &Wire) -> Vec<(usize, usize)> {
    wire.sent_lengths.iter().copied().zip(wire.sent_after.iter().copied()).collect()
}

fn turns_of(strings: &[Tape; 2], lengths: Lengths) -> [Vec<(usize, usize)>; 2] {
    let (prover, verifier) = Ideal::new(lengths).run(
        |wire, macs| prove(wire, macs, strings).map(|_| turns(wire)),
        |wire, keys| verify(wire, keys, lengths).map(|_| turns(wire)),
    );
    [prover.unwrap(), verifier.unwrap()]
}

/// A request follows the last correction, a commitment the response, and a seed the commitment.
#[test]
fn no_message_leaves_before_the_one_that_it_must_not_influence_has_arrived() {
    let [prover, verifier] = turns_of(&strings(TWO_BATCHES, 8), TWO_BATCHES);
    assert_eq!(prover, [(32, 4), (204_800, 5), (32, 13), (409_600, 14), (16, 15), (512, 16)]);
    let corrections = |forests: usize, after| {
        (0..forests).step_by(256).map(move |start| ((forests - start).min(256) * 576, after))
    };
    let first = corrections(971, 0).chain([(32, 1), (16, 2)]);
    let second = corrections(1601, 2).chain([(32, 3), (32, 4), (16, 5)]);
    assert_eq!(verifier, first.chain(second).collect::<Vec<_>>());
}

#[test]
fn lengths_and_turns_do_not_depend_on_the_strings() {
    assert_eq!(turns_of(&strings(SMALL, 9), SMALL), turns_of(&strings(SMALL, 10), SMALL));
}

#[test]
fn a_commitment_to_zeros_looks_random() {
    let (mut zeros, mut sent) = (Tape::default(), Vec::new());
    (0..SMALL.tape).for_each(|_| zeros.push(0, 1));
    let Ideal { base, keys, delta, .. } = Ideal::new(SMALL);
    let results = run(
        |wire| {
            wire.altering(1, |commitment| sent.clone_from(commitment));
            Prover::start(wire, SMALL, base, SEED)?.advance(wire, &zeros)
        },
        |wire| Verifier::start(wire, SMALL, delta, keys, SEED)?.advance(wire),
    );
    assert_eq!(results, (Ok(()), Ok(())));
    let words: Vec<_> = sent.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    assert!(words.len() == 312 && balanced(&words));
}

#[test]
fn a_commitment_with_a_spare_bit_set_is_refused() {
    let strings = strings(SMALL, 11);
    let (_, verifier) = Ideal::new(SMALL).run(
        |wire, macs| prove(wire.altering(1, |commitment| commitment[2500] |= 8), macs, &strings),
        |wire, keys| verify(wire, keys, SMALL),
    );
    assert_eq!(verifier.err(), Some(Error::Malformed("witness commitment")));
}

#[test]
fn a_damaged_message_is_refused_or_leaves_the_parties_in_disagreement() {
    let strings = strings(SMALL, 12);
    for (party, turns) in turns_of(&strings, SMALL).into_iter().enumerate() {
        for number in 0..turns.len() {
            for damage in [Damage::Flip, Damage::Truncate, Damage::Extend] {
                let Ideal { base, keys, delta, .. } = Ideal::new(SMALL);
                let numbers = [0, 1].map(|sender| if sender == party { number } else { usize::MAX });
                let alter = move |message: &mut Vec<u8>| damage.apply(message);
                let (prover, verifier) = run(
                    |wire| {
                        let macs = Prover::start(wire.altering(numbers[0], alter), SMALL, base, SEED)?;
                        prove(wire, Box::new(macs), &strings)
                    },
                    |wire| {
                        let keys =
                            Verifier::start(wire.altering(numbers[1], alter), SMALL, delta, keys, SEED)?;
                        verify(wire, Box::new(keys), SMALL)
                    },
                );
                if damage != Damage::Flip {
                    let error = if party == 0 { verifier.err() } else { prover.err() };
                    assert!(
                        matches!(error, Some(Error::Malformed(_))),
                        "{damage:?} {party} {number}: {error:?}"
                    );
                } else if let (Ok(prover), Ok(verifier)) = (prover, verifier) {
                    assert!(!agree(prover, &verifier, &strings), "{party} {number}");
                }
            }
        }
    }
}

#[test]
fn the_setup_makes_each_of_its_checks() {
    let errors = |numbers: [usize; 2]| {
        let flip = |message: &mut Vec<u8>| *message.last_mut().unwrap() ^= 1;
        let (prover, verifier) = run(
            |wire| prover(wire.altering(numbers[0], flip), SMALL).map(|_| ()),
            |wire| verifier(wire.altering(numbers[1], flip), SMALL).map(|_| ()),
        );
        [prover, verifier]
    };
    let [prover, _] = errors([usize::MAX, 5]);
    assert_caught(prover, "base OT receiver check");
    for (number, check) in [
        (1, "base OT sender check"),
        (2, "punctured PRF consistency check"),
        (21, "OT extension consistency check"),
        (22, "coin toss's opening check"),
    ] {
        let [_, verifier] = errors([number, usize::MAX]);
        assert_caught(verifier, check);
    }
}
