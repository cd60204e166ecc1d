//! The columns of the look-up argument, which is LogUp (eprint 2022/1530).
//!
//! A message with count m and tuple t adds m / (α − t(β)) to its table's sum, where t(β) is the polynomial whose
//! coefficients are the tuple. The buses balance if the sums of all tables add up to zero.

use p3_field::PrimeCharacteristicRing;
use p3_util::reverse_slice_index_bits;

use super::ext::{self, Weight};
use super::kernels::{self, ExtBlock, from_word, to_word, words_mut};
use super::matrix::Matrix;
use super::program::{Program, Values};
use super::{BAND_BLOCKS, Tools};
use crate::air::{NodeId, Role, Val};
use crate::stark::layout::{Entry, Layout, lookup_width};
use crate::stark::parameters::{EXT, Ext};

/// The fractions of one table's messages, under the verifier's challenges.
pub struct Fractions<'a> {
    pub layout: &'a Layout<'a>,
    alpha: Ext,
    /// These are …, −β², −β. A message takes as many of the last ones as it has fields.
    weights: Vec<Weight>,
}

impl<'a> Fractions<'a> {
    /// The `challenges` are those that Plonky3 gives for this table. All groups have the same α and β.
    pub fn new(layout: &'a Layout<'a>, challenges: &[Ext]) -> Self {
        let (alpha, beta) = (challenges[0], challenges[1]);
        let weights =
            (1..layout.tuple_length as u64).rev().map(|power| ext::weight(-beta.exp_u64(power))).collect();
        Self { layout, alpha, weights }
    }

    /// The nodes that [`Self::of`] looks at.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.layout
            .groups
            .iter()
            .flatten()
            .flat_map(|entry| entry.fields.iter().copied().chain([entry.count]))
    }

    /// The numerator and the denominator of the sum of a group's fractions.
    pub fn of(&self, group: &[Entry], values: &Values) -> (ExtBlock, ExtBlock) {
        let (mut numerator, mut product) = (ext::zero(), self.denominator(&group[0], values));
        numerator[0] = signed_count(&group[0], values);
        for entry in &group[1..] {
            let denominator = self.denominator(entry, values);
            kernels::multiply(&mut numerator, &denominator);
            kernels::add_product(&mut numerator, &product, &signed_count(entry, values));
            kernels::multiply(&mut product, &denominator);
        }
        (numerator, product)
    }

    fn denominator(&self, Entry { fields, tag, .. }: &Entry, values: &Values) -> ExtBlock {
        let (mut sum, weights) =
            (ext::splat(self.alpha - *tag), &self.weights[self.weights.len() - fields.len()..]);
        ext::add_weighted(&mut sum, weights, fields.iter().map(|&field| values.of(field)));
        sum
    }

    /// The table's sum; and the columns of the sum over all earlier rows, and then of each group's fraction.
    pub fn columns(&self, tools: &Tools, cells: &Matrix) -> (Ext, Matrix) {
        let program = Program::new(&self.layout.nodes, self.nodes());
        let mut columns = Matrix::zeroed(lookup_width(self.layout.table.air), cells.height);
        let scratch = || (program.start(), Vec::new());
        tools.workers.for_each_with(
            columns.bands_mut(BAND_BLOCKS),
            scratch,
            |(values, fractions), band, mut runs| {
                for place in 0..runs[0].len() {
                    values.compute(cells, None, band * BAND_BLOCKS + place);
                    fractions.clear();
                    fractions.extend(self.layout.groups.iter().map(|group| self.of(group, values)));
                    ext::divide(fractions);
                    let mut row_sum = ext::zero();
                    fractions.iter().for_each(|(fraction, _)| ext::add(&mut row_sum, fraction));
                    let blocks = row_sum.iter().chain(fractions.iter().flat_map(|(fraction, _)| fraction));
                    runs.iter_mut().zip(blocks).for_each(|(run, block)| run[place] = *block);
                }
            },
        );
        let mut sum = [Val::ZERO; EXT];
        tools.workers.for_each(columns.columns_mut().zip(&mut sum), |_, (column, sum)| {
            let column = words_mut(column);
            reverse_slice_index_bits(column);
            *sum = column.iter_mut().fold(Val::ZERO, |earlier, cell| {
                earlier + from_word(std::mem::replace(cell, to_word(earlier)))
            });
            reverse_slice_index_bits(column);
        });
        (Ext::new(sum), columns)
    }
}

fn signed_count(entry: &Entry, values: &Values) -> kernels::Block {
    let mut count: kernels::Block = bytemuck::Zeroable::zeroed();
    let operator = if entry.role == Role::Receive { kernels::Operator::Sub } else { kernels::Operator::Add };
    kernels::apply(operator, &mut count, values.of(entry.count));
    count
}
