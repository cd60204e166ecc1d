//! Checks openings of Merkle trees that have one salt for each leaf.
//!
//! Plonky3's own salted tree has a salt for each matrix, and a proof has dozens of matrices. One is enough: the only
//! hashes that a proof shows are those of whole subtrees, and each of these has a salted leaf below it.

use p3_blake3::Blake3;
use p3_commit::{BatchOpening, BatchOpeningRef, Mmcs};
use p3_matrix::{Dimensions, Matrix};
use p3_merkle_tree::{MerkleCap, MerkleTreeError, MerkleTreeMmcs, PrunedMerklePaths};
use p3_symmetric::{CompressionFunctionFromHasher, SerializingHasher};

use super::parameters::SALT;
use crate::air::Val;

pub(super) type Digest = [u8; 32];
pub(super) type Root = MerkleCap<Val, Digest>;

/// The salt of each queried leaf, and the hashes that lead from those leaves to the root.
pub(super) type Paths = (Vec<[Val; SALT]>, PrunedMerklePaths<u8, 32>);

type PlainTrees =
    MerkleTreeMmcs<Val, u8, SerializingHasher<Blake3>, CompressionFunctionFromHasher<Blake3, 2, 32>, 2, 32>;

/// Plonky3's plain tree, with the salts as one more of its tallest matrices.
#[derive(Clone)]
pub(super) struct SaltedTrees;

const UNUSED: &str = "Plonky3 only checks proofs here, and does so with `verify_multi_batch`";

impl Mmcs<Val> for SaltedTrees {
    type ProverData<M> = ();
    type Commitment = Root;
    type Proof = ();
    type MultiProof = Paths;
    type Error = MerkleTreeError;

    fn verify_multi_batch<Row: AsRef<[Val]> + PartialEq>(
        &self,
        root: &Root,
        dimensions: &[Dimensions],
        leaves: &[usize],
        rows: &[Vec<Row>],
        (salts, paths): &Paths,
    ) -> Result<(), MerkleTreeError> {
        let height = dimensions.iter().map(|matrix| matrix.height).max().unwrap_or(0);
        let dimensions = [dimensions, &[Dimensions { width: SALT, height }]].concat();
        let salted: Vec<Vec<&[Val]>> = rows
            .iter()
            .zip(salts)
            .map(|(rows, salt)| rows.iter().map(Row::as_ref).chain([&salt[..]]).collect())
            .collect();
        let trees =
            PlainTrees::new(SerializingHasher::new(Blake3), CompressionFunctionFromHasher::new(Blake3), 0);
        trees.verify_multi_batch(root, &dimensions, leaves, &salted, paths)
    }

    fn verify_batch(
        &self,
        _: &Root,
        _: &[Dimensions],
        _: usize,
        _: BatchOpeningRef<Val, Self>,
    ) -> Result<(), MerkleTreeError> {
        unreachable!("{UNUSED}")
    }

    fn commit<M: Matrix<Val>>(&self, _: Vec<M>) -> (Root, ()) {
        unreachable!("{UNUSED}")
    }

    fn get_matrices<'a, M: Matrix<Val>>(&self, _: &'a ()) -> Vec<&'a M> {
        unreachable!("{UNUSED}")
    }

    fn open_batch<M: Matrix<Val>>(&self, _: usize, _: &()) -> BatchOpening<Val, Self> {
        unreachable!("{UNUSED}")
    }

    fn open_multi_batch<M: Matrix<Val>>(&self, _: &[usize], _: &()) -> (Vec<Vec<Vec<Val>>>, Paths) {
        unreachable!("{UNUSED}")
    }
}
