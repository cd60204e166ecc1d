//! The arithmetic of "Succinct proofs" in `docs/security.md`, on the parameters that the verifier really uses.

use std::collections::BTreeSet;

use p3_field::PrimeField32;
use p3_security::stark::proven_security_report;
use p3_security::{GrindingSites, InstanceShape, StarkAirParams};
use p3_uni_stark::StarkGenericConfig;

use super::*;
use crate::air::MAX_DEGREE;
use crate::stark::layout::{lookup_width, trace_width};
use crate::stark::parameters::{EXPANSION, EXT, RANDOM_COLUMNS};

const REQUIRED_BITS: f64 = 120.0;

/// The analysis takes a word to be near a codeword if they agree at (1 + 1/2m)·√ρ of all places. This is m.
const CLOSENESS: f64 = 12.0;

const HASH_BITS: f64 = 128.0;

/// What the security of a proof depends on. Each count is over all of its tables.
#[derive(Debug)]
struct Size {
    tallest: usize,
    distinct_heights: usize,
    /// The messages of all rows.
    fractions: usize,
    tuple_length: usize,
    constraints: usize,
    tables: usize,
    /// Each column counts once for each point at which it is opened.
    openings: usize,
}

impl Size {
    fn of(tables: &[Table]) -> Self {
        let layouts = Layout::of_all(tables);
        let sum = |count: &dyn Fn(&Layout) -> usize| layouts.iter().map(count).sum();
        let at_two_points = |air: &Air| trace_width(air) + lookup_width(air) + 2 * RANDOM_COLUMNS;
        Self {
            tallest: tables.iter().map(|table| table.height).max().unwrap(),
            distinct_heights: BTreeSet::from_iter(tables.iter().map(|table| table.height)).len(),
            fractions: sum(&|layout| layout.table.height * layout.groups.iter().flatten().count()),
            tuple_length: layouts[0].tuple_length,
            constraints: sum(&|layout| layout.table.air.constraints.len() + layout.groups.len() + 3),
            tables: tables.len(),
            openings: sum(&|layout| {
                2 * at_two_points(layout.table.air) + (EXPANSION + 1) * (EXT + RANDOM_COLUMNS)
            }),
        }
    }

    /// For each round, minus the logarithm of the chance that one hash gives a cheat a lucky challenge.
    fn rounds(&self) -> [f64; 6] {
        let (config, fri) = (config::for_verifier(config::challenger(&CONTEXT, &[])), config::fri(()));
        let rate = 1.0 / fri.blowup() as f64;
        let (rows, length) = (self.tallest as f64, (self.tallest * EXPANSION) as f64);
        let agreement = (1.0 + 0.5 / CLOSENESS) * rate.sqrt();
        let lists = ((CLOSENESS + 0.5) / rate.sqrt()).powi(self.distinct_heights as i32);
        let exceptions = 8.0 * length * (CLOSENESS + 0.5).powi(3) / (3.0 * (rate - 1.0 / length));
        let field_bits = EXT as f64 * f64::from(Val::ORDER_U32).log2();
        let bits = |lucky: f64, grinding: usize| field_bits - lucky.log2() + grinding as f64;
        [
            bits(
                lists * (self.fractions as f64) * (self.tuple_length + 2) as f64,
                config.lookup_proof_of_work_bits(),
            ),
            bits(lists * self.constraints as f64, 0),
            bits(lists * self.tables as f64 * 10.0 * rows, config.ood_proof_of_work_bits()),
            bits(self.openings as f64 * exceptions, fri.batch_proof_of_work_bits),
            bits(fri.max_arity() as f64 * exceptions, fri.commit_proof_of_work_bits),
            -(fri.num_queries as f64) * agreement.log2() + fri.query_proof_of_work_bits as f64,
        ]
    }

    /// Plonky3's own figure, which leaves the look-ups out and takes all tables as one.
    fn by_plonky3(&self) -> f64 {
        let (config, fri) = (config::for_verifier(config::challenger(&CONTEXT, &[])), config::fri(()));
        let air = StarkAirParams {
            num_constraints: self.constraints,
            max_constraint_degree: MAX_DEGREE + 1,
            num_quotient_chunks: EXPANSION,
            max_combo: 2,
        };
        let shape = InstanceShape {
            log_trace_length: (2 * self.tallest).ilog2() as usize,
            modulus_bits: 154,
            collision_resistance: HASH_BITS as usize,
            num_batched_functions: self.openings,
        };
        let grinding =
            GrindingSites { out_of_domain: config.ood_proof_of_work_bits(), ..fri.grinding_sites() };
        proven_security_report(&fri.security_regime(), &air, &shape, &[], &grinding).security_bits()
    }

    /// The lower of our figure and Plonky3's.
    fn bits(&self) -> f64 {
        self.rounds().into_iter().fold(HASH_BITS, f64::min).min(self.by_plonky3())
    }
}

/// Panics unless the manual's figures cover these tables, and their own figure is high enough.
pub(crate) fn assert_secure(tables: &[Table]) {
    let size = Size::of(tables);
    assert!(size.fractions <= LARGEST.fractions && size.tuple_length <= LARGEST.tuple_length, "{size:?}");
    assert!(size.constraints <= LARGEST.constraints && size.openings <= LARGEST.openings, "{size:?}");
    assert!(size.tables <= LARGEST.tables && size.bits() >= REQUIRED_BITS, "{size:?}");
}

/// The sizes for which the manual derives its figures.
const LARGEST: Size = Size {
    tallest: MAX_HEIGHT,
    distinct_heights: 3,
    fractions: 256 * MAX_HEIGHT,
    tuple_length: 40,
    constraints: 8192,
    tables: 3,
    openings: 8192,
};

#[test]
fn the_largest_tables_have_the_bits_that_the_manual_says() {
    let manual = include_str!("../../../../docs/security.md");
    let mut rows =
        manual.lines().skip_while(|line| !line.starts_with("| Challenge | A cheat is lucky if")).skip(2);
    for bits in LARGEST.rounds() {
        let (row, figure) = (rows.next().unwrap(), format!("| {:.1} |", (bits * 10.0).floor() / 10.0));
        assert!(row.ends_with(&figure), "{row} should end with {figure}");
    }
    for tallest in (MIN_HEIGHT.ilog2()..=MAX_HEIGHT.ilog2()).map(|bits| 1 << bits) {
        let size = Size { tallest, ..LARGEST };
        assert!(size.bits() >= REQUIRED_BITS, "{size:?}: {:?}, {}", size.rounds(), size.by_plonky3());
    }
}

#[test]
fn the_openings_are_counted_as_a_proof_has_them() {
    let example = Example::new();
    let tables = example.tables(&[256, 512]);
    let proof = encoding::blank(&tables);
    let rows = proof.opening_proof.1.input_openings.iter().map(|tree| tree.opened_values[0].concat().len());
    assert_eq!(
        Size::of(&tables).openings,
        rows.zip([1, 2, 1, 2]).map(|(width, points)| width * points).sum::<usize>()
    );
}
