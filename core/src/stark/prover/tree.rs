//! A salted Merkle tree over the codewords of some matrices of polynomials, hashed as Plonky3 hashes it.
//!
//! A leaf is the hash of a row of the longest codewords and of a salt. Shorter codewords join at the level that has as
//! many nodes as they have rows. The codewords are four times as large as the polynomials, so they are never stored:
//! one coset at a time is computed and hashed, and the queried rows are computed again. So are the lowest levels.

use std::collections::BTreeSet;

use bytemuck::zeroed_vec;
use p3_blake3::Blake3;
use p3_merkle_tree::PrunedMerklePaths;
use p3_symmetric::CryptographicHasher;

use super::Tools;
use super::kernels::{self, BLOCK_ROWS, LANES, Line, Word, from_word, words, words_mut};
use super::matrix::Matrix;
use super::randomness::Source;
use super::transform::PAIR;
use crate::air::Val;
use crate::stark::parameters::{EXPANSION, SALT};
use crate::stark::salted::{Digest, Paths, Root};

/// The levels that are not kept. One pair of lines from each column is enough to compute a path through them.
pub const LOW_LEVELS: usize = PAIR.ilog2() as usize;

/// The nodes that a thread hashes at a time.
const BAND_NODES: usize = 1024;

pub struct Tree {
    pub matrices: Vec<Matrix>,
    /// A row has the values at so many neighbouring points. That is one, but for FRI's own codewords.
    span: usize,
    salts: Source,
    /// The nodes of each level, from the leaves up. The low levels are empty.
    levels: Vec<Vec<Digest>>,
}

/// Hashes each two neighbours, and then the result with the hash of the row that joins there.
fn hash_level(children: &[Digest], joining: Option<&[Digest]>, parents: &mut [Digest]) {
    Blake3.hash_many(children.as_flattened(), parents);
    if let Some(joining) = joining {
        let pairs: Vec<[Digest; 2]> = parents.iter().zip(joining).map(|(&node, &row)| [node, row]).collect();
        Blake3.hash_many(pairs.as_flattened().as_flattened(), parents);
    }
}

/// Makes a row of each `span` neighbouring rows.
fn regroup(values: &Matrix, span: usize) -> Matrix {
    let mut rows = Matrix::zeroed(values.width * span, values.height / span);
    for (place, out) in rows.columns_mut().enumerate() {
        let groups = words(values.column(place % values.width)).chunks_exact(span);
        words_mut(out).iter_mut().zip(groups).for_each(|(out, group)| *out = group[place / values.width]);
    }
    rows
}

impl Tree {
    pub fn commit(tools: &Tools, matrices: Vec<Matrix>, span: usize) -> Self {
        let mut tree = Self { matrices, span, salts: tools.randomness.source(), levels: Vec::new() };
        let mut nodes = tree.hash_codewords(tools, 0).expect("a tree has a matrix");
        for level in 1..=tree.depth() {
            let (joining, mut parents) = (tree.hash_codewords(tools, level), vec![[0; 32]; nodes.len() / 2]);
            tools.workers.for_each(parents.chunks_mut(BAND_NODES), |band, parents| {
                let (first, count) = (band * BAND_NODES, parents.len());
                let joining = joining.as_ref().map(|rows| &rows[first..][..count]);
                hash_level(&nodes[2 * first..][..2 * count], joining, parents);
            });
            let children = std::mem::replace(&mut nodes, parents);
            tree.levels.push(if level > LOW_LEVELS { children } else { Vec::new() });
        }
        tree.levels.push(nodes);
        tree
    }

    pub fn root(&self) -> Root {
        Root::new(self.levels[self.depth()].clone())
    }

    fn log_rows(&self, matrix: &Matrix) -> usize {
        (matrix.height / 2 * EXPANSION / self.span).ilog2() as usize
    }

    fn depth(&self) -> usize {
        self.matrices.iter().map(|matrix| self.log_rows(matrix)).max().unwrap_or(0)
    }

    fn level_of(&self, matrix: &Matrix) -> usize {
        self.depth() - self.log_rows(matrix)
    }

    fn polynomials_at(&self, level: usize) -> Vec<&[Line]> {
        self.matrices
            .iter()
            .filter(|matrix| self.level_of(matrix) == level)
            .flat_map(Matrix::columns)
            .collect()
    }

    /// The hashes of all rows that join at this level, if any do.
    fn hash_codewords(&self, tools: &Tools, level: usize) -> Option<Vec<Digest>> {
        let polynomials = self.polynomials_at(level);
        let height = polynomials.first()?.len() * LANES / 2;
        let mut values = Matrix::zeroed(polynomials.len(), height);
        let coset_rows = values.height / self.span;
        let mut hashes = vec![[0; 32]; coset_rows * EXPANSION];
        for (coset, hashes) in hashes.chunks_mut(coset_rows).enumerate() {
            tools.evaluate(polynomials.iter().copied(), coset, &mut values);
            let regrouped = (self.span > 1).then(|| regroup(&values, self.span));
            let rows = regrouped.as_ref().unwrap_or(&values);
            tools.workers.for_each_with(hashes.chunks_mut(BLOCK_ROWS), Vec::new, |scratch, block, hashes| {
                let first = block * BLOCK_ROWS;
                self.hash_rows(
                    rows,
                    first,
                    (level == 0).then_some(coset * coset_rows + first),
                    scratch,
                    hashes,
                );
            });
        }
        Some(hashes)
    }

    /// Hashes some `rows` from `first` on. If they are leaves, the first has the number `first_leaf`.
    fn hash_rows(
        &self,
        rows: &Matrix,
        first: usize,
        first_leaf: Option<usize>,
        scratch: &mut Vec<Word>,
        hashes: &mut [Digest],
    ) {
        let (count, stride) = (hashes.len(), rows.width + first_leaf.map_or(0, |_| SALT));
        let columns: Vec<&[Line]> =
            rows.columns().map(|column| &column[first / LANES..][..count / LANES]).collect();
        scratch.resize(count * stride + LANES, 0);
        kernels::transpose(&columns, scratch, stride);
        let messages = &mut scratch[..count * stride];
        if let Some(first_leaf) = first_leaf {
            let salts = &mut [[0; SALT]; BLOCK_ROWS][..count];
            self.salts.salts(first_leaf * SALT, salts.as_flattened_mut());
            messages
                .chunks_mut(stride)
                .zip(salts)
                .for_each(|(row, salt)| row[rows.width..].copy_from_slice(salt));
        }
        if cfg!(target_endian = "big") {
            messages.iter_mut().for_each(|word| *word = word.to_le());
        }
        Blake3.hash_many(bytemuck::cast_slice(messages), hashes);
    }

    /// For each leaf, the group of [`PAIR`] rows of this level that has the leaf's own.
    fn rows_around(&self, tools: &Tools, level: usize, leaves: &[usize]) -> Option<Matrix> {
        let polynomials = self.polynomials_at(level);
        let coset_pairs = polynomials.first()?.len() / 4;
        let pairs_of = |leaf: &usize| {
            let first = (leaf >> level) / PAIR * self.span;
            first..first + self.span
        };
        let pairs: Vec<usize> = leaves.iter().flat_map(pairs_of).collect();
        let wanted = Vec::from_iter(BTreeSet::from_iter(pairs.iter().copied()));
        let mut values = Matrix::zeroed(polynomials.len(), pairs.len() * PAIR);
        let scratch = || zeroed_vec::<Line>(2 * coset_pairs);
        tools.workers.for_each_with(
            values.columns_mut().zip(polynomials),
            scratch,
            |lines, _, (out, polynomial)| {
                for wanted in wanted.chunk_by(|a, b| a / coset_pairs == b / coset_pairs) {
                    let coset = wanted[0] / coset_pairs;
                    tools.transform.evaluate_pairs(polynomial, coset, lines, wanted);
                    for (out, pair) in out.chunks_mut(2).zip(&pairs) {
                        if let Some(place) =
                            pair.checked_sub(coset * coset_pairs).filter(|&place| place < coset_pairs)
                        {
                            out.copy_from_slice(&lines[2 * place..][..2]);
                        }
                    }
                }
            },
        );
        Some(if self.span > 1 { regroup(&values, self.span) } else { values })
    }

    /// For each leaf, its row of each matrix; and what shows that they are in the tree.
    pub fn open(&self, tools: &Tools, leaves: &[usize]) -> (Vec<Vec<Vec<Val>>>, Paths) {
        let around: Vec<_> = (0..=self.depth()).map(|level| self.rows_around(tools, level, leaves)).collect();
        let rows_of = |(query, leaf): (usize, &usize)| {
            let mut columns: Vec<_> =
                around.iter().map(|rows| rows.iter().flat_map(Matrix::columns)).collect();
            let row = |matrix: &Matrix| {
                let level = self.level_of(matrix);
                let cell = |column| from_word(words(column)[query * PAIR + (leaf >> level) % PAIR]);
                columns[level].by_ref().take(matrix.width * self.span).map(cell).collect()
            };
            self.matrices.iter().map(row).collect()
        };
        let salt_of = |leaf: &usize| {
            let mut salt = [0; SALT];
            self.salts.salts(leaf * SALT, &mut salt);
            salt.map(from_word)
        };
        let paths = PrunedMerklePaths { sibling_hashes: self.siblings(leaves, &around) };
        (leaves.iter().enumerate().map(rows_of).collect(), (leaves.iter().map(salt_of).collect(), paths))
    }

    /// The hashes that a verifier cannot compute from the leaves: level by level, and from left to right.
    fn siblings(&self, leaves: &[usize], around: &[Option<Matrix>]) -> Vec<Digest> {
        let low: Vec<_> =
            leaves.iter().enumerate().map(|(query, &leaf)| self.low_levels(around, query, leaf)).collect();
        let mut siblings = Vec::new();
        for level in 0..self.depth() {
            let known: std::collections::BTreeMap<usize, usize> =
                leaves.iter().map(|leaf| leaf >> level).zip(0..).collect();
            for (node, &query) in known.iter().filter(|&(node, _)| !known.contains_key(&(node ^ 1))) {
                let nodes = low[query].get(level).unwrap_or(&self.levels[level]);
                siblings.push(nodes[(node ^ 1) % nodes.len()]);
            }
        }
        siblings
    }

    /// The low levels of the subtree that has this leaf.
    fn low_levels(&self, around: &[Option<Matrix>], query: usize, leaf: usize) -> Vec<Vec<Digest>> {
        let (first_leaf, mut scratch) = (leaf / PAIR * PAIR, Vec::new());
        let mut row_hashes = |level: usize| {
            let mut hashes = [[0; 32]; PAIR];
            let first_leaf_if_salted = (level == 0).then_some(first_leaf);
            self.hash_rows(
                around[level].as_ref()?,
                query * PAIR,
                first_leaf_if_salted,
                &mut scratch,
                &mut hashes,
            );
            Some(hashes[(first_leaf >> level) % PAIR..][..PAIR >> level].to_vec())
        };
        let mut levels = Vec::from_iter(row_hashes(0));
        for level in 1..LOW_LEVELS {
            let mut parents = vec![[0; 32]; PAIR >> level];
            hash_level(&levels[level - 1], row_hashes(level).as_deref(), &mut parents);
            levels.push(parents);
        }
        levels
    }
}
