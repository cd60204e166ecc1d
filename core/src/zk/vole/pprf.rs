//! All-but-one OT from punctured GGM trees, with its consistency check: Roy, "SoftSpokenOT" (CRYPTO 2022).
//!
//! Δ is cut into groups of a few bits. For each group the prover has one seed per value of those bits, and the
//! verifier has all but the seed of the true value. Bit l of a leaf's number is its turn at level l.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice, pod_read_unaligned};
use zeroize::Zeroizing;

use super::base_ot::{COUNT, ChosenPads, PadPairs};
use super::columns::Grouping;
use super::hash::{Digest, hash, require_equal};
use super::row::{bit_mask, select};
use crate::labels;
use crate::zk::field::Gf128;
use crate::zk::{Channel, Result};

/// SoftSpokenOT's k: a correlation costs 2^k / k AES blocks and 128 / k bits of traffic.
pub const GROUP_BITS: usize = 3;
pub const GROUPING: Grouping = Grouping::covering(GROUP_BITS);
pub const GROUPS: usize = GROUPING.count;
pub const GROUP_LEAVES: usize = 1 << GROUP_BITS;

/// Two sums for each level but the first, two blocks of summed tags for each tree, and one digest.
const MESSAGE_BYTES: usize = COUNT * 2 * size_of::<Gf128>() + size_of::<Digest>();

/// The prover's seeds by leaf number. The verifier's are by leaf number XOR its bits of Δ, so that the one it
/// lacks is always the first.
pub type Leaves = Zeroizing<[[Gf128; GROUP_LEAVES]; GROUPS]>;

/// Which bits of Δ a group covers.
pub fn group_bits(group: usize) -> Range<usize> {
    GROUPING.bits(group)
}

/// At each level the verifier learns the side that Δ does not take.
pub fn choices(delta: Gf128) -> Gf128 {
    Gf128::new(!delta.to_u128())
}

pub fn send(channel: &mut dyn Channel, pads: &PadPairs) -> Result<Leaves> {
    let mut leaves: Leaves = Zeroizing::new([[Gf128::ZERO; GROUP_LEAVES]; GROUPS]);
    let mut message = Vec::with_capacity(MESSAGE_BYTES);
    let mut all_tags = Zeroizing::new(Vec::with_capacity(GROUPS * GROUP_LEAVES));
    for (group, nodes) in leaves.iter_mut().enumerate() {
        let bits = group_bits(group);
        nodes[..2].copy_from_slice(&pads[bits.start]);
        for (level, bit) in bits.clone().enumerate().skip(1) {
            let sums = grow(bit, &mut nodes[..2 << level], 0);
            message.extend_from_slice(cast_slice(&add(sums, pads[bit])));
        }
        let tags = finish(group, &mut nodes[..1 << bits.len()]);
        message.extend_from_slice(cast_slice(&tags.iter().copied().fold([Gf128::ZERO; 2], add)));
        all_tags.extend_from_slice(&tags);
    }
    message.extend_from_slice(&digest(&all_tags));
    channel.send(message)?;
    Ok(leaves)
}

pub fn receive(channel: &mut dyn Channel, pads: &ChosenPads, delta: Gf128) -> Result<Leaves> {
    let message = channel.receive_exact(MESSAGE_BYTES, "punctured PRF key")?;
    let (pairs, their_digest) = message.split_at(MESSAGE_BYTES - size_of::<Digest>());
    let pairs: [[Gf128; 2]; COUNT] = pod_read_unaligned(pairs);
    let mut leaves: Leaves = Zeroizing::new([[Gf128::ZERO; GROUP_LEAVES]; GROUPS]);
    let mut all_tags = Zeroizing::new(Vec::with_capacity(GROUPS * GROUP_LEAVES));
    for (group, nodes) in leaves.iter_mut().enumerate() {
        let bits = group_bits(group);
        nodes[1] = pads[bits.start];
        for (level, bit) in bits.clone().enumerate().skip(1) {
            let (nodes, turn) = (&mut nodes[..2 << level], bit_mask(delta, bit));
            let [left, right] = add(grow(bit, nodes, 1), pairs[bit - 1]);
            swap_halves(nodes, 1 << level, turn);
            nodes[1 << level] = select(turn, [right, left]) + pads[bit];
        }
        let mut tags = finish(group, &mut nodes[..1 << bits.len()]);
        nodes[0] = Gf128::ZERO;
        tags[0] = tags[1..].iter().copied().fold(pairs[bits.end - 1], add);
        for (level, bit) in bits.enumerate() {
            swap_halves(tags.as_flattened_mut(), 2 << level, bit_mask(delta, bit));
        }
        all_tags.extend_from_slice(&tags);
    }
    // Tags bind their leaves, so every Δ that passes sees the same leaves.
    require_equal(&digest(&all_tags), their_digest, "punctured PRF consistency check")?;
    Ok(leaves)
}

/// Replaces the parents in the first half, from `first` on, by their children. Returns each side's sum.
fn grow(bit: usize, nodes: &mut [Gf128], first: usize) -> [Gf128; 2] {
    let width = nodes.len() / 2;
    (first..width).fold([Gf128::ZERO; 2], |sums, parent| {
        let children: [Gf128; 2] = hash(labels::PPRF_NODE, &[&[bit as u8], bytes_of(&nodes[parent])]);
        [nodes[parent], nodes[parent + width]] = children;
        add(sums, children)
    })
}

/// Replaces each leaf by its seed, and returns the leaves' collision-resistant tags.
fn finish(group: usize, leaves: &mut [Gf128]) -> Zeroizing<Vec<[Gf128; 2]>> {
    let tags = leaves.iter_mut().map(|leaf| {
        let [seed, tag @ ..]: [Gf128; 3] = hash(labels::PPRF_LEAF, &[&[group as u8], bytes_of(leaf)]);
        *leaf = seed;
        tag
    });
    Zeroizing::new(tags.collect())
}

/// Where `mask` is set, exchanges each element with the one whose index differs by the bit `distance`.
fn swap_halves(elements: &mut [Gf128], distance: usize, mask: Gf128) {
    for low in (0..elements.len()).filter(|index| index & distance == 0) {
        let difference = (elements[low] + elements[low + distance]) & mask;
        elements[low] += difference;
        elements[low + distance] += difference;
    }
}

fn add(a: [Gf128; 2], b: [Gf128; 2]) -> [Gf128; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

fn digest(tags: &[[Gf128; 2]]) -> Digest {
    hash(labels::PPRF_CHECK, &[cast_slice(tags)])
}
