//! Single-point correlations from correlated GGM trees: Guo et al., "Half-Tree" (EUROCRYPT 2023), Figures 3
//! and 4. A forest is four trees, one in each lane of a row.
//!
//! A node x has the children x + H(x) and H(x), so every level sums to Δ. Bit l of a leaf's number is set if
//! its path takes the hashed child at level l. The prover's nodes equal the verifier's except at one secret
//! place on each level, the hole, where they differ by Δ.

#[cfg(target_arch = "x86_64")]
mod aes_ni;

use std::array::from_fn;

use bytemuck::cast_slice_mut;

use super::prg::Cipher;
use super::row::{LANES, Row};
use super::simd::vectorised;
use crate::zk::field::Gf128;

pub const DEPTH: usize = 9;
pub const LEAVES: usize = 1 << DEPTH;
/// Parents hashed at a time, so that they stay in the first-level cache.
const TILE: usize = 64;

/// One for each level.
pub type Corrections = [Row; DEPTH];
/// The public AES key of each level's H. A key used once gives an attacker no more than four targets.
pub type LevelKeys = [Gf128; DEPTH - 1];
/// Each lane's noise position.
pub type Holes = [usize; LANES];

/// The verifier's leaves, from one row of base keys for each level.
///
/// `roots` must be fresh secrets, not base keys. A cheating prover can steer its MACs, and two trees that hash
/// the same hidden node have corrections that differ by Δ.
pub fn expand(
    level_keys: &LevelKeys,
    roots: Row,
    delta: Gf128,
    keys: &[Row],
    nodes: &mut [Row],
) -> Corrections {
    [nodes[0], nodes[1]] = [roots ^ Row::splat(delta), roots];
    from_fn(|level| match level {
        0 => roots ^ keys[0],
        _ => grow(level_keys[level - 1], &mut nodes[..2 << level]) ^ keys[level],
    })
}

/// The prover's leaves. Bit l of a lane's hole must be the bit that `macs[l]` authenticates in that lane.
pub fn expand_punctured(
    level_keys: &LevelKeys,
    holes: &Holes,
    macs: &[Row],
    corrections: &Corrections,
    nodes: &mut [Row],
) {
    [nodes[0], nodes[1]] = [corrections[0] ^ macs[0]; 2];
    for level in 1..DEPTH {
        let nodes = &mut nodes[..2 << level];
        // All hashes but the hole's cancel. What is left turns the hole's wrong hash into the true one plus
        // bit·Δ, so the hole moves to the hashed child just if the bit is set.
        let repair = grow(level_keys[level - 1], nodes) ^ corrections[level] ^ macs[level];
        add_at_holes(nodes, holes.map(|hole| hole & ((1 << level) - 1)), repair);
    }
}

/// Replaces the parents in the first half by their children, and returns the sum of the hashed ones.
/// H(x) = AES(σ(x)) + σ(x) is circular correlation robust (Guo, Katz, Wang and Yu, S&P 2020).
fn grow(key: Gf128, nodes: &mut [Row]) -> Row {
    let (parents, hashes) = nodes.split_at_mut(nodes.len() / 2);
    #[cfg(target_arch = "x86_64")]
    if let Some(sum) = aes_ni::grow(key, parents, hashes) {
        return sum;
    }
    Cipher::with_public_key(key, |cipher| {
        vectorised(
            #[inline(always)]
            || {
                let mut sum = Row::default();
                for (parents, hashes) in parents.chunks_mut(TILE).zip(hashes.chunks_mut(TILE)) {
                    let parents: &mut [u64] = cast_slice_mut(parents);
                    for (hash, &parent) in cast_slice_mut::<_, u64>(hashes).iter_mut().zip(&*parents) {
                        *hash = sigma(parent);
                    }
                    cipher.encrypt(cast_slice_mut(hashes));
                    for (hash, parent) in cast_slice_mut::<_, u64>(hashes).iter_mut().zip(parents) {
                        *hash ^= sigma(*parent);
                        *parent ^= *hash;
                    }
                    sum = hashes.iter().fold(sum, |sum, &hash| sum ^ hash);
                }
                sum
            },
        )
    })
}

/// σ(high, low) = (high + low, high) on the halves of each word. Both σ(x) and σ(x) + x are permutations.
#[inline(always)]
pub fn sigma(word: u64) -> u64 {
    (word >> 32) ^ (word << 32) ^ (word & !u64::from(u32::MAX))
}

/// Adds `repair` to both children of each lane's hole. It touches every node, so no address gives a hole away.
fn add_at_holes(nodes: &mut [Row], holes: Holes, repair: Row) {
    let (first, second) = nodes.split_at_mut(nodes.len() / 2);
    let holes: [u64; 2 * LANES] = from_fn(|word| holes[word / 2] as u64);
    vectorised(
        #[inline(always)]
        || {
            for (index, (first, second)) in (0..).zip(first.iter_mut().zip(second)) {
                let term = repair & Row(from_fn(|word| u64::from(holes[word] == index).wrapping_neg()));
                *first ^= term;
                *second ^= term;
            }
        },
    );
}
