//! The prover's expansion of constraints into polynomials in Δ, lowest coefficient first.

use super::{ProverWire, Tag};
use crate::v1::backend::MAX_DEGREE;
use crate::zk::field::{Gf128, Multiplier, Wide};

/// Room for a product and for the halves at each level below it.
pub(super) const SCRATCH: usize = 6 * MAX_DEGREE;

/// Expands a nested constraint; `out` gets its `links.len() + 1` coefficients below the top one.
#[inline(always)]
pub(super) fn nested(m: impl Multiplier, start: Tag, links: &[(Tag, Tag)], out: &mut [Gf128]) {
    out[0] = start.0;
    // The top coefficient is a bit, kept as a mask.
    let mut top = start.0.low_bit_mask();
    for (done, &(Tag(times), Tag(plus))) in links.iter().enumerate() {
        let times_bit = times.low_bit_mask();
        let mut from_below = Gf128::ZERO;
        for coefficient in &mut out[..=done] {
            (*coefficient, from_below) = (m.mul(*coefficient, times) + from_below, *coefficient & times_bit);
        }
        out[done + 1] = from_below + (top & times) + plus;
        top = (top & times_bit) + plus.low_bit_mask();
    }
}

/// Expands Π factors · Π (Δ² + bit·wire) into the start of `space`; returns the number of coefficients.
///
/// Multiplying halves takes about 60% of the work of taking one factor at a time.
pub(super) fn product<M: Multiplier>(
    m: M,
    factors: &[ProverWire],
    gated: &[(Tag, ProverWire)],
    space: &mut [Gf128],
) -> usize {
    let (out, below) = space.split_at_mut(factors.len() + 2 * gated.len() + 1);
    match (factors, gated) {
        ([a], []) => out.copy_from_slice(&[a.mac, a.value]),
        ([a, b], []) => out.copy_from_slice(&pair(m, a, b)),
        ([a, b, c, d], []) => {
            let (left, right) = (pair(m, a, b), pair(m, c, d));
            let term = |i: usize, j: usize| m.wide(left[i], right[j]);
            out[0] = m.reduce(term(0, 0));
            out[1] = m.reduce(term(0, 1) + term(1, 0));
            out[2] = m.reduce(term(0, 2) + term(1, 1) + term(2, 0));
            out[3] = m.reduce(term(1, 2) + term(2, 1));
            out[4] = m.reduce(term(2, 2));
        }
        ([], [(Tag(bit), wire)]) => {
            let mask = bit.low_bit_mask();
            let linear = m.mul(*bit, wire.value) + (wire.mac & mask);
            out.copy_from_slice(&[m.mul(*bit, wire.mac), linear, Gf128::ONE + (wire.value & mask)]);
        }
        _ => {
            let (factors, gated) = match (factors.len(), gated.len()) {
                (count, 0) => (factors.split_at(count / 2), gated.split_at(0)),
                (0, count) => (factors.split_at(0), gated.split_at(count / 2)),
                (count, _) => (factors.split_at(count), gated.split_at(0)),
            };
            let left_count = product(m, factors.0, gated.0, below);
            let (left, below) = below.split_at_mut(left_count);
            let right_count = product(m, factors.1, gated.1, below);
            multiply(m, left, &below[..right_count], out);
        }
    }
    out.len()
}

#[inline(always)]
fn pair(m: impl Multiplier, a: &ProverWire, b: &ProverWire) -> [Gf128; 3] {
    let (low, high) = (m.mul(a.mac, b.mac), m.mul(a.value, b.value));
    [low, m.mul(a.mac + a.value, b.mac + b.value) + low + high, high]
}

#[inline(always)]
fn multiply(m: impl Multiplier, left: &[Gf128], right: &[Gf128], out: &mut [Gf128]) {
    for (power, coefficient) in out.iter_mut().enumerate() {
        let first = (power + 1).saturating_sub(right.len());
        let terms = left[first..].iter().zip(right[..=power - first].iter().rev());
        *coefficient = m.reduce(terms.fold(Wide::default(), |sum, (&a, &b)| sum + m.wide(a, b)));
    }
}
