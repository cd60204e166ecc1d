//! Evaluates every committed polynomial at the verifier's point, and reduces those claims to one for each degree.
//!
//! A claim that f(z) = v is true if (f(x) − v) / (x − z) is a polynomial. The prover adds these quotients up, with
//! the powers of a challenge as weights. It does so on coefficients, of which there are a quarter as many as values.

use std::collections::BTreeMap;

use p3_field::{Field, PrimeCharacteristicRing, TwoAdicField};

use super::ext::{self, Weight};
use super::kernels::{self, BLOCK_ROWS, Line};
use super::matrix::Matrix;
use super::transform::SHIFT;
use super::{BAND_BLOCKS, Tools};
use crate::air::Val;
use crate::stark::parameters::Ext;

/// The matrices of one tree, and at how many points they are opened: the verifier's, and perhaps the one a row later.
pub struct Opened<'a> {
    pub matrices: &'a [Matrix],
    pub points: usize,
}

/// The two points as values of y, for polynomials with so many coefficients.
fn points(point: Ext, coefficients: usize) -> [Ext; 2] {
    let point = point * SHIFT.inverse();
    [point, point * Val::two_adic_generator((coefficients / 2).ilog2() as usize)]
}

/// The value of each column at each point.
pub fn evaluate(tools: &Tools, matrix: &Matrix, point: Ext, count: usize) -> Vec<Vec<Ext>> {
    let at = |&point: &Ext| {
        let step = point.exp_u64(BLOCK_ROWS as u64);
        let weights: Vec<Weight> = step.powers().take(matrix.blocks()).map(ext::weight).collect();
        let mut values = Ext::zero_vec(matrix.width);
        tools.workers.for_each(
            values.iter_mut().zip(matrix.columns()),
            |_, (value, column): (_, &[Line])| {
                let mut remainder = ext::zero();
                ext::add_weighted(&mut remainder, &weights, column.as_chunks().0);
                *value = ext::elements(&remainder)
                    .rfold(Ext::ZERO, |higher, coefficient| higher * point + coefficient);
            },
        );
        values
    };
    points(point, matrix.height)[..count].iter().map(at).collect()
}

/// The weighted sum of the quotients of each degree, highest degree first.
pub fn reduce(tools: &Tools, trees: &[Opened], point: Ext, challenge: Ext) -> Vec<Vec<Ext>> {
    let mut by_height: BTreeMap<usize, Vec<(&Matrix, usize)>> = BTreeMap::new();
    for tree in trees {
        tree.matrices
            .iter()
            .for_each(|matrix| by_height.entry(matrix.height).or_default().push((matrix, tree.points)));
    }
    let sum_of_quotients = |(height, matrices): (usize, Vec<_>)| {
        let mut sums = weighted_sums(tools, &matrices, height, challenge);
        tools.workers.for_each(sums.iter_mut().zip(points(point, height)), |_, (sum, point)| {
            // Long division by y − point. What is left over is the claimed value.
            let _ = sum
                .iter_mut()
                .rfold(Ext::ZERO, |carry, coefficient| std::mem::replace(coefficient, carry) + carry * point);
        });
        let [mut sum, next] = sums;
        sum.iter_mut().zip(next).for_each(|(sum, next)| *sum += next);
        sum
    };
    by_height.into_iter().rev().map(sum_of_quotients).collect()
}

/// For each of the two points, the weighted sum of the polynomials that are opened there.
fn weighted_sums(
    tools: &Tools,
    matrices: &[(&Matrix, usize)],
    height: usize,
    challenge: Ext,
) -> [Vec<Ext>; 2] {
    // Dividing by y − z/3 instead of x − z leaves a factor of 3, which the weights take out.
    let mut powers = challenge.shifted_powers(SHIFT.inverse().into()).map(ext::weight);
    let weights_of = |&(matrix, points): &(&Matrix, usize)| {
        let weights: Vec<Weight> = powers.by_ref().take(matrix.width * points).collect();
        // A matrix's weights at the second point are a multiple of those at the first.
        (weights, (points == 2).then(|| ext::splat(challenge.exp_u64(matrix.width as u64))))
    };
    let weights: Vec<_> = matrices.iter().map(weights_of).collect();
    let (mut here, mut next) = (Ext::zero_vec(height), Ext::zero_vec(height));
    let bands = here.chunks_mut(BAND_BLOCKS * BLOCK_ROWS).zip(next.chunks_mut(BAND_BLOCKS * BLOCK_ROWS));
    tools.workers.for_each(bands, |band, (here, next)| {
        for (place, outs) in here.chunks_mut(BLOCK_ROWS).zip(next.chunks_mut(BLOCK_ROWS)).enumerate() {
            let (block, mut sums) = (band * BAND_BLOCKS + place, [ext::zero(); 2]);
            for ((matrix, _), (weights, to_next)) in matrices.iter().zip(&weights) {
                let mut sum = ext::zero();
                ext::add_weighted(
                    &mut sum,
                    weights,
                    (0..matrix.width).map(|column| matrix.block(column, block)),
                );
                ext::add(&mut sums[0], &sum);
                if let Some(to_next) = to_next {
                    kernels::multiply(&mut sum, to_next);
                    ext::add(&mut sums[1], &sum);
                }
            }
            for (out, sum) in [outs.0, outs.1].into_iter().zip(&sums) {
                out.iter_mut().zip(ext::elements(sum)).for_each(|(out, element)| *out = element);
            }
        }
    });
    [here, next]
}
