use super::*;
use crate::zk::vole::tests::Damage;

/// Two chunks in each string.
const LENGTHS: Lengths = Lengths { tape: CHUNK + 300, supplement: CHUNK };

// The prover's messages.
const TREES_COMMITMENT: usize = 0;
const TAPE: [usize; 2] = [1, 2];
const SUPPLEMENT: [usize; 2] = [3, 4];
const CONCLUSION: usize = 5;
const TREES_OPENING: usize = 6;

// The verifier's.
const DELTA_COMMITMENT: usize = 0;
const REPLIES: [usize; 2] = [1, 2];
const DELTA_OPENING: usize = 3;

/// The verifier's outcome when the prover alters one message. A failed verifier must hand out nothing.
fn against_prover(message: usize, alter: impl FnOnce(&mut Vec<u8>) + Send) -> Result<Answer> {
    let verify = |wire: &mut Wire| {
        let mut keys = verifier_with(wire, LENGTHS, ALL_ONES)?;
        if let Err(error) = keys.advance(wire) {
            assert!(keys.stretch().tags.is_empty());
            assert_eq!((keys.advance(wire), keys.finish(wire)), (Err(OUT_OF_TURN), Err(OUT_OF_TURN)));
            return Err(error);
        }
        keys.advance(wire)?;
        keys.finish(wire)
    };
    run(|wire| prove(wire.altering(message, alter), &strings(LENGTHS)), verify).1
}

/// The prover's outcome, and how many messages it sent, when the verifier alters one.
fn against_verifier(message: usize, alter: impl FnOnce(&mut Vec<u8>) + Send) -> (Result<View>, usize) {
    let verify = |wire: &mut Wire| verifier(wire, LENGTHS).and_then(|keys| verify(wire, keys));
    let prove = |wire: &mut Wire| (prove(wire, &strings(LENGTHS)), wire.sent_lengths.len());
    run(prove, |wire| verify(wire.altering(message, alter))).0
}

fn flip(byte: usize) -> impl FnOnce(&mut Vec<u8>) + Send {
    move |message| message[byte] ^= 1
}

/// The first bit of the first tree and the last of the last, which in a string's last message is the mask's.
fn assert_inconsistent_corrections_are_caught(messages: [usize; 2]) {
    for message in messages {
        assert_caught(against_prover(message, flip(0)), CONSISTENCY_CHECK);
        assert_caught(against_prover(message, |bytes| *bytes.last_mut().unwrap() ^= 0x80), CONSISTENCY_CHECK);
    }
}

#[test]
fn a_prover_whose_trees_disagree_on_the_tape_is_caught() {
    assert_inconsistent_corrections_are_caught(TAPE);
}

#[test]
fn a_prover_whose_trees_disagree_on_the_supplement_is_caught() {
    assert_inconsistent_corrections_are_caught(SUPPLEMENT);
}

#[test]
fn a_prover_with_a_wrong_consistency_response_is_caught() {
    // Each string's hashed bits, and its digest of the hashed columns.
    for byte in [0, 16, 48, 64] {
        assert_caught(against_prover(CONCLUSION, flip(byte)), CONSISTENCY_CHECK);
    }
}

#[test]
fn a_prover_that_opens_a_wrong_seed_is_caught() {
    for level in 0..TREES.depth {
        assert_caught(against_prover(TREES_OPENING, flip(16 * level)), OPENING_CHECK);
    }
}

#[test]
fn a_prover_that_opens_a_wrong_leaf_commitment_is_caught() {
    assert_caught(against_prover(TREES_OPENING, flip(16 * TREES.depth)), OPENING_CHECK);
}

#[test]
fn a_prover_that_opens_other_trees_than_it_committed_to_is_caught() {
    // The salt, and the digest.
    for byte in [0, 32] {
        assert_caught(against_prover(TREES_COMMITMENT, flip(byte)), OPENING_CHECK);
    }
}

#[test]
fn a_verifier_that_opens_another_delta_gets_no_seed() {
    for (message, byte) in
        [(DELTA_OPENING, 0), (DELTA_OPENING, 15), (DELTA_OPENING, 47), (DELTA_COMMITMENT, 0)]
    {
        let (outcome, sent) = against_verifier(message, flip(byte));
        assert_caught(outcome, "opening check of Δ");
        assert_eq!(sent, TREES_OPENING);
    }
}

#[test]
fn a_verifier_that_does_not_commit_to_delta_gets_nothing() {
    let (outcome, sent) = against_verifier(DELTA_COMMITMENT, Vec::clear);
    assert_eq!((outcome.err(), sent), (Some(Error::Malformed("commitment to Δ")), 0));
}

#[test]
fn a_prover_cannot_test_a_guess_at_delta_against_its_commitment() {
    let commitment =
        || run(|wire| wire.receive().unwrap(), |wire| verifier_with(wire, LENGTHS, ALL_ONES).is_ok());
    assert_ne!(commitment().0, commitment().0);
}

#[test]
fn every_message_is_refused_when_cut_or_extended() {
    for damage in [Damage::Truncate, Damage::Extend] {
        for message in 0..=TREES_OPENING {
            let outcome = against_prover(message, |bytes| damage.apply(bytes));
            assert!(matches!(outcome, Err(Error::Malformed(_))), "{damage:?} {message}");
        }
        for message in 0..=DELTA_OPENING {
            let (outcome, sent) = against_verifier(message, |bytes| damage.apply(bytes));
            assert!(matches!(outcome, Err(Error::Malformed(_))), "{damage:?} {message}");
            assert_eq!(sent, [TREES_COMMITMENT, SUPPLEMENT[0], CONCLUSION, TREES_OPENING][message]);
        }
    }
}

#[test]
fn a_prover_that_hashes_under_another_seed_is_caught() {
    for message in REPLIES {
        let (_, outcome) = run(
            |wire| prove(wire, &strings(LENGTHS)),
            |wire| verifier(wire.altering(message, flip(16)), LENGTHS).and_then(|keys| verify(wire, keys)),
        );
        assert_caught(outcome, CONSISTENCY_CHECK);
    }
}

/// It is the constraint check that refuses these.
#[test]
fn a_flipped_answer_weight_seed_or_challenge_is_handed_on_as_it_came() {
    let mut flipped = answer();
    flipped[0] += Gf128::ONE;
    assert_eq!(against_prover(CONCLUSION, flip(96)), Ok(flipped));
    for (number, (message, byte)) in
        [(REPLIES[0], 32), (REPLIES[0], 0), (REPLIES[1], 0)].into_iter().enumerate()
    {
        let (macs, (mut keys, _)) = run(
            |wire| prove(wire, &strings(LENGTHS)).unwrap(),
            |wire| {
                verifier(wire.altering(message, flip(byte)), LENGTHS)
                    .and_then(|keys| verify(wire, keys))
                    .unwrap()
            },
        );
        keys.challenges[number] += Gf128::ONE;
        assert_eq!(macs.challenges, keys.challenges);
    }
}
