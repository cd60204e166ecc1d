//! The all-but-one commitment to the seeds: a salted GGM tree for each group of Δ's bits.
//!
//! Node i of the level with w nodes has the position w + i, and its children are nodes i and i + w of the next.
//! Every hash takes the salt, the tree and the position, so one guess tests one node of one run.

use bytemuck::{Pod, Zeroable, bytes_of, must_cast, pod_read_unaligned};
use zeroize::Zeroizing;

use crate::labels;
use crate::zk::Result;
use crate::zk::field::Gf128;
use crate::zk::vole::columns::Grouping;
use crate::zk::vole::expander::Generators;
use crate::zk::vole::hash::{Digest, hash, require_equal};
#[cfg(feature = "prover")]
use crate::zk::vole::prg::random_block;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Commitment {
    salt: [u8; 32],
    /// The hash of every leaf's commitment.
    digest: Digest,
}

/// A party's seeds, ready to expand.
pub struct Seeds {
    pub generators: Generators,
    /// Follows from the salt, so that no AES input serves a second run.
    pub nonce: Gf128,
}

/// The prover's trees.
pub struct Trees {
    grouping: Grouping,
    /// Each tree's nodes by position.
    nodes: Zeroizing<Vec<Gf128>>,
    leaf_commitments: Vec<Digest>,
    pub commitment: Commitment,
}

#[cfg(feature = "prover")]
impl Trees {
    pub fn grow(grouping: Grouping) -> (Self, Seeds) {
        let salt = rand::random();
        let salted = Salted::new(&salt);
        let places = grouping.count << grouping.depth;
        let mut nodes = Zeroizing::new(vec![Gf128::ZERO; 2 * places]);
        let mut seeds = Zeroizing::new(vec![Gf128::ZERO; places]);
        let mut leaf_commitments = vec![Digest::default(); places];
        for (tree, nodes) in nodes.chunks_exact_mut(2 << grouping.depth).enumerate() {
            let (first, leaves) = (tree << grouping.depth, 1 << grouping.bits(tree).len());
            nodes[2..4].fill_with(random_block);
            salted.fill(tree, &mut nodes[..2 * leaves], None, &mut leaf_commitments[first..]);
            seeds[first..][..leaves].copy_from_slice(&nodes[leaves..2 * leaves]);
        }
        let commitment = Commitment { salt, digest: digest(&salt, &leaf_commitments) };
        let seeds = Seeds { generators: Generators::all(grouping, &seeds), nonce: salted.nonce };
        (Self { grouping, nodes, leaf_commitments, commitment }, seeds)
    }

    /// For each tree, the siblings of the path to the leaf that Δ picks, then that leaf's commitment.
    /// It takes the trees, since a second opening would give the committed strings away.
    pub fn open(self, delta: Gf128) -> Vec<u8> {
        let mut opening = Vec::with_capacity(opening_bytes(self.grouping));
        for (tree, nodes) in self.nodes.chunks_exact(2 << self.grouping.depth).enumerate() {
            let hole = Hole::new(self.grouping, tree, delta);
            hole.siblings().for_each(|position| opening.extend(nodes[position].to_bytes()));
            opening.extend(self.leaf_commitments[(tree << self.grouping.depth) + hole.leaf]);
        }
        opening
    }
}

pub fn opening_bytes(grouping: Grouping) -> usize {
    grouping.covered_bits() * Gf128::BYTES + grouping.count * size_of::<Digest>()
}

impl Commitment {
    /// The verifier's seeds. Δ is no secret any more, so addresses may depend on it.
    ///
    /// # Panics
    /// If `opening` is shorter than [`opening_bytes`].
    pub fn check(&self, grouping: Grouping, delta: Gf128, mut opening: &[u8]) -> Result<Seeds> {
        let salted = Salted::new(&self.salt);
        let places = grouping.count << grouping.depth;
        let (mut seeds, mut leaf_commitments) = (vec![Gf128::ZERO; places], vec![Digest::default(); places]);
        let mut nodes = vec![Gf128::ZERO; 2 << grouping.depth];
        for tree in 0..grouping.count {
            let hole = Hole::new(grouping, tree, delta);
            let (first, leaves) = (tree << grouping.depth, 1 << hole.depth);
            hole.siblings().for_each(|position| nodes[position] = read(&mut opening));
            leaf_commitments[first + hole.leaf] = read(&mut opening);
            salted.fill(tree, &mut nodes[..2 * leaves], Some(hole.leaf), &mut leaf_commitments[first..]);
            for offset in 1..leaves {
                seeds[first + offset] = nodes[leaves + (offset ^ hole.leaf)];
            }
        }
        require_equal(&digest(&self.salt, &leaf_commitments), &self.digest, "trees' opening check")?;
        Ok(Seeds { generators: Generators::all_but_first(grouping, &seeds), nonce: salted.nonce })
    }
}

fn read<T: Pod>(bytes: &mut &[u8]) -> T {
    pod_read_unaligned(bytes.split_off(..size_of::<T>()).expect("the caller checked the length"))
}

fn digest(salt: &[u8; 32], leaf_commitments: &[Digest]) -> Digest {
    hash(labels::IN_HEAD_TREES, &[salt, leaf_commitments.as_flattened()])
}

/// The leaf of one tree that stays hidden.
struct Hole {
    leaf: usize,
    depth: usize,
}

impl Hole {
    fn new(grouping: Grouping, tree: usize, delta: Gf128) -> Self {
        let bits = grouping.bits(tree);
        Self { leaf: (delta.to_u128() >> bits.start) as usize % (1 << bits.len()), depth: bits.len() }
    }

    /// The positions of the nodes beside its path, from the top.
    fn siblings(&self) -> impl Iterator<Item = usize> {
        (1..=self.depth).map(|level| 1 << level).map(|width| width + ((self.leaf % width) ^ (width / 2)))
    }
}

/// What the salt gives. With keys of their own, a node and a leaf each cost BLAKE3 one compression.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Salted {
    node_key: [u8; 32],
    leaf_key: [u8; 32],
    nonce: Gf128,
}

impl Salted {
    fn new(salt: &[u8; 32]) -> Self {
        hash(labels::IN_HEAD_SALT, &[salt])
    }

    /// Derives the children of every node, and the commitment of every leaf, that is off the path to `hole`.
    fn fill(&self, tree: usize, nodes: &mut [Gf128], hole: Option<usize>, leaf_commitments: &mut [Digest]) {
        let leaves = nodes.len() / 2;
        for position in 2..nodes.len() {
            let width = 1 << position.ilog2();
            if hole.is_some_and(|hole| hole % width == position - width) {
                continue;
            }
            let input = [nodes[position], must_cast([position as u64, tree as u64])];
            let hash = |key| *blake3::keyed_hash(key, bytes_of(&input)).as_bytes();
            if width == leaves {
                leaf_commitments[position - width] = hash(&self.leaf_key);
            } else {
                [nodes[position + width], nodes[position + 2 * width]] = must_cast(hash(&self.node_key));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_opening_holds_no_node_on_the_way_to_a_hidden_leaf() {
        let grouping = Grouping { count: 1, depth: 4 };
        for leaf in 0..16 {
            let (trees, _) = Trees::grow(grouping);
            let path = [2, 4, 8, 16].map(|width| trees.nodes[width + leaf % width].to_bytes());
            let opening = trees.open(Gf128::new(leaf as u128));
            assert!(opening.as_chunks().0.iter().all(|block| !path.contains(block)));
        }
    }

    #[test]
    fn no_two_trees_share_a_root_or_a_salt() {
        let mut seen = std::collections::HashSet::new();
        for _ in 0..2 {
            let (trees, _) = Trees::grow(Grouping { count: 2, depth: 1 });
            let salt: [Gf128; 2] = must_cast(trees.commitment.salt);
            let roots = trees.nodes.chunks(4).flat_map(|nodes| &nodes[2..]);
            assert!(roots.chain(&salt).all(|value| seen.insert(value.to_u128())));
        }
    }

    #[test]
    fn one_guess_at_a_node_serves_one_salt_tree_and_position() {
        let mut seen = std::collections::HashSet::new();
        for (salt, tree) in [(0, 0), (0, 1), (1, 0)] {
            let (mut nodes, mut commitments) = ([Gf128::ONE; 8], [Digest::default(); 2]);
            let salted = Salted::new(&[salt; 32]);
            salted.fill(tree, &mut nodes[..4], None, &mut commitments);
            salted.fill(tree, &mut nodes, None, &mut [Digest::default(); 4]);
            let halves: [Gf128; 4] = must_cast(commitments);
            assert!(halves.iter().chain(&nodes[4..]).all(|value| seen.insert(value.to_u128())));
        }
    }
}
