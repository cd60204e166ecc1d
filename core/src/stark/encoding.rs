//! A proof's bytes, as `docs/stark.md` describes them.
//!
//! The tables fix every length but the number of hashes in a Merkle opening. So the reader makes a blank proof of the
//! right shape and fills it in, and Plonky3 never sees one of another shape. One walk reads, writes and measures.

use p3_batch_stark::proof::OpenedValuesWithLookups;
use p3_batch_stark::{BatchCommitments, BatchOpenedValues, BatchProof, OpenedValues};
use p3_field::integers::QuotientMap;
use p3_field::{BasedVectorSpace, PrimeCharacteristicRing, PrimeField32};
use p3_fri::{BatchMultiOpening, CommitPhaseMultiStep, FriProof, fold_schedule};
use p3_lookup::LookupTerminal;
use p3_merkle_tree::PrunedMerklePaths;

use super::Rejection;
use super::config::Config;
use super::layout::{lookup_width, trace_width};
use super::parameters::*;
use super::salted::{Digest, Root};
use crate::air::{Table, Val};

pub(super) type Proof = BatchProof<Config>;
type Step = Result<(), Rejection>;

/// The number of levels below the root of the tree of these tables' codewords.
fn depth(tables: &[Table]) -> usize {
    tables.iter().map(|table| (table.height * EXPANSION).ilog2() as usize).max().unwrap_or(0)
}

/// Each round of FRI shortens the codeword by 2 to the power of its entry.
pub(super) fn log_arities(tables: &[Table]) -> Vec<usize> {
    let mut depths: Vec<usize> = tables.chunks(1).map(depth).collect();
    depths.sort_unstable_by(|a, b| b.cmp(a));
    depths.dedup();
    fold_schedule(&depths, LOG_BLOWUP + LOG_FINAL_LENGTH, MAX_LOG_ARITY)
}

pub(super) fn blank(tables: &[Table]) -> Proof {
    let root = || Root::new(vec![[0; 32]]);
    let paths = || (vec![[Val::ZERO; SALT]; QUERIES], PrunedMerklePaths { sibling_hashes: Vec::new() });
    let instance = |table: &Table| OpenedValuesWithLookups {
        base_opened_values: OpenedValues {
            trace_local: Ext::zero_vec(trace_width(table.air)),
            trace_next: Some(Ext::zero_vec(trace_width(table.air))),
            preprocessed: None,
            quotient_chunks: vec![Ext::zero_vec(EXT); EXPANSION],
            random: Some(Ext::zero_vec(EXT)),
        },
        permutation_local: Ext::zero_vec(lookup_width(table.air)),
        permutation_next: Ext::zero_vec(lookup_width(table.air)),
    };
    // For each of the four trees: the widths of its matrices, and at how many points they are opened.
    let trees: [(Vec<usize>, usize); 4] = [
        (vec![EXT; tables.len()], 1),
        (tables.iter().map(|table| trace_width(table.air)).collect(), 2),
        (vec![EXT; tables.len() * EXPANSION], 1),
        (tables.iter().map(|table| lookup_width(table.air)).collect(), 2),
    ];
    let random_values =
        trees.iter().map(|(widths, points)| vec![vec![Ext::zero_vec(RANDOM_COLUMNS); *points]; widths.len()]);
    let rows = trees.iter().map(|(widths, _)| BatchMultiOpening {
        opened_values: vec![
            widths.iter().map(|width| Val::zero_vec(width + RANDOM_COLUMNS)).collect();
            QUERIES
        ],
        opening_proof: paths(),
    });
    let log_arities = log_arities(tables);
    let fold = |log_arity: &usize| CommitPhaseMultiStep {
        sibling_values: vec![Ext::zero_vec((1 << log_arity) - 1); QUERIES],
        opening_proof: paths(),
    };
    let fri = FriProof {
        batch_pow_witness: Val::ZERO,
        commit_phase_commits: vec![root(); log_arities.len()],
        commit_pow_witnesses: Val::zero_vec(log_arities.len()),
        input_openings: rows.collect(),
        commit_phase_openings: log_arities.iter().map(fold).collect(),
        final_poly: Ext::zero_vec(1 << LOG_FINAL_LENGTH),
        query_pow_witness: Val::ZERO,
    };
    Proof {
        commitments: BatchCommitments {
            main: root(),
            permutation: Some(root()),
            quotient_chunks: root(),
            random: Some(root()),
        },
        opened_values: BatchOpenedValues { instances: tables.iter().map(instance).collect() },
        opening_proof: (random_values.collect(), fri),
        lookup_terminals: vec![Some(LookupTerminal(Ext::ZERO)); tables.len()],
        degree_bits: tables.iter().map(|table| (2 * table.height).ilog2() as usize).collect(),
        lookup_pow_witness: Some(Val::ZERO),
        ood_pow_witness: Val::ZERO,
    }
}

/// Reads into, writes out or counts the parts of a proof.
trait Walker: Sized {
    fn bytes(&mut self, bytes: &mut [u8]) -> Step;

    /// A list of at most `most` hashes, after its length.
    fn hashes(&mut self, hashes: &mut Vec<Digest>, most: usize) -> Step {
        let mut count = (hashes.len() as u16).to_le_bytes();
        self.bytes(&mut count)?;
        let count = usize::from(u16::from_le_bytes(count));
        if count > most {
            return Err(Rejection::OutOfRange);
        }
        hashes.resize(count, [0; 32]);
        self.bytes(hashes.as_flattened_mut())
    }
}

trait Part {
    fn walk(&mut self, walker: &mut impl Walker) -> Step;
}

impl Part for Val {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        let mut bytes = self.as_canonical_u32().to_le_bytes();
        walker.bytes(&mut bytes)?;
        *self = Val::from_canonical_checked(u32::from_le_bytes(bytes)).ok_or(Rejection::OutOfRange)?;
        Ok(())
    }
}

impl Part for Ext {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        let mut coordinates: [Val; EXT] =
            std::array::from_fn(|place| self.as_basis_coefficients_slice()[place]);
        coordinates.walk(walker)?;
        *self = Ext::new(coordinates);
        Ok(())
    }
}

impl Part for Root {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        let mut root = self.roots()[0];
        walker.bytes(&mut root)?;
        *self = Root::new(vec![root]);
        Ok(())
    }
}

impl<T: Part> Part for Vec<T> {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        self.iter_mut().try_for_each(|part| part.walk(walker))
    }
}

impl<const N: usize> Part for [Val; N] {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        self.iter_mut().try_for_each(|part| part.walk(walker))
    }
}

impl<T: Part> Part for Option<T> {
    fn walk(&mut self, walker: &mut impl Walker) -> Step {
        self.iter_mut().try_for_each(|part| part.walk(walker))
    }
}

/// A level of a tree needs at most one hash for each query, and one for each pair of its nodes.
fn most_hashes(depth: usize) -> usize {
    (0..depth).map(|level| QUERIES.min(1 << level)).sum()
}

fn walk(tables: &[Table], proof: &mut Proof, walker: &mut impl Walker) -> Step {
    macro_rules! walk {
        ($($part:expr),*) => { $($part.walk(walker)?;)* };
    }
    let (roots, (random_values, fri)) = (&mut proof.commitments, &mut proof.opening_proof);
    walk!(roots.main, proof.lookup_pow_witness, roots.permutation);
    for sum in proof.lookup_terminals.iter_mut().flatten() {
        walk!(sum.0);
    }
    walk!(roots.quotient_chunks, roots.random, proof.ood_pow_witness);
    for table in &mut proof.opened_values.instances {
        let values = &mut table.base_opened_values;
        walk!(values.random, values.trace_local, values.trace_next, values.quotient_chunks);
        walk!(table.permutation_local, table.permutation_next);
    }
    walk!(random_values, fri.batch_pow_witness, fri.commit_phase_commits, fri.commit_pow_witnesses);
    walk!(fri.final_poly, fri.query_pow_witness);
    let mut depth = depth(tables);
    for BatchMultiOpening { opened_values, opening_proof: (salts, paths) } in &mut fri.input_openings {
        walk!(opened_values, salts);
        walker.hashes(&mut paths.sibling_hashes, most_hashes(depth))?;
    }
    for (fold, log_arity) in fri.commit_phase_openings.iter_mut().zip(log_arities(tables)) {
        let CommitPhaseMultiStep { sibling_values, opening_proof: (salts, paths) } = fold;
        depth -= log_arity;
        walk!(sibling_values, salts);
        walker.hashes(&mut paths.sibling_hashes, most_hashes(depth))?;
    }
    Ok(())
}

struct Reader<'a>(&'a [u8]);

impl Walker for Reader<'_> {
    fn bytes(&mut self, bytes: &mut [u8]) -> Step {
        bytes.copy_from_slice(self.0.split_off(..bytes.len()).ok_or(Rejection::Truncated)?);
        Ok(())
    }
}

pub(super) fn read(tables: &[Table], bytes: &[u8]) -> Result<Proof, Rejection> {
    let (mut proof, mut reader) = (blank(tables), Reader(bytes));
    walk(tables, &mut proof, &mut reader)?;
    if reader.0.is_empty() { Ok(proof) } else { Err(Rejection::TrailingBytes) }
}

#[cfg(feature = "prover")]
pub(super) fn write(tables: &[Table], mut proof: Proof) -> Vec<u8> {
    struct Writer(Vec<u8>);

    impl Walker for Writer {
        fn bytes(&mut self, bytes: &mut [u8]) -> Step {
            self.0.extend_from_slice(bytes);
            Ok(())
        }
    }

    let mut writer = Writer(Vec::new());
    walk(tables, &mut proof, &mut writer).expect("the prover's numbers are in range");
    writer.0
}

pub(super) fn max_bytes(tables: &[Table]) -> usize {
    struct Counter(usize);

    impl Walker for Counter {
        fn bytes(&mut self, bytes: &mut [u8]) -> Step {
            self.0 += bytes.len();
            Ok(())
        }

        fn hashes(&mut self, _: &mut Vec<Digest>, most: usize) -> Step {
            self.0 += size_of::<u16>() + most * size_of::<Digest>();
            Ok(())
        }
    }

    let mut counter = Counter(0);
    walk(tables, &mut blank(tables), &mut counter).expect("zero is in range");
    counter.0
}
