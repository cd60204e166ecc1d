//! Makes a proof for Plonky3's verifier, on Plonky3's transcript but with arithmetic of our own.
//!
//! Plonky3's prover would use no vectors in a portable build, and would keep every codeword in memory.

mod ext;
mod fri;
mod kernels;
mod lookups;
mod matrix;
mod memory;
mod opening;
mod phase;
mod polynomials;
mod program;
mod quotient;
mod randomness;
#[cfg(test)]
mod tests;
mod transform;
mod tree;
mod workers;

use p3_batch_stark::proof::OpenedValuesWithLookups;
use p3_batch_stark::{BatchCommitments, BatchOpenedValues, BatchProverTranscript, BatchShape, OpenedValues};
use p3_field::PrimeCharacteristicRing;
use p3_fri::{PcsProverTranscript, PcsShape};
use p3_lookup::{LogUpGadget, LookupTerminal};
use p3_util::reverse_slice_index_bits;

pub(crate) use self::kernels::vector_unit;
use self::lookups::Fractions;
use self::matrix::Matrix;
pub(crate) use self::memory::memory_bytes;
use self::opening::Opened;
pub(crate) use self::phase::Phase;
use self::quotient::Constraints;
use self::randomness::Randomness;
use self::transform::Transform;
use self::tree::Tree;
use self::workers::Workers;
use super::config;
use super::encoding::{self, Proof};
use super::layout::{Layout, trace_width};
use super::parameters::*;
use super::salted::Root;
use crate::air::{Table, Trace, Val};

/// The blocks of rows that a thread takes at a time.
const BAND_BLOCKS: usize = 8;

/// What every step of one proof uses.
struct Tools {
    workers: Workers,
    transform: Transform,
    randomness: Randomness,
}

impl Tools {
    fn new(tables: &[Table], workers: Workers, randomness: Randomness) -> Self {
        let tallest = tables.iter().map(|table| table.height).fold(MIN_HEIGHT, usize::max);
        Self { workers, transform: Transform::new(tallest * EXPANSION), randomness }
    }
}

/// Proves that the `traces` satisfy the `tables`. If they do not, the result is a proof that no verifier accepts.
///
/// Such a proof hides nothing, so it must not leave the prover.
pub(crate) fn prove(
    context: &[u8; 32],
    tables: &[Table],
    mut traces: Vec<Trace>,
    threads: usize,
    on_phase: &(dyn Fn(Phase) + Sync),
) -> Vec<u8> {
    assert!(admits(tables), "the caller pads the tables to heights that are allowed");
    Workers::with(threads, |workers| {
        on_phase(Phase::Traces);
        let tools = Tools::new(tables, workers, Randomness::from_system());
        mask_sums(tables, &mut traces, &tools.randomness);
        encoding::write(tables, prove_masked(&tools, context, tables, traces, on_phase))
    })
}

/// Adds the mask's columns. A table's first row sends its own random tuple, and its second receives the next table's.
fn mask_sums(tables: &[Table], traces: &mut [Trace], randomness: &Randomness) {
    let mut tuples = vec![[0; EXT]; tables.len()];
    randomness.source().fill(0, tuples.as_flattened_mut());
    for (number, (table, trace)) in tables.iter().zip(traces).enumerate() {
        let [sent, received] =
            [number, (number + 1) % tables.len()].map(|table| tuples[table].map(kernels::from_word));
        for (first, second) in sent.into_iter().zip(received).chain([(Val::ONE, Val::NEG_ONE)]) {
            let mut column = Val::zero_vec(table.height);
            (column[0], column[1]) = (first, second);
            trace.columns.push(column);
        }
    }
}

fn shape(tables: &[Table]) -> BatchShape {
    BatchShape {
        trace_widths: tables.iter().map(|table| trace_width(table.air)).collect(),
        public_value_counts: vec![0; tables.len()],
        preprocessed_widths: vec![0; tables.len()],
        has_preprocessed_commitment: false,
        num_lookup_instances: tables.len(),
        lookup_pow_bits: LOOKUP_GRINDING,
        has_randomization_commitment: true,
        ood_pow_bits: POINT_GRINDING,
    }
}

/// The rounds of the protocol. Each commits to something, and then draws the next challenge.
fn prove_masked(
    tools: &Tools,
    context: &[u8; 32],
    tables: &[Table],
    traces: Vec<Trace>,
    on_phase: &dyn Fn(Phase),
) -> Proof {
    let (layouts, mut challenger) = (Layout::of_all(tables), config::challenger(context, tables));
    let mut transcript = BatchProverTranscript::<_, Val, Ext, Root>::new(&mut challenger, shape(tables));
    let degree_bits: Vec<usize> = tables.iter().map(|table| (2 * table.height).ilog2() as usize).collect();
    transcript.instance_bindings(&degree_bits);

    let arrange = |(table, trace): (&Table, Trace)| tools.arrange(trace.columns, table.height);
    let cells: Vec<Matrix> = tables.iter().zip(traces).map(arrange).collect();
    let traces = Tree::commit(tools, cells.iter().map(|cells| tools.mask(cells)).collect(), 1);
    transcript.main_phase(traces.root(), &vec![[]; tables.len()]);

    on_phase(Phase::Lookups);
    let groups: Vec<_> = layouts.iter().map(Layout::lookups).collect();
    let (challenges, lookup_pow_witness) = transcript.lookup_phase(&groups, &LogUpGadget::new());
    let fractions: Vec<_> =
        layouts.iter().zip(&challenges).map(|(layout, pair)| Fractions::new(layout, pair)).collect();
    let masked_columns = |(fractions, cells): (&Fractions, Matrix)| {
        let (sum, columns) = fractions.columns(tools, &cells);
        drop(cells);
        (sum, tools.mask(&columns))
    };
    let (sums, lookups): (Vec<Ext>, Vec<Matrix>) = fractions.iter().zip(cells).map(masked_columns).unzip();
    let lookups = Tree::commit(tools, lookups, 1);
    let challenge = transcript.permutation_phase(Some(lookups.root()), &sums);

    on_phase(Phase::Quotients);
    let pieces = |table: usize| {
        let constraints = Constraints::new(&fractions[table], sums[table], challenge);
        let mut pieces = constraints.quotient(tools, &traces.matrices[table], &lookups.matrices[table]);
        // Plonky3 numbers the pieces by their first points, and cosets are in bit-reversed order.
        reverse_slice_index_bits(&mut pieces);
        pieces
    };
    let quotients = Tree::commit(tools, (0..tables.len()).flat_map(pieces).collect(), 1);
    // These mask what FRI shows of the sum of all the others.
    let random = Tree::commit(tools, tables.iter().map(|table| tools.random(table.height)).collect(), 1);
    transcript.quotient_phase(quotients.root(), Some(random.root()));
    let (point, ood_pow_witness) = transcript.ood_phase();

    on_phase(Phase::Openings);
    let trees = [&random, &traces, &quotients, &lookups];
    let (mut values, fri) = transcript.delegate(|challenger| open(tools, challenger, trees, point, on_phase));
    transcript.finish();

    let random_values = split_off_random_columns(&mut values);
    let instance = |table: usize| OpenedValuesWithLookups {
        base_opened_values: OpenedValues {
            random: Some(values[0][table][0].clone()),
            trace_local: values[1][table][0].clone(),
            trace_next: Some(values[1][table][1].clone()),
            quotient_chunks: values[2][table * EXPANSION..][..EXPANSION].concat(),
            preprocessed: None,
        },
        permutation_local: values[3][table][0].clone(),
        permutation_next: values[3][table][1].clone(),
    };
    Proof {
        commitments: BatchCommitments {
            main: traces.root(),
            permutation: Some(lookups.root()),
            quotient_chunks: quotients.root(),
            random: Some(random.root()),
        },
        opened_values: BatchOpenedValues { instances: (0..tables.len()).map(instance).collect() },
        opening_proof: (random_values, fri),
        lookup_terminals: sums.into_iter().map(|sum| Some(LookupTerminal(sum))).collect(),
        degree_bits,
        lookup_pow_witness,
        ood_pow_witness,
    }
}

/// Values by tree, matrix, point and column.
type Values = p3_commit::OpenedValues<Ext>;

/// Evaluates the polynomials of the four trees, and shows that the values are right.
fn open(
    tools: &Tools,
    challenger: &mut config::Challenger,
    trees: [&Tree; 4],
    point: Ext,
    on_phase: &dyn Fn(Phase),
) -> (Values, fri::Proof) {
    let opened: Vec<Opened> = trees
        .iter()
        .zip([1, 2, 1, 2])
        .map(|(tree, points)| Opened { matrices: &tree.matrices, points })
        .collect();
    let evaluate = |tree: &Opened| {
        tree.matrices.iter().map(|matrix| opening::evaluate(tools, matrix, point, tree.points)).collect()
    };
    let values: Values = opened.iter().map(evaluate).collect();
    let mut transcript = PcsProverTranscript::<_, Val, Ext>::new(
        challenger,
        PcsShape::from_opened_values(&config::fri(()), &values),
    );
    transcript.claimed_openings(&values);
    let (challenge, witness) = transcript.batch_phase();
    let polynomials = opening::reduce(tools, &opened, point, challenge);

    on_phase(Phase::Queries);
    let fri = transcript.delegate(|challenger| {
        fri::prove(tools, challenger, polynomials, &trees, witness.unwrap_or_default())
    });
    transcript.finish();
    (values, fri)
}

/// Plonky3 keeps the values of the random columns apart.
fn split_off_random_columns(values: &mut Values) -> Values {
    let of_point = |columns: &mut Vec<Ext>| columns.split_off(columns.len() - RANDOM_COLUMNS);
    let of_matrix = |points: &mut Vec<Vec<Ext>>| points.iter_mut().map(of_point).collect();
    values.iter_mut().map(|matrices| matrices.iter_mut().map(of_matrix).collect()).collect()
}
