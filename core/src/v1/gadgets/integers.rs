//! Comparisons and selectors.

use crate::v1::backend::{Backend, Check};
use crate::zk::Result;
use crate::zk::field::Gf128;

/// A constraint's cost grows with the square of its links, and each cut costs one committed carry.
pub(crate) const LINKS_PER_CARRY: usize = 6;

/// Fills `out` with the public number `value`.
#[inline]
pub fn constant_bits<B: Backend>(b: &B, mut value: u64, out: &mut [B::Bit]) {
    let constants = [b.bit(false), b.bit(true)];
    for bit in out {
        *bit = constants[(value & 1) as usize];
        value >>= 1;
    }
}

/// Asserts x < y where `condition` is set.
#[inline]
pub fn assert_less_if<B: Backend>(
    b: &mut B,
    check: Check,
    condition: B::Bit,
    x: &[B::Bit],
    y: &[B::Bit],
) -> Result<()> {
    compare(b, check, condition, x, y, false)
}

/// Asserts x ≤ y where `condition` is set.
#[inline]
pub fn assert_at_most_if<B: Backend>(
    b: &mut B,
    check: Check,
    condition: B::Bit,
    x: &[B::Bit],
    y: &[B::Bit],
) -> Result<()> {
    compare(b, check, condition, x, y, true)
}

/// The carry is the verdict on the bits so far: kept where x and y agree, y's bit where they differ.
/// That is carry' = (carry + y)(1 + x + y) + y, which nests.
fn compare<B: Backend>(
    b: &mut B,
    check: Check,
    condition: B::Bit,
    x: &[B::Bit],
    y: &[B::Bit],
    if_equal: bool,
) -> Result<()> {
    assert_eq!(x.len(), y.len(), "compared numbers have one width");
    let (zero, one) = (B::Bit::default(), b.bit(true));
    let mut carry = b.bit(if_equal);
    let mut links = [(zero, zero); LINKS_PER_CARRY];
    // The condition takes a link of the last constraint.
    let cuts = x.len() / LINKS_PER_CARRY;
    let mut from = 0;
    for remaining in (0..=cuts).rev() {
        let to = if remaining == 0 { x.len() } else { from + (x.len() + 1 - from) / (remaining + 1) };
        let mut next = [one];
        if remaining > 0 {
            b.commit(&mut next, || {
                let (x, y) = (B::peek(&x[..to]), B::peek(&y[..to]));
                u128::from(x < y || (x == y && if_equal))
            })?;
        }
        let mut above = next[0];
        for ((link, &x), &y) in links.iter_mut().zip(&x[from..to]).zip(&y[from..to]).rev() {
            *link = (one ^ x ^ y, y ^ above);
            above = y;
        }
        let mut count = to - from;
        if remaining == 0 {
            links[count] = (condition, zero);
            count += 1;
        }
        b.assert_nested(check, carry ^ above, &links[..count]);
        (carry, from) = (next[0], to);
    }
    Ok(())
}

/// Asserts y = x + 1, without overflow, where `condition` is set.
pub fn assert_successor_if<B: Backend>(
    b: &mut B,
    check: Check,
    condition: B::Bit,
    x: &[B::Bit],
    y: &[B::Bit],
) {
    assert_eq!(x.len(), y.len(), "compared numbers have one width");
    let (zero, one) = (B::Bit::default(), b.bit(true));
    // The carry into a position is x + y there. It starts as one, goes on where x is one, and ends as zero.
    let (mut carry, mut passes) = (one, one);
    for (&x, &y) in x.iter().zip(y) {
        b.assert_nested(check, carry, &[(passes, x ^ y), (condition, zero)]);
        (carry, passes) = (x ^ y, x);
    }
    b.assert_nested(check, carry, &[(passes, zero), (condition, zero)]);
}

/// Commits 1 to 128 `bits` of which exactly one is set; `hint` gives them as a mask.
pub fn commit_one_hot<B: Backend>(
    b: &mut B,
    check: Check,
    bits: &mut [B::Bit],
    hint: impl FnOnce() -> u128,
) -> Result<()> {
    let (last, committed) = bits.split_last_mut().expect("a selector has a choice");
    b.commit(committed, hint)?;
    *last = committed.iter().fold(b.bit(true), |sum, &bit| sum ^ bit);
    match bits.len() {
        // An odd number of bits is set.
        1 | 2 => {}
        // A product of polynomials is a monomial only if both are; these are too short to be reduced.
        count @ 3..=64 => {
            let forward = b.pack(bits);
            bits.reverse();
            let backward = b.pack(bits);
            bits.reverse();
            b.assert_product(check, &[forward, backward], &[], b.constant(Gf128::new(1 << (count - 1))));
        }
        _ => {
            let mut earlier = B::Bit::default();
            for &bit in bits.iter() {
                b.assert_nested(check, earlier, &[(bit, B::Bit::default())]);
                earlier = earlier ^ bit;
            }
        }
    }
    Ok(())
}
