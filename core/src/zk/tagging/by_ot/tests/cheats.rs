use std::ops::Range;

use bytemuck::{cast_slice, pod_read_unaligned};

use super::*;
use crate::zk::field::pack;
use crate::zk::tagging::by_ot::full::FullTrees;
use crate::zk::tagging::by_ot::{SPENT, setup};
use crate::zk::vole::batch::{MASK, Public, SECRET, holes, path};
use crate::zk::vole::ggm::{Corrections, DEPTH};
use crate::zk::vole::row::LANES;
use crate::zk::vole::weights::Weights;

const CHECK: &str = "single-point consistency check";
const FORESTS: Range<usize> = 0..11;

#[track_caller]
fn assert_caught_and_unanswered(ideal: Ideal, alter: impl FnOnce(&mut Wire) + Send) {
    let (lengths, strings) = (ideal.lengths, strings(ideal.lengths, 6));
    let (prover, verifier) = ideal.run(
        |wire, macs| prove(wire, macs, &strings),
        |wire, keys| {
            alter(wire);
            verify(wire, keys, lengths)
        },
    );
    assert_caught(prover, CHECK);
    assert!(matches!(verifier, Err(Error::Transport(_))));
}

/// The verifier follows the protocol, but builds one level on a key that it changed.
fn with_bad_tree(lengths: Lengths, forest: usize, level: usize, lane: usize) -> Ideal {
    let mut ideal = Ideal::new(lengths);
    ideal.keys[path(forest).start + level * LANES + lane] += Gf128::ONE;
    ideal
}

#[test]
fn a_verifier_with_a_bad_tree_is_caught_and_gets_no_answer() {
    for (forest, level, lane) in [(0, 0, 0), (1, 1, 1), (9, DEPTH / 2, 2), (FORESTS.end - 1, DEPTH - 1, 3)] {
        assert_caught_and_unanswered(with_bad_tree(SMALL, forest, level, lane), |_| ());
    }
}

#[test]
fn a_verifier_with_a_bad_tree_under_the_next_base_is_caught_before_that_base_is_used() {
    let (strings, mut handed_out) = (strings(TWO_BATCHES, 6), 0);
    let (prover, _) = with_bad_tree(TWO_BATCHES, 0, 3, 0).run(
        |wire, mut macs| -> Result<()> {
            loop {
                macs.advance(wire, &strings[0])?;
                handed_out += macs.stretch().tags.len();
            }
        },
        |wire, keys| verify(wire, keys, TWO_BATCHES),
    );
    assert_caught(prover, CHECK);
    assert_eq!(handed_out, 800 * FOREST);
}

#[test]
fn a_verifier_with_a_bad_tree_in_a_later_batch_is_caught_and_gets_no_answer() {
    assert_caught_and_unanswered(Ideal::new(TWO_BATCHES), |wire| {
        // The next message is a weight seed, and then come the second batch's corrections.
        wire.altering(wire.sent_lengths.len() + 1, |corrections| corrections[700] ^= 1);
    });
}

#[test]
fn a_verifier_whose_trees_sum_to_another_delta_is_caught_and_gets_no_answer() {
    let mut ideal = Ideal::new(SMALL);
    ideal.delta += Gf128::ONE;
    assert_caught_and_unanswered(ideal, |_| ());
}

#[test]
fn a_prover_that_goes_on_after_a_failed_check_sends_no_answer() {
    let strings = strings(TWO_BATCHES, 6);
    let (prover, verifier) = with_bad_tree(TWO_BATCHES, 500, 3, 0).run(
        |wire, mut macs| {
            assert_caught(take_macs(wire, &mut *macs, &strings), CHECK);
            assert_eq!(macs.advance(wire, &strings[0]), Err(SPENT));
            macs.finish(wire, &ANSWER)
        },
        |wire, keys| verify(wire, keys, TWO_BATCHES),
    );
    assert!(prover == Err(SPENT) && matches!(verifier, Err(Error::Transport(_))));
}

#[test]
fn a_prover_that_finishes_with_trees_unchecked_sends_no_answer() {
    let [tape, _] = strings(SMALL, 6);
    let (prover, verifier) = Ideal::new(SMALL).run(
        |wire, mut macs| macs.advance(wire, &tape).and_then(|()| macs.finish(wire, &ANSWER)),
        |wire, mut keys| keys.advance(wire).and_then(|()| keys.finish(wire)),
    );
    assert_caught(prover, CHECK);
    assert!(matches!(verifier, Err(Error::Transport(_))));
}

#[test]
fn a_prover_that_lies_about_its_holes_gets_only_a_hash_of_what_would_give_delta() {
    let Ideal { mut keys, delta, .. } = Ideal::new(SMALL);
    let mask = pack(&keys[MASK]);
    // Under a zero secret, the keys are the leaves.
    keys[SECRET].fill(Gf128::ZERO);
    let mut trees = FullTrees::new(Batch::first(SMALL), &SEED, delta, keys);
    let (response, ()) = run(
        |wire| wire.send(cast_slice(&[Gf128::ZERO, Gf128::ONE]).to_vec()).and_then(|()| wire.receive()),
        |wire| trees.answer_request(wire).unwrap(),
    );
    let (mut leaves, weights) = (Buffer::zeroed(FORESTS.end * FOREST), Weights::new(Gf128::ZERO));
    trees.expand(FORESTS, &mut leaves);
    let terms = leaves.iter().enumerate().map(|(at, &leaf)| weights.weight(at / FOREST, at % FOREST) * leaf);
    assert_eq!(*response.unwrap(), Public::new(&SEED, 0).digest(mask + delta + terms.sum()));
}

fn corrections(keys: Buffer, delta: Gf128) -> Vec<Gf128> {
    let trees = FullTrees::new(Batch::first(SMALL), &SEED, delta, keys);
    let (message, _) = run(|wire| wire.receive().unwrap(), |wire| trees.send_corrections(wire));
    message.as_chunks().0.iter().copied().map(Gf128::from_bytes).collect()
}

/// SoftSpokenOT lets a cheating prover steer its MACs. Two trees that hashed the same hidden node would have
/// corrections that differ by Δ.
#[test]
fn a_prover_with_equal_macs_in_all_trees_learns_neither_delta_nor_a_root() {
    let [first, second] = [(); 2].map(|()| {
        let Ideal { mut keys, delta, .. } = Ideal::new(SMALL);
        keys.fill(Gf128::ZERO);
        keys[path(0).start + LANES] = delta;
        let corrections = corrections(keys, delta);
        for (index, &one) in corrections.iter().enumerate() {
            assert!(
                one != delta
                    && corrections[..index].iter().all(|&other| one != other && one + other != delta)
            );
        }
        corrections
    });
    assert!(first.iter().zip(second).all(|(&first, second)| first != second));
}

#[test]
fn a_verifier_gets_fresh_weights_and_the_holes_only_under_the_mask() {
    let [first, second] = [(); 2].map(|()| {
        let Ideal { base, .. } = Ideal::new(SMALL);
        let bits = base.bits.clone();
        let (_, request) = run(
            |wire| Prover::start(wire, SMALL, base, SEED).is_ok(),
            |wire| wire.send(vec![0; FORESTS.end * size_of::<Corrections>()]).and_then(|()| wire.receive()),
        );
        let [challenge, masked]: [Gf128; 2] = pod_read_unaligned(&request.unwrap());
        let mask = Gf128::new(MASK.rev().fold(0, |mask, index| mask << 1 | u128::from(bit(&bits, index))));
        let weights = Weights::new(challenge);
        let weight = |forest, lane| weights.weight(forest, holes(&bits, forest)[lane] * LANES + lane);
        let sum = FORESTS.flat_map(|forest| (0..LANES).map(move |lane| weight(forest, lane))).sum();
        assert_eq!(masked, mask + sum);
        challenge
    });
    assert_ne!(first, second);
}

#[test]
fn a_prover_cannot_predict_a_weight_seed_or_the_challenge() {
    let strings = strings(SMALL, 7);
    let mut drawn = std::collections::HashSet::new();
    for _ in 0..2 {
        let (prover, _) = Ideal::new(SMALL)
            .run(|wire, macs| prove(wire, macs, &strings), |wire, keys| verify(wire, keys, SMALL));
        let values =
            prover.unwrap().into_iter().flat_map(|seen| seen.challenge.into_iter().chain([seen.weight_seed]));
        drawn.extend(values.map(Gf128::to_u128));
    }
    assert_eq!(drawn.len(), 2 * 3);
}

#[test]
fn a_prover_cannot_predict_delta() {
    let [first, second] = [(); 2].map(|()| {
        run(|wire| setup::prover(wire, 128).map(drop), |wire| *setup::verifier(wire, 128).unwrap().0).1
    });
    assert_ne!(first, second);
}
