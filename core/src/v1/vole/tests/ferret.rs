use std::collections::HashSet;

use super::*;
use crate::labels;
use crate::v1::vole::ferret::{Prover, Verifier};
use crate::v1::vole::plan::Schedule;
use crate::zk::vole::batch::{FOREST, MASK, Public, SECRET, path};
use crate::zk::vole::buffer::{Authenticated, Buffer};
use crate::zk::vole::ggm::{Corrections, DEPTH, LEAVES};
use crate::zk::vole::hash::{Digest, hash};
use crate::zk::vole::lpn::{DIMENSION, NOISE_WEIGHT, Secret};
use crate::zk::vole::prg::Cipher;
use crate::zk::vole::row::LANES;
use crate::zk::vole::weights::Weights;

const CHECK: &str = "single-point consistency check";
const FORESTS: usize = 35;
const COUNT: usize = FORESTS * FOREST;

/// One short batch on an ideal base. A test changes the fields to make a party cheat.
struct Setup {
    base: Authenticated,
    keys: Buffer,
    delta: Gf128,
    flip_request: bool,
}

impl Setup {
    /// The bits in `cleared` are zero, and the rest random.
    fn new(cleared: std::ops::Range<usize>) -> Self {
        let length = Schedule::new(COUNT as u64).base_length();
        let (mut base, mut keys) = (Authenticated::zeroed(length), Buffer::zeroed(length));
        let mut block = blocks(9);
        let delta = block();
        Cipher::new(block()).fill(0, 0, &mut base.macs);
        base.bits.fill_with(|| block().to_u128() as u64);
        base.bits[cleared.start / 64..cleared.end / 64].fill(0);
        for (index, key) in keys.iter_mut().enumerate() {
            *key = base.macs[index] + if bit(&base.bits, index) { delta } else { Gf128::ZERO };
        }
        Self { base, keys, delta, flip_request: false }
    }

    fn run(self) -> (Result<Authenticated>, Buffer) {
        let (seed, schedule) = ([1; 32], Schedule::new(COUNT as u64));
        run(
            |wire| {
                let mut output = Authenticated::zeroed(COUNT);
                wire.altering(0, move |request| request[16] ^= u8::from(self.flip_request));
                Prover::new(self.base, seed, schedule).expand(wire, &mut output).map(|_| output)
            },
            |wire| {
                let mut output = Buffer::zeroed(COUNT);
                Verifier::new(self.keys, seed, schedule).expand(wire, self.delta, &mut output).unwrap();
                output
            },
        )
    }
}

#[test]
fn the_parameters_are_the_documented_set() {
    assert_eq!((NOISE_WEIGHT * LEAVES, DIMENSION, NOISE_WEIGHT), (1_228_800, 65_536, 2_400));
}

#[test]
fn correlation_holds_on_an_ideal_base() {
    let setup = Setup::new(0..0);
    let delta = setup.delta;
    let (prover, keys) = setup.run();
    let prover = prover.unwrap();
    assert!(correlated(&prover.bits, &prover.macs, &keys, delta) && balanced(&prover.bits));
}

#[test]
fn a_zero_secret_leaves_one_noise_bit_in_each_tree_where_the_base_points() {
    let setup = Setup::new(SECRET);
    let base = setup.base.bits.to_vec();
    let output = setup.run().0.unwrap();
    let mut expected = Vec::new();
    for (forest, lane) in (0..FORESTS).flat_map(|forest| (0..LANES).map(move |lane| (forest, lane))) {
        let path = path(forest).skip(lane).step_by(LANES);
        let hole: usize =
            path.enumerate().map(|(level, index)| usize::from(bit(&base, index)) << level).sum();
        expected.push(forest * FOREST + hole * LANES + lane);
    }
    expected.sort_unstable();
    assert_eq!((0..COUNT).filter(|&index| bit(&output.bits, index)).collect::<Vec<_>>(), expected);
}

/// The verifier follows the protocol, but builds one level on a key that it changed.
#[test]
fn a_verifier_with_a_bad_tree_is_caught() {
    for (forest, level, lane) in [(0, 0, 0), (1, 1, 1), (17, DEPTH / 2, 2), (FORESTS - 1, DEPTH - 1, 3)] {
        let mut setup = Setup::new(0..0);
        setup.keys[path(forest).start + level * LANES + lane] += Gf128::ONE;
        assert_caught(setup.run().0, CHECK);
    }
}

/// Under weights that repeat from tree to tree, these errors would cancel.
#[test]
fn a_verifier_with_the_same_error_in_two_trees_is_caught() {
    for (forest, lane) in [(0, 1), (1, 0)] {
        let mut setup = Setup::new(0..path(4).start);
        let last_level = (DEPTH - 1) * LANES;
        setup.keys[path(0).start + last_level] += Gf128::ONE;
        setup.keys[path(forest).start + last_level + lane] += Gf128::ONE;
        assert_caught(setup.run().0, CHECK);
    }
}

#[test]
fn a_verifier_whose_trees_sum_to_another_delta_is_caught() {
    let mut setup = Setup::new(0..0);
    setup.delta += Gf128::ONE;
    assert_caught(setup.run().0, CHECK);
}

#[test]
fn a_prover_that_lies_about_its_holes_cannot_predict_the_response() {
    assert_caught(Setup { flip_request: true, ..Setup::new(0..0) }.run().0, CHECK);
}

#[test]
fn a_prover_that_lies_about_its_holes_gets_only_a_hash_of_what_would_give_delta() {
    let Setup { mut keys, delta, .. } = Setup::new(0..0);
    let mask = crate::zk::field::pack(&keys[MASK]);
    // Under a zero secret, the outputs are the leaves.
    keys[SECRET].fill(Gf128::ZERO);
    let (response, leaves) = run(
        |wire| {
            wire.receive().unwrap();
            wire.send([Gf128::ZERO, Gf128::ONE].map(Gf128::to_bytes).concat()).unwrap();
            wire.receive().unwrap()
        },
        |wire| {
            let mut leaves = Buffer::zeroed(FOREST);
            Verifier::new(keys, [1; 32], Schedule::new(FOREST as u64))
                .expand(wire, delta, &mut leaves)
                .unwrap();
            leaves
        },
    );
    let weights = Weights::new(Gf128::ZERO);
    let sum = mask + delta + (0..FOREST).map(|leaf| weights.weight(0, leaf) * leaves[leaf]).sum();
    let [_, _, salt @ ..]: [[u8; 16]; 4] = hash(labels::FERRET_BATCH, &[&[1; 32], &[0; 8]]);
    assert_eq!(*response, hash::<Digest>(labels::FERRET_CHECK, &[salt.as_flattened(), &sum.to_bytes()]));
}

/// The challenge and the weighted holes that a prover sends when all its holes are at leaf 0, and its mask.
fn request_for_first_leaves() -> [Gf128; 3] {
    let Setup { base, .. } = Setup::new(MASK.end..path(FORESTS).start.next_multiple_of(128));
    let mask = Gf128::new(MASK.rev().fold(0, |mask, index| mask << 1 | u128::from(bit(&base.bits, index))));
    let (sent_after, request) = run(
        |wire| {
            let mut prover = Prover::new(base, [1; 32], Schedule::new(COUNT as u64));
            assert!(prover.expand(wire, &mut Authenticated::zeroed(COUNT)).is_err());
            wire.sent_after.clone()
        },
        |wire| {
            for forests in [32, FORESTS - 32] {
                wire.send(vec![0; forests * size_of::<Corrections>()]).unwrap();
            }
            wire.receive().unwrap()
        },
    );
    assert_eq!(sent_after, [2], "the request must follow the last correction");
    let [challenge, weighted_holes] = bytemuck::pod_read_unaligned::<[Gf128; 2]>(&request);
    [challenge, weighted_holes, mask]
}

#[test]
fn the_verifier_cannot_know_the_weights_before_its_last_correction() {
    assert_ne!(request_for_first_leaves()[0], request_for_first_leaves()[0]);
}

#[test]
fn the_request_hides_the_holes_under_the_mask() {
    let [challenge, weighted_holes, mask] = request_for_first_leaves();
    let sum = Weights::new(challenge);
    let holes = (0..FORESTS).flat_map(|forest| (0..LANES).map(move |lane| (forest, lane)));
    assert_eq!(weighted_holes, mask + holes.map(|(forest, lane)| sum.weight(forest, lane)).sum());
}

#[test]
fn the_parts_of_a_base_are_disjoint_and_fit() {
    for total in [1 << 21, 4_915_200, 4_915_201, 9_481_728, 9_481_729, 300_000_000] {
        let schedule = Schedule::new(total);
        let (mut base, mut released) = (schedule.base_length(), 0);
        for batch in schedule {
            assert!(released < total, "a batch too many");
            assert!(SECRET.end <= MASK.start && MASK.end <= path(0).start);
            assert!(path(0).end <= path(1).start && path(batch.forests - 1).end <= base);
            assert!(batch.forests <= NOISE_WEIGHT && batch.released.len() % 128 == 0);
            base = batch.released.start;
            assert!(base <= schedule.base_length());
            released += batch.released.len() as u64;
        }
        assert!((total..total + FOREST as u64).contains(&released));
    }
}

/// SoftSpokenOT lets a cheating prover steer its MACs. If they fixed the roots, two trees would hash the same
/// hidden node, and their corrections would differ by Δ.
#[test]
fn a_prover_with_equal_macs_in_two_trees_does_not_learn_delta() {
    let Setup { mut keys, delta, .. } = Setup::new(0..0);
    // Every MAC of the first forest is zero, and so is every bit but one on the second level.
    keys[path(0)].fill(Gf128::ZERO);
    keys[path(0).start + LANES] = delta;
    let (message, _) = run(
        |wire| wire.receive().unwrap(),
        |wire| {
            let mut verifier = Verifier::new(keys, [1; 32], Schedule::new(FOREST as u64));
            verifier.expand(wire, delta, &mut Buffer::zeroed(FOREST))
        },
    );
    let corrections: Vec<_> = message.as_chunks().0.iter().copied().map(Gf128::from_bytes).collect();
    for (index, &first) in corrections.iter().enumerate() {
        assert!(first != delta && corrections[..index].iter().all(|&second| first + second != delta));
    }
}

#[test]
fn the_prover_cannot_predict_a_root() {
    let first_corrections = || {
        let Setup { keys, delta, .. } = Setup::new(0..0);
        let mut verifier = Verifier::new(keys, [1; 32], Schedule::new(FOREST as u64));
        run(|wire| wire.receive().unwrap(), |wire| verifier.expand(wire, delta, &mut Buffer::zeroed(FOREST)))
            .0
    };
    let (first, second) = (first_corrections(), first_corrections());
    assert!(first.chunks(16).zip(second.chunks(16)).all(|(first, second)| first != second));
}

#[test]
fn no_hash_key_or_matrix_serves_twice() {
    let (mut keys, mut first_rows) = (HashSet::new(), HashSet::new());
    for batch in Schedule::new(5_000_000) {
        let mut public = Public::new(&[1; 32], batch.number);
        for forest in 0..3 {
            keys.extend(public.level_keys(forest).map(Gf128::to_u128));
            first_rows.insert(public.matrix.rows(forest)[0]);
        }
    }
    assert_eq!((keys.len(), first_rows.len()), (2 * 3 * (DEPTH - 1), 2 * 3));
}

#[test]
fn each_batch_is_encoded_from_outputs_that_the_one_before_kept_back() {
    let schedule = Schedule::new(4_915_201);
    let (mut keys, delta) = (Buffer::zeroed(schedule.base_length()), blocks(15)());
    Cipher::new(delta).fill(0, 0, &mut keys);
    let (mut verifier, mut output) =
        (Verifier::new(keys, [1; 32], schedule), Buffer::zeroed(NOISE_WEIGHT * FOREST));
    let mut batch = |forests: usize, output: &mut Buffer| {
        let prover = |wire: &mut Wire| {
            let messages: Vec<_> = (0..forests.div_ceil(32)).map(|_| wire.receive().unwrap()).collect();
            wire.send(vec![0; 32]).unwrap();
            wire.receive().unwrap();
            Gf128::from_bytes(messages[0][..16].try_into().unwrap())
        };
        run(prover, |wire| verifier.expand(wire, delta, output).unwrap())
    };
    let (_, released) = batch(NOISE_WEIGHT, &mut output);
    let mut base = Buffer::zeroed(released.start);
    base.copy_from_slice(&output[..released.start]);
    let last = schedule.last().unwrap();
    let (correction, _) = batch(last.forests, &mut output);

    // The first correction is the first tree's root plus a base key, and its odd leaves sum to that root.
    let mut encoded_secret = Buffer::zeroed(FOREST);
    Secret::new(&base).encode(Public::new(&[1; 32], last.number).matrix.rows(0), encoded_secret.rows_mut());
    let root: Gf128 =
        (LANES..FOREST).step_by(2 * LANES).map(|leaf| output[leaf] + encoded_secret[leaf]).sum();
    assert_eq!(correction, root + base[path(0).start]);
}
