//! Turns columns into masked polynomials, as Plonky3's hiding FRI does (eprint 2024/1037).
//!
//! A column of n rows has one polynomial of degree below n. Its mask is a random polynomial of that degree, times one
//! that is zero at the rows. So the rows keep their values, and any n values elsewhere are uniform.

use bytemuck::zeroed_vec;
use p3_field::{Field, PrimeCharacteristicRing};
use p3_util::reverse_slice_index_bits;

use super::Tools;
use super::kernels::{self, LANES, Line, Operator, to_word, words_mut};
use super::matrix::Matrix;
use super::transform::SHIFT;
use crate::air::Val;
use crate::stark::parameters::{EXPANSION, EXT, RANDOM_COLUMNS};

impl Tools {
    /// Puts columns into bit-reversed order. One that is shorter than `height` is repeated.
    pub fn arrange(&self, columns: Vec<Vec<Val>>, height: usize) -> Matrix {
        let mut matrix = Matrix::zeroed(columns.len(), height);
        self.workers.for_each(matrix.columns_mut().zip(columns), |_, (out, mut column)| {
            reverse_slice_index_bits(&mut column);
            if column.len() == height {
                words_mut(out).iter_mut().zip(column).for_each(|(word, value)| *word = to_word(value));
            } else {
                let runs = words_mut(out).chunks_mut(height / column.len());
                runs.zip(column).for_each(|(run, value)| run.fill(to_word(value)));
            }
        });
        matrix.wrap_round();
        matrix
    }

    /// The polynomial of each column, with room for a mask, and then so many more that are zero.
    pub fn interpolate(&self, values: &Matrix, more: usize) -> Matrix {
        let mut scale: Vec<Line> = zeroed_vec(values.height / LANES);
        let factors = SHIFT.shifted_powers(Val::from_usize(values.height).inverse());
        words_mut(&mut scale).iter_mut().zip(factors).for_each(|(word, factor)| *word = to_word(factor));
        let mut polynomials = Matrix::zeroed(values.width + more, 2 * values.height);
        self.workers.for_each(polynomials.columns_mut().zip(values.columns()), |_, (polynomial, values)| {
            let low = &mut polynomial[..values.len()];
            low.copy_from_slice(values);
            self.transform.interpolate(low, 0);
            kernels::apply(Operator::Mul, low, &scale);
        });
        polynomials
    }

    /// The masked polynomial of each column, and then the random ones.
    pub fn mask(&self, values: &Matrix) -> Matrix {
        let (mut polynomials, source) = (self.interpolate(values, RANDOM_COLUMNS), self.randomness.source());
        // At the table's rows x^n is 1, and so y^n is this.
        let power_on_rows = SHIFT.inverse().exp_u64(values.height as u64);
        self.workers.for_each(polynomials.columns_mut(), |column, polynomial| {
            if column >= values.width {
                return source.fill(column, words_mut(polynomial));
            }
            let (low, mask) = polynomial.split_at_mut(values.height / LANES);
            source.fill(column, words_mut(mask));
            kernels::add_multiple(low, None, to_word(-power_on_rows), mask);
        });
        polynomials
    }

    /// Uniform polynomials of degree below twice the `height`: one over the extension field, and the random columns.
    pub fn random(&self, height: usize) -> Matrix {
        let (mut polynomials, source) =
            (Matrix::zeroed(EXT + RANDOM_COLUMNS, 2 * height), self.randomness.source());
        self.workers.for_each(polynomials.columns_mut(), |column, out| source.fill(column, words_mut(out)));
        polynomials
    }

    /// The masks of a quotient's pieces, by coset. Each is zero on its own coset.
    ///
    /// The verifier multiplies each piece by the polynomial that is zero on all other cosets, and adds them up. The
    /// last mask is chosen so that the masks then cancel.
    pub fn quotient_masks(&self, height: usize) -> Vec<Matrix> {
        let mut pieces: Vec<Matrix> = (0..EXPANSION).map(|_| self.random(height)).collect();
        let power = |coset| self.transform.power_on(coset);
        let (last, others) = pieces.split_last_mut().expect("there are eight pieces");
        self.workers.for_each(last.columns_mut().take(EXT), |column, polynomial| {
            let mask = &mut polynomial[height / LANES..];
            words_mut(mask).fill(0);
            for (coset, other) in others.iter().enumerate() {
                let factor = to_word(-power(coset) / power(EXPANSION - 1));
                kernels::add_multiple(mask, None, factor, &other.column(column)[height / LANES..]);
            }
        });
        self.workers.for_each(&mut pieces, |coset, piece| {
            for (low, mask) in piece.columns_mut().take(EXT).map(|column| column.split_at_mut(height / LANES))
            {
                words_mut(low).fill(0);
                kernels::add_multiple(low, None, to_word(-power(coset)), mask);
            }
        });
        pieces
    }

    /// Writes the values of the first `polynomials` on one coset.
    pub fn evaluate<'a>(
        &self,
        polynomials: impl Iterator<Item = &'a [Line]>,
        coset: usize,
        values: &mut Matrix,
    ) {
        let columns = values.columns_mut().zip(polynomials);
        self.workers
            .for_each(columns, |_, (values, polynomial)| self.transform.evaluate(polynomial, coset, values));
    }
}
