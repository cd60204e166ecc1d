//! Turns a polynomial's coefficients into its values at roots of unity, and back.
//!
//! The roots of unity form a binary tree. Node j of any depth stands for a modulus y^n − r², where r is root j in
//! bit-reversed order, and its children 2j and 2j + 1 stand for y^(n/2) − r and y^(n/2) + r. Taking a polynomial's
//! remainders down to the leaves gives its values. A codeword's eight *cosets* are the nodes of depth 3.
//!
//! Plonky3 evaluates f at x = 3y, to keep clear of the table's own rows. So the prover works with f(3y).

use p3_field::{Field, PrimeCharacteristicRing, TwoAdicField};

use super::kernels::{self, LANES, Line, Word, from_word, to_word};
use crate::air::Val;

/// The factor between x and y.
pub const SHIFT: Val = Val::GENERATOR;

/// So many lines fit into the fastest cache, where layers are done one after the other.
const CACHED_LINES: usize = 256;

/// The values that are computed together, however few of them are wanted.
pub const PAIR: usize = 2 * LANES;

pub struct Transform {
    roots: Vec<Word>,
    inverse_roots: Vec<Word>,
}

impl Transform {
    /// For codewords of up to this length.
    pub fn new(length: usize) -> Self {
        let table = |orient: fn(Val) -> Val| {
            let mut roots = Vec::with_capacity(length / 2);
            roots.push(Val::ONE);
            for bits in 2..=length.ilog2() as usize {
                let (known, step) = (roots.len(), orient(Val::two_adic_generator(bits)));
                roots.extend_from_within(..);
                roots[known..].iter_mut().for_each(|root| *root *= step);
            }
            roots.into_iter().map(to_word).collect()
        };
        Self { roots: table(|root| root), inverse_roots: table(|root| root.inverse()) }
    }

    /// The value of y^n at the n points of a node.
    pub fn power_on(&self, node: usize) -> Val {
        from_word(self.roots[node]).square()
    }

    /// The values on one coset, of which there are half as many as coefficients.
    pub fn evaluate(&self, coefficients: &[Line], coset: usize, values: &mut [Line]) {
        self.reduce(coefficients, coset, values);
        self.descend(values, coset);
    }

    /// The same, but only the `wanted` pairs of lines come out right. They are numbered from the codeword's start.
    pub fn evaluate_pairs(&self, coefficients: &[Line], coset: usize, values: &mut [Line], wanted: &[usize]) {
        self.reduce(coefficients, coset, values);
        self.descend_to(values, coset, wanted);
    }

    fn reduce(&self, coefficients: &[Line], coset: usize, remainder: &mut [Line]) {
        let (low, high) = coefficients.split_at(remainder.len());
        kernels::add_multiple(remainder, Some(low), to_word(self.power_on(coset)), high);
    }

    fn descend(&self, lines: &mut [Line], node: usize) {
        let pairs = lines.len() / 2;
        if lines.len() > CACHED_LINES {
            kernels::split(lines, &self.roots[node..=node]);
            return lines
                .chunks_mut(pairs)
                .zip(2 * node..)
                .for_each(|(half, child)| self.descend(half, child));
        }
        for depth in 0..pairs.ilog2() {
            kernels::split(lines, &self.roots[node << depth..(node + 1) << depth]);
        }
        kernels::split_pairs(lines, &self.roots, node * pairs);
    }

    /// The `wanted` pairs are in order, and all below this node.
    fn descend_to(&self, lines: &mut [Line], node: usize, wanted: &[usize]) {
        let pairs = lines.len() / 2;
        if wanted.len() >= pairs {
            self.descend(lines, node);
        } else if !wanted.is_empty() {
            kernels::split(lines, &self.roots[node..=node]);
            let (low, high) = lines.split_at_mut(pairs);
            let (left, right) = wanted.split_at(wanted.partition_point(|pair| pair % pairs < pairs / 2));
            self.descend_to(low, 2 * node, left);
            self.descend_to(high, 2 * node + 1, right);
        }
    }

    /// Turns the n values at a node's points into n times the coefficients of the polynomial of degree below n.
    pub fn interpolate(&self, lines: &mut [Line], node: usize) {
        let pairs = lines.len() / 2;
        if lines.len() > CACHED_LINES {
            lines.chunks_mut(pairs).zip(2 * node..).for_each(|(half, child)| self.interpolate(half, child));
            return kernels::merge(lines, &self.inverse_roots[node..=node]);
        }
        kernels::merge_pairs(lines, &self.inverse_roots, node * pairs);
        for depth in (0..pairs.ilog2()).rev() {
            kernels::merge(lines, &self.inverse_roots[node << depth..(node + 1) << depth]);
        }
    }
}
