//! Arithmetic on blocks of elements of the extension field.

use std::array;

use bytemuck::Zeroable;
use p3_field::{BasedVectorSpace, batch_multiplicative_inverse};

use super::kernels::{
    self, BLOCK_LINES, BLOCK_ROWS, Block, ExtBlock, LANES, Line, Operator, Word, from_word, to_word, words,
    words_mut,
};
use crate::air::Val;
use crate::stark::parameters::{EXT, Ext};

/// One element, in the form that the kernels take.
pub type Weight = [Word; EXT];

pub fn weight(value: Ext) -> Weight {
    let coordinates: &[Val] = value.as_basis_coefficients_slice();
    array::from_fn(|place| to_word(coordinates[place]))
}

pub fn from_words(words: Weight) -> Ext {
    Ext::new(words.map(from_word))
}

pub fn zero() -> ExtBlock {
    ExtBlock::zeroed()
}

/// The same element in every row.
pub fn splat(value: Ext) -> ExtBlock {
    weight(value).map(|word| [Line([word; LANES]); BLOCK_LINES])
}

pub fn elements(block: &ExtBlock) -> impl DoubleEndedIterator<Item = Ext> {
    (0..BLOCK_ROWS).map(|row| from_words(array::from_fn(|place| words(&block[place])[row])))
}

pub fn add(sum: &mut ExtBlock, term: &ExtBlock) {
    kernels::apply(Operator::Add, sum.as_flattened_mut(), term.as_flattened());
}

pub fn subtract(difference: &mut ExtBlock, term: &ExtBlock) {
    kernels::apply(Operator::Sub, difference.as_flattened_mut(), term.as_flattened());
}

/// Adds each block to `sum`, times its weight.
pub fn add_weighted<'a>(
    sum: &mut ExtBlock,
    weights: &'a [Weight],
    blocks: impl IntoIterator<Item = &'a Block>,
) {
    let mut terms = weights.iter().zip(blocks);
    while let Some(first) = terms.next() {
        let (mut batch, mut count) = ([first; 4], 1);
        for term in terms.by_ref().take(3) {
            batch[count] = term;
            count += 1;
        }
        kernels::add_weighted(sum, &batch[..count]);
    }
}

/// Divides each numerator by its denominator, with one inversion for all of them.
///
/// The denominators are random, so none is zero but with a chance below 2^-120.
pub fn divide(fractions: &mut [(ExtBlock, ExtBlock)]) {
    let mut product = splat(p3_field::PrimeCharacteristicRing::ONE);
    for (numerator, denominator) in fractions.iter_mut() {
        kernels::multiply(numerator, &product);
        kernels::multiply(&mut product, denominator);
    }
    let inverses = batch_multiplicative_inverse(&elements(&product).collect::<Vec<_>>());
    for (row, inverse) in inverses.into_iter().enumerate() {
        product.iter_mut().zip(weight(inverse)).for_each(|(block, word)| words_mut(block)[row] = word);
    }
    // Here `product` is the inverse of the product of this denominator and all earlier ones.
    for (numerator, denominator) in fractions.iter_mut().rev() {
        kernels::multiply(numerator, &product);
        kernels::multiply(&mut product, denominator);
    }
}
