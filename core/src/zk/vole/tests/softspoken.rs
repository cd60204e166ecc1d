use std::array::from_fn;

use zeroize::Zeroizing;

use super::pprf::punctured;
use super::*;
use crate::zk::vole::columns::CHUNK_BLOCKS;
use crate::zk::vole::pprf::{GROUP_LEAVES, Leaves, group_bits};
use crate::zk::vole::row::LANES;
use crate::zk::vole::softspoken::{receive, send_columns};

const CHECK: &str = "OT extension consistency check";
const CHUNK: usize = CHUNK_BLOCKS * 128;

fn ideal_leaves() -> Leaves {
    let mut block = blocks(6);
    Zeroizing::new(from_fn(|_| from_fn(|_| block())))
}

#[test]
fn correlation_holds_around_the_ends_of_chunks() {
    let (leaves, delta) = (ideal_leaves(), blocks(7)());
    for count in [128, 384, 512, CHUNK - 128, CHUNK, 3 * CHUNK + 128] {
        let (prover, keys) = run(
            |wire| send_columns(wire, &leaves, count).unwrap().answer_challenge(wire).unwrap(),
            |wire| receive(wire, &punctured(&leaves, delta), delta, count).unwrap(),
        );
        assert_eq!(keys.len(), count);
        assert!(correlated(&prover.bits, &prover.macs, &keys, delta) && balanced(&prover.bits));
        let distinct: std::collections::HashSet<_> = prover.macs.iter().map(|mac| mac.to_u128()).collect();
        assert_eq!(distinct.len(), count);
    }
}

/// The prover gives one group a different bit, and adjusts its own columns to a guess at that group of Δ.
#[test]
fn a_prover_with_a_bad_column_is_caught_unless_it_guessed_that_part_of_delta() {
    let (leaves, bits, hole) = (ideal_leaves(), group_bits(1), 0b101);
    let delta = with_bits(blocks(8)(), bits.start, hole);
    for guess in 0..GROUP_LEAVES {
        let (prover, keys) = run(
            |wire| {
                let wire = wire.altering(0, |corrections| corrections[0] ^= 1);
                let mut columns = send_columns(wire, &leaves, CHUNK).unwrap();
                for (level, bit) in bits.clone().enumerate() {
                    columns.output.macs[bit * LANES] += Gf128::new((guess >> level & 1) as u128);
                }
                columns.answer_challenge(wire).unwrap()
            },
            |wire| receive(wire, &punctured(&leaves, delta), delta, CHUNK),
        );
        if guess == hole {
            assert!(correlated(&prover.bits, &prover.macs, &keys.unwrap(), delta));
        } else {
            assert_caught(keys, CHECK);
        }
    }
}

#[test]
fn a_bad_column_is_caught_in_every_chunk_and_at_either_end() {
    let (leaves, delta, count) = (ideal_leaves(), Gf128::new(u128::MAX), 2 * CHUNK);
    for (chunk, at_end) in (0..3).flat_map(|chunk| [(chunk, false), (chunk, true)]) {
        let flip = move |message: &mut Vec<u8>| {
            let index = if at_end { message.len() - 1 } else { 0 };
            message[index] ^= 0x80;
        };
        let (_, keys) = run(
            |wire| send_columns(wire.altering(chunk, flip), &leaves, count)?.answer_challenge(wire),
            |wire| receive(wire, &punctured(&leaves, delta), delta, count),
        );
        assert_caught(keys, CHECK);
    }
}

#[test]
fn the_prover_cannot_know_the_weights_before_its_last_correction() {
    let (leaves, delta) = (ideal_leaves(), blocks(7)());
    let [first, second] = [(); 2].map(|()| {
        let (challenge, sent_after) = run(
            |wire| send_columns(wire, &leaves, 2 * CHUNK).and_then(|_| wire.receive()).unwrap(),
            |wire| {
                assert!(receive(wire, &punctured(&leaves, delta), delta, 2 * CHUNK).is_err());
                wire.sent_after.clone()
            },
        );
        assert_eq!(sent_after, [3]);
        challenge
    });
    assert_ne!(first, second);
}

/// Under weights that repeat from block to block or chunk to chunk, these errors would cancel.
#[test]
fn a_prover_with_the_same_error_in_two_blocks_is_caught() {
    let (leaves, delta, count) = (ideal_leaves(), Gf128::new(u128::MAX), 2 * CHUNK);
    for other in [1, CHUNK_BLOCKS] {
        let (_, keys) = run(
            |wire| {
                let mut columns = send_columns(wire, &leaves, count)?;
                for block in [0, other] {
                    columns.output.bits[2 * block] ^= 1;
                }
                columns.answer_challenge(wire)
            },
            |wire| receive(wire, &punctured(&leaves, delta), delta, count),
        );
        assert_caught(keys, CHECK);
    }
}

#[test]
fn the_response_is_masked_by_bits_that_are_never_released() {
    let respond = |count: usize, change: u64| {
        run(
            |wire| {
                let mut columns = send_columns(wire, &ideal_leaves(), count).unwrap();
                let last_block = columns.output.bits.len() - 2;
                columns.output.bits[last_block] ^= change;
                columns.answer_challenge(wire).unwrap().bits.to_vec()
            },
            |wire| {
                wire.receive().unwrap();
                wire.send(vec![0; 16]).unwrap();
                Gf128::from_bytes(wire.receive().unwrap()[..16].try_into().unwrap())
            },
        )
    };
    for count in [384, 512] {
        let ((bits, response), (same_bits, shifted)) = (respond(count, 0), respond(count, 0xabc));
        assert_eq!(bits, same_bits);
        assert_eq!(response + shifted, Gf128::new(0xabc));
    }
}
