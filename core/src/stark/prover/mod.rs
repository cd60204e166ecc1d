//! Makes a proof.

use std::fmt;

use p3_batch_stark::{CommonData, ProverData, ProverOnlyData, StarkInstance, prove_batch};
use p3_field::PrimeCharacteristicRing;
use p3_matrix::dense::RowMajorMatrix;
use rand::rngs::{StdRng, SysRng};
use rand::{RngExt, SeedableRng};

use super::layout::{Layout, lookup_width, trace_width};
use super::parameters::*;
use super::{config, encoding};
use crate::air::{Table, Trace, Val};

/// The parts of proving, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Masking, encoding and hashing the traces.
    Traces,
    /// The same for the look-ups' fractions.
    Lookups,
    /// Evaluating the constraints, and committing to their quotients.
    Quotients,
    /// Evaluating every column at the random point, and combining the columns into one.
    Openings,
    /// Folding that column, and answering the queries.
    Queries,
}

impl Phase {
    pub const ALL: [Self; 5] = [Self::Traces, Self::Lookups, Self::Quotients, Self::Openings, Self::Queries];

    pub fn name(self) -> &'static str {
        match self {
            Self::Traces => "traces",
            Self::Lookups => "look-ups",
            Self::Quotients => "quotients",
            Self::Openings => "openings",
            Self::Queries => "queries",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The vector instructions that the prover uses on this processor.
pub(crate) fn vector_unit() -> Option<&'static str> {
    cfg!(all(target_arch = "aarch64", target_feature = "neon")).then_some("NEON")
}

/// The most memory that [`prove`] holds at once, with the traces.
pub(crate) fn memory_bytes(tables: &[Table]) -> u64 {
    let cells =
        |table: &Table| (table.height * (trace_width(table.air) + lookup_width(table.air) + 300)) as u64;
    tables.iter().map(cells).sum::<u64>() * 40
}

/// Proves that the `traces` satisfy the `tables`. If they do not, the result is a proof that no verifier accepts.
pub(crate) fn prove(
    context: &[u8; 32],
    tables: &[Table],
    mut traces: Vec<Trace>,
    _threads: usize,
    on_phase: &(dyn Fn(Phase) + Sync),
) -> Vec<u8> {
    assert!(admits(tables), "the caller pads the tables to heights that are allowed");
    let mut rng = StdRng::try_from_rng(&mut SysRng).expect("the system has randomness");
    on_phase(Phase::Traces);
    mask_sums(tables, &mut traces, &mut rng);
    let layouts = Layout::of_all(tables);
    let by_rows =
        |trace: Trace| RowMajorMatrix::new(trace.columns.concat(), trace.columns[0].len()).transpose();
    let traces: Vec<_> = traces.into_iter().map(by_rows).collect();
    let instances: Vec<_> = layouts
        .iter()
        .zip(&traces)
        .map(|(air, trace)| StarkInstance { air, trace, public_values: Vec::new() })
        .collect();
    let common = CommonData::new(None, layouts.iter().map(Layout::lookups).collect());
    let config = config::with_randomness(config::challenger(context, tables), rng);
    let proof =
        prove_batch(&config, &instances, &ProverData { common, prover_only: ProverOnlyData::empty() });
    encoding::write(tables, proof.expect("the heights are enough to hide"))
}

/// Adds the mask's columns. A table's first row sends its own random tuple, and its second receives the next table's.
fn mask_sums(tables: &[Table], traces: &mut [Trace], rng: &mut StdRng) {
    let tuples: Vec<[Val; EXT]> = tables.iter().map(|_| rng.random()).collect();
    for (number, (table, trace)) in tables.iter().zip(traces).enumerate() {
        let (sent, received) = (tuples[number], tuples[(number + 1) % tuples.len()]);
        for (first, second) in sent.into_iter().zip(received).chain([(Val::ONE, Val::NEG_ONE)]) {
            let mut column = Val::zero_vec(table.height);
            (column[0], column[1]) = (first, second);
            trace.columns.push(column);
        }
    }
}
