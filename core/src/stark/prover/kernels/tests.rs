//! Holds the arithmetic of each set of instructions to Plonky3's. `prover/tests.rs` compares whole proofs as well.

use std::array;

use p3_field::{Field, TwoAdicField};
use p3_util::reverse_bits_len;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::stark::parameters::{EXPANSION, Ext};
use crate::stark::prover::ext;
use crate::stark::prover::transform::Transform;

/// Half of the words are at an end of their range, where a missing reduction or an overflow would show.
fn line(rng: &mut StdRng) -> Line {
    Line(array::from_fn(|_| {
        [0, 1, PRIME - 1, PRIME - 1]
            .get(rng.random_range(0..8))
            .copied()
            .unwrap_or_else(|| rng.random_range(0..PRIME))
    }))
}

fn block(rng: &mut StdRng) -> Block {
    array::from_fn(|_| line(rng))
}

fn ext_block(rng: &mut StdRng) -> ExtBlock {
    array::from_fn(|_| block(rng))
}

fn values(lines: &[Line]) -> Vec<Val> {
    assert!(words(lines).iter().all(|&word| word < PRIME), "every word is reduced");
    words(lines).iter().copied().map(from_word).collect()
}

fn elements(block: &ExtBlock) -> Vec<Ext> {
    values(block.as_flattened());
    ext::elements(block).collect()
}

fn by_row<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..BLOCK_ROWS).map(value).collect()
}

#[test]
fn base_field_arithmetic_is_plonky3s() {
    let rng = &mut StdRng::seed_from_u64(1);
    on_each_unit(|| {
        let (left, right) = (block(rng), block(rng));
        let (a, b) = (values(&left), values(&right));
        let expected =
            [by_row(|row| a[row] + b[row]), by_row(|row| a[row] - b[row]), by_row(|row| a[row] * b[row])];
        for (operator, expected) in [Operator::Add, Operator::Sub, Operator::Mul].into_iter().zip(expected) {
            let (mut applied, mut blocks) = (left, [left, right]);
            apply(operator, &mut applied, &right);
            execute(&[Instruction { operator, operands: [0, 1], result: 1 }], &mut blocks);
            assert_eq!([values(&applied), values(&blocks[1])], [expected.clone(), expected]);
        }
        let (mut in_place, mut apart) = (left, block(rng));
        add_multiple(&mut in_place, None, PRIME - 1, &right);
        add_multiple(&mut apart, Some(&left), PRIME - 1, &right);
        assert_eq!(values(&in_place), by_row(|row| a[row] + from_word(PRIME - 1) * b[row]));
        assert_eq!(in_place, apart);
    });
}

#[test]
fn extension_field_arithmetic_is_plonky3s() {
    let rng = &mut StdRng::seed_from_u64(2);
    on_each_unit(|| {
        let (left, right, base) = (ext_block(rng), ext_block(rng), block(rng));
        let (a, b, c) = (elements(&left), elements(&right), values(&base));
        let (mut product, mut sum) = (left, left);
        multiply(&mut product, &right);
        add_product(&mut sum, &right, &base);
        assert_eq!(elements(&product), by_row(|row| a[row] * b[row]));
        assert_eq!(elements(&sum), by_row(|row| a[row] + b[row] * c[row]));

        for count in 0..10 {
            let weights =
                Vec::from_iter((0..count).map(|_| [PRIME - 1, 0, 1, rng.random_range(0..PRIME), PRIME - 2]));
            let (blocks, mut sum) = (Vec::from_iter((0..count).map(|_| block(rng))), left);
            ext::add_weighted(&mut sum, &weights, &blocks);
            let term =
                |term: usize, row| ext::from_words(weights[term]) * from_word(words(&blocks[term])[row]);
            assert_eq!(
                elements(&sum),
                by_row(|row| a[row] + (0..count).map(|number| term(number, row)).sum::<Ext>())
            );
        }
    });
}

#[test]
fn a_transform_gives_a_polynomials_values_and_its_inverse_undoes_that() {
    let rng = &mut StdRng::seed_from_u64(3);
    for (lines, coset) in [(2, 0), (16, 7), (1024, 5)] {
        let (rows, length) = (lines * LANES, lines * LANES * EXPANSION);
        let (transform, bits) = (Transform::new(length), length.ilog2() as usize);
        let polynomial = Vec::from_iter((0..2 * lines).map(|_| line(rng)));
        let coefficients = values(&polynomial);
        on_each_unit(|| {
            let mut out = polynomial[..lines].to_vec();
            transform.evaluate(&polynomial, coset, &mut out);
            for (place, value) in values(&out).into_iter().enumerate().step_by(rows / 32 + lines / 16) {
                let point = Val::two_adic_generator(bits)
                    .exp_u64(reverse_bits_len(coset * rows + place, bits) as u64);
                assert_eq!(value, coefficients.iter().rfold(Val::ZERO, |higher, &low| higher * point + low));
            }
            transform.interpolate(&mut out, coset);
            let (scale, power) = (Val::from_usize(rows).inverse(), transform.power_on(coset));
            for (place, value) in values(&out).into_iter().enumerate() {
                assert_eq!(value * scale, coefficients[place] + power * coefficients[rows + place]);
            }
        });
    }
}

#[test]
fn columns_of_any_number_become_rows() {
    let rng = &mut StdRng::seed_from_u64(4);
    for (width, stride) in [(1, 1), (5, 10), (16, 16), (17, 17), (47, 52)] {
        let blocks = Vec::from_iter((0..width).map(|_| block(rng)));
        on_each_unit(|| {
            let mut rows = vec![0; BLOCK_ROWS * stride + LANES];
            transpose(&Vec::from_iter(blocks.iter().map(|block| &block[..])), &mut rows, stride);
            for (column, block) in blocks.iter().enumerate() {
                assert_eq!(by_row(|row| rows[row * stride + column]), words(block));
            }
        });
    }
}
