use std::collections::HashSet;

use bytemuck::bytes_of;
use bytes::Bytes;

use super::*;
use crate::zk::tagging::in_head::keys::{Committed, checked_keys};
use crate::zk::tagging::in_head::macs::{Columns, Padded};
use crate::zk::tagging::in_head::segment::Response;
use crate::zk::tagging::in_head::trees::{Seeds, Trees, opening_bytes};

/// An honest prover's MACs, and what it sends.
fn commit(seeds: &Seeds, string: &Tape, hash_seed: Gf128) -> (Vec<Gf128>, Committed) {
    let segment = Segment::first(string.len() as usize);
    let (padded, mut corrections) = (Padded::new(segment, string), vec![]);
    let columns = Columns::expand(seeds, segment.whole(), |pads| {
        corrections.push(pads.into_corrections(&padded).into());
        Ok(())
    });
    let mut hasher = segment.hasher(hash_seed);
    let macs = columns.unwrap().into_macs(&mut hasher);
    let response = Response::new(padded.hash(&mut hasher), &hasher);
    (macs[..segment.bits].to_vec(), Committed { segment, corrections, hash_seed, response })
}

fn keys(grouping: Grouping, trees: Trees, delta: Gf128, committed: Committed) -> Result<Vec<Gf128>> {
    let (commitment, bits) = (trees.commitment, committed.segment.bits);
    let seeds = commitment.check(grouping, delta, &trees.open(delta))?;
    checked_keys(&seeds, delta, &[committed]).map(|[keys]| keys[..bits].to_vec())
}

fn flip(message: &mut Bytes, byte: usize) {
    let mut bytes = message.to_vec();
    bytes[byte] ^= 1;
    *message = bytes.into();
}

#[test]
fn keys_match_macs_for_trees_of_any_depth_and_number() {
    let (string, mut block) = (string(700, blocks(4)), blocks(5));
    for grouping in (1..=8).map(Grouping::covering).chain([Grouping { count: 15, depth: 8 }]) {
        let delta = Gf128::new(block().to_u128() >> (COLUMNS - grouping.covered_bits()));
        let (trees, seeds) = Trees::grow(grouping);
        let (macs, committed) = commit(&seeds, &string, block());
        assert!(correlated(&string, &macs, &keys(grouping, trees, delta, committed).unwrap(), delta));
    }
}

/// An honest response to a bad correction amounts to the guess that the tree's bits of Δ are zero.
#[test]
fn a_prover_with_one_bad_tree_is_caught_unless_it_guessed_that_part_of_delta() {
    let string = string(384, blocks(4));
    for hole in 0..1 << TREES.depth {
        let bits = TREES.bits(1);
        let delta = Gf128::new(blocks(6)().to_u128() >> bits.end << bits.end | hole << bits.start | 5);
        let (trees, seeds) = Trees::grow(TREES);
        let (macs, mut committed) = commit(&seeds, &string, blocks(7)());
        flip(&mut committed.corrections[0], committed.segment.blocks() * Gf128::BYTES);
        match keys(TREES, trees, delta, committed) {
            keys if hole == 0 => assert!(correlated(&string, &macs, &keys.unwrap(), delta)),
            keys => assert_caught(keys, CONSISTENCY_CHECK),
        }
    }
}

/// These would cancel under weights that repeat, or if the columns were added before they are compared.
#[test]
fn a_prover_with_the_same_error_in_two_blocks_chunks_or_trees_is_caught() {
    let string = string(4 * CHUNK, blocks(4));
    for (chunk, block) in [(0, 1), (1, 0), (0, CHUNK_BLOCKS)] {
        let (trees, seeds) = Trees::grow(TREES);
        let (_, mut committed) = commit(&seeds, &string, blocks(7)());
        flip(&mut committed.corrections[0], 0);
        flip(&mut committed.corrections[chunk], block * Gf128::BYTES);
        assert_caught(keys(TREES, trees, ALL_ONES, committed), CONSISTENCY_CHECK);
    }
}

#[test]
fn a_verifier_that_picks_the_hash_seed_learns_nothing_from_the_response() {
    let (_, seeds) = Trees::grow(TREES);
    for bits in [384, 385, 512, CHUNK] {
        let respond = || commit(&seeds, &string(bits, blocks(4)), Gf128::ZERO).1.response.hashed_bits;
        assert_ne!(respond(), respond());
    }
}

#[test]
fn every_part_of_an_opening_is_checked() {
    let (delta, (trees, _)) = (blocks(8)(), Trees::grow(TREES));
    let (commitment, mut opening) = (trees.commitment, trees.open(delta));
    assert_eq!(opening.len(), opening_bytes(TREES));
    assert!(commitment.check(TREES, delta, &opening).is_ok());
    for byte in (0..opening.len()).step_by(Gf128::BYTES) {
        opening[byte] ^= 1;
        assert_caught(commitment.check(TREES, delta, &opening), OPENING_CHECK);
        opening[byte] ^= 1;
    }
    for bit in 0..COLUMNS {
        assert_caught(commitment.check(TREES, delta + Gf128::new(1 << bit), &opening), OPENING_CHECK);
    }
}

#[test]
fn the_salt_changes_every_stream() {
    let zeros = string(384, || Gf128::ZERO);
    let [(first, mut seeds), (second, other)] = [(); 2].map(|()| Trees::grow(TREES));
    assert_ne!(bytes_of(&first.commitment)[..32], bytes_of(&second.commitment)[..32]);
    let macs: HashSet<_> = commit(&seeds, &zeros, Gf128::ONE).0.iter().map(|mac| mac.to_u128()).collect();
    seeds.nonce = other.nonce;
    assert!(commit(&seeds, &zeros, Gf128::ONE).0.iter().all(|mac| !macs.contains(&mac.to_u128())));
}
