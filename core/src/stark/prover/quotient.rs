//! A table's quotient: a random combination of all its constraints, divided by the polynomial that is zero at its rows.
//!
//! The quotient is a polynomial only if the constraints hold. It is computed on the eight cosets of the codeword, and
//! each coset gives one piece. The constraints come in the order in which Plonky3's verifier combines them.

use p3_field::{Field, PrimeCharacteristicRing, TwoAdicField};

use super::ext::{self, Weight};
use super::kernels::{self, ExtBlock, LANES, to_word};
use super::lookups::Fractions;
use super::matrix::Matrix;
use super::program::{Program, Values};
use super::transform::SHIFT;
use super::{BAND_BLOCKS, Tools};
use crate::air::{Node, NodeId, PublicColumn, Rows, Val};
use crate::stark::parameters::{EXT, Ext, RANDOM_COLUMNS};

/// Plonky3's polynomials that single out some rows. They are public columns that follow the table's own.
#[derive(Clone, Copy)]
enum Selector {
    First,
    AllButLast,
    Last,
}

pub const SELECTORS: usize = 3;

fn selector_columns(height: usize) -> [Vec<Val>; SELECTORS] {
    let step = Val::two_adic_generator(height.ilog2() as usize);
    let (mut first, mut last) = (Val::zero_vec(height), Val::zero_vec(height));
    (first[0], last[height - 1]) = (Val::from_usize(height), Val::from_usize(height) * step);
    let last_point = step.inverse();
    [first, step.powers().take(height).map(|point| point - last_point).collect(), last]
}

/// The values of a table's polynomials on one coset.
struct Coset {
    cells: Matrix,
    lookups: Matrix,
    public: Matrix,
}

pub struct Constraints<'a> {
    fractions: &'a Fractions<'a>,
    program: Program,
    /// The `Air`'s constraints, each times its selector, and their weights.
    zeros: Vec<NodeId>,
    weights: Vec<Weight>,
    first_selector: usize,
    /// The challenge whose powers weight the constraints.
    challenge: ExtBlock,
    sum: ExtBlock,
}

impl<'a> Constraints<'a> {
    pub fn new(fractions: &'a Fractions<'a>, sum: Ext, challenge: Ext) -> Self {
        let (air, mut nodes) = (fractions.layout.table.air, fractions.layout.nodes.clone());
        let first_selector = nodes.len();
        nodes.extend((0..SELECTORS).map(|place| Node::Public(PublicColumn(air.public_columns + place))));
        let mut selected = |selector: Selector, zero| {
            nodes.push(Node::Mul(NodeId(first_selector + selector as usize), zero));
            NodeId(nodes.len() - 1)
        };
        let zeros: Vec<NodeId> =
            Vec::from_iter(air.constraints.iter().map(|constraint| match constraint.rows {
                Rows::Every => constraint.zero,
                Rows::First => selected(Selector::First, constraint.zero),
                Rows::AllButLast => selected(Selector::AllButLast, constraint.zero),
            }));
        let selectors = (first_selector..first_selector + SELECTORS).map(NodeId);
        let program = Program::new(&nodes, zeros.iter().copied().chain(selectors).chain(fractions.nodes()));
        let mut weights: Vec<Weight> = challenge.powers().take(zeros.len()).map(ext::weight).collect();
        weights.reverse();
        Self {
            fractions,
            program,
            zeros,
            weights,
            first_selector,
            challenge: ext::splat(challenge),
            sum: ext::splat(sum),
        }
    }

    /// The masked pieces of the quotient, by coset, from the table's masked polynomials.
    pub fn quotient(&self, tools: &Tools, trace: &Matrix, lookups: &Matrix) -> Vec<Matrix> {
        let table = self.fractions.layout.table;
        let public = table.public.iter().cloned().chain(selector_columns(table.height)).collect();
        let public = tools.interpolate(&tools.arrange(public, table.height), 0);
        let room = |width| Matrix::zeroed(width, table.height);
        let mut on = Coset {
            cells: room(trace.width - RANDOM_COLUMNS),
            lookups: room(lookups.width - RANDOM_COLUMNS),
            public: room(public.width),
        };
        let (mut combined, mut pieces) = (room(EXT), tools.quotient_masks(table.height));
        for (coset, piece) in pieces.iter_mut().enumerate() {
            for (polynomials, values) in
                [(trace, &mut on.cells), (lookups, &mut on.lookups), (&public, &mut on.public)]
            {
                tools.evaluate(polynomials.columns(), coset, values);
                values.wrap_round();
            }
            let start = || self.program.start();
            tools.workers.for_each_with(combined.bands_mut(BAND_BLOCKS), start, |values, band, mut runs| {
                for place in 0..runs[0].len() {
                    let total = self.combine(&on, band * BAND_BLOCKS + place, values);
                    runs.iter_mut().zip(total).for_each(|(run, block)| run[place] = block);
                }
            });
            // The divisor is x^n − 1, which is constant on a coset. Interpolation leaves a factor of n as well.
            let divisor = SHIFT.exp_u64(table.height as u64) * tools.transform.power_on(coset) - Val::ONE;
            let factor = to_word((divisor * Val::from_usize(table.height)).inverse());
            tools.workers.for_each(
                piece.columns_mut().zip(combined.columns_mut()),
                |_, (polynomial, values)| {
                    tools.transform.interpolate(values, coset);
                    kernels::add_multiple(&mut polynomial[..table.height / LANES], None, factor, values);
                },
            );
        }
        pieces
    }

    /// The combination of all constraints on one block.
    fn combine(&self, on: &Coset, block: usize, values: &mut Values) -> ExtBlock {
        values.compute(&on.cells, Some(&on.public), block);
        let mut total = ext::zero();
        ext::add_weighted(&mut total, &self.weights, self.zeros.iter().map(|&zero| values.of(zero)));

        let earlier = on.lookups.ext_block(0, block);
        let mut so_far = earlier;
        for (group, number) in self.fractions.layout.groups.iter().zip(1..) {
            let (numerator, mut denominator) = self.fractions.of(group, values);
            let fraction = on.lookups.ext_block(number * EXT, block);
            ext::add(&mut so_far, &fraction);
            kernels::multiply(&mut denominator, &fraction);
            kernels::multiply(&mut total, &self.challenge);
            ext::add(&mut total, &denominator);
            ext::subtract(&mut total, &numerator);
        }

        // The running sum starts at zero, grows by each row's fractions, and ends as the table's sum.
        let (mut step, mut end) = (on.lookups.ext_block(0, on.lookups.block_after(block)), self.sum);
        ext::subtract(&mut step, &so_far);
        ext::subtract(&mut end, &so_far);
        for (selector, zero) in
            [(Selector::First, &earlier), (Selector::AllButLast, &step), (Selector::Last, &end)]
        {
            kernels::multiply(&mut total, &self.challenge);
            kernels::add_product(
                &mut total,
                zero,
                values.of(NodeId(self.first_selector + selector as usize)),
            );
        }
        total
    }
}
