//! Comparisons and selectors.

use crate::zk::party::{Cost, Later, Party};
use crate::zk::wires::Wires;
use crate::zk::{Check, MAX_DEGREE, Result};

/// A comparison's work grows with the square of the bits between carries, and each carry is committed.
const BITS_PER_CARRY: usize = 8;

/// The widest number that [`excess`] takes. That leaves its degree room for a condition.
pub const MAX_BOUNDED_BITS: usize = MAX_DEGREE - 1;

/// The number in one lane.
#[cfg(test)]
pub fn value_of(bits: &[Wires], lane: usize) -> u128 {
    bits.iter().rev().fold(0, |value, bit| value << 1 | bit.value(lane))
}

pub fn public_number(width: usize, lanes: usize, value: impl Fn(usize) -> u32) -> Vec<Wires> {
    (0..width).map(|bit| Wires::bits(lanes, |lane| value(lane) >> bit & 1 == 1)).collect()
}

/// Zero in just the lanes where x is at most the public `most`. It commits nothing, and its degree is at most the width.
///
/// x is greater if it has a 1 where the bound has a 0, and also every 1 of the bound above that place. The result
/// has a bit for each such place.
pub fn excess(x: &[Wires], most: impl Fn(usize) -> u32) -> Wires {
    assert!(x.len() <= MAX_BOUNDED_BITS, "the degree is bounded");
    let lanes = x[0].lanes();
    let most: Vec<u32> = (0..lanes).map(|lane| most(lane).min((1 << x.len()) - 1)).collect();
    let (in_all, in_any) = most.iter().fold((u32::MAX, 0), |(all, any), most| (all & most, any | most));
    let mut places: Option<Wires> = None;
    let mut position = 0;
    while position < x.len() {
        let (zeros, bit) =
            (((in_any >> position).trailing_zeros() as usize).min(x.len() - position), &x[position]);
        if zeros > 0 {
            let here = Wires::shifted_sum(x.iter().zip(0..).skip(position).take(zeros));
            places = Some(match places {
                Some(below) => below + &here,
                None => here,
            });
        } else if in_all >> position & 1 == 1 {
            places = places.map(|below| &below * bit);
        } else {
            let is_zero = Wires::bits(lanes, |lane| most[lane] >> position & 1 == 0);
            let exceeds = &is_zero * bit;
            let here = Wires::shifted_sum([(&exceeds, position)]);
            places = Some(match places {
                Some(below) => Wires::multiply_add(&below, &(exceeds + bit + &is_zero), Some(&here)),
                None => here,
            });
        }
        position += zeros.max(1);
    }
    places.unwrap_or_else(|| Wires::bit(lanes, false))
}

/// Asserts that x is at most the public `first + step·lane` where `condition` is set, or everywhere if there is none.
pub fn assert_bounded(
    party: &mut dyn Party,
    check: Check,
    condition: Option<Wires>,
    x: Vec<Wires>,
    first: u32,
    step: u32,
) {
    let later = Later::new(check, x[0].lanes(), move || {
        let excess = excess(&x, |lane| first + step * lane as u32);
        if let Some(condition) = &condition { condition * &excess } else { excess }
    });
    party.assert_zero_later(later);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Less,
    AtMost,
}

pub fn comparison_cost(width: usize) -> Cost {
    let pieces = width.div_ceil(BITS_PER_CARRY);
    Cost::bits(pieces - 1) + Cost::constraints(pieces)
}

/// Asserts that x and y, of one width, are in `order` where `condition` is set, or everywhere if there is none.
///
/// The carry is the verdict on the bits so far: kept where x and y agree, and y's bit where they differ.
pub fn assert_ordered(
    party: &mut dyn Party,
    check: Check,
    condition: Option<&Wires>,
    order: Order,
    [x, y]: [&[Wires]; 2],
) -> Result<()> {
    assert_eq!(x.len(), y.len(), "compared numbers have one width");
    let (lanes, pieces) = (x[0].lanes(), x.len().div_ceil(BITS_PER_CARRY));
    let mut carry = Wires::bit(lanes, order == Order::AtMost);
    for piece in 0..pieces {
        let (from, to) = (piece * x.len() / pieces, (piece + 1) * x.len() / pieces);
        for (x, y) in x[from..to].iter().zip(&y[from..to]) {
            carry = Wires::multiply_add(&!(x + y), &(carry + y), Some(y));
        }
        if to < x.len() {
            let committed = party.commit_bit(lanes, |lane| carry.value(lane) == 1)?;
            party.assert_zero(check, &(&carry + &committed));
            carry = committed;
        }
    }
    match condition {
        Some(condition) => party.assert_zero_if(check, condition, &!carry),
        None => party.assert_zero(check, &!carry),
    }
    Ok(())
}

/// Zero in just the lanes where y = x + 1, without overflow. Its degree is 2.
pub fn successor_fault(x: &[Wires], y: &[Wires]) -> Wires {
    assert_eq!(x.len(), y.len(), "compared numbers have one width");
    // The carry into a place is x + y there. It starts as one, goes on where x is one, and ends as zero.
    let mut expected = Wires::bit(x[0].lanes(), true);
    let mut faults = Vec::with_capacity(x.len() + 1);
    for (x, y) in x.iter().zip(y) {
        let carry = x + y;
        faults.push(&carry + &expected);
        expected = &carry * x;
    }
    Wires::pack(faults.iter().chain([&expected]))
}

pub fn one_hot_cost(choices: usize) -> Cost {
    Cost::bits(choices - 1) + Cost::constraints(usize::from(choices > 2))
}

/// Commits from 1 to 64 bits of which exactly one is set; `hint` gives them as a mask.
pub fn commit_one_hot(
    party: &mut dyn Party,
    check: Check,
    choices: usize,
    lanes: usize,
    hint: impl Fn(usize) -> u128,
) -> Result<Vec<Wires>> {
    assert!((1..=64).contains(&choices), "the product below must not be reduced");
    let mut bits = party.commit(choices - 1, lanes, hint)?;
    let one = Wires::bit(lanes, true);
    bits.push(Wires::sum(&bits.iter().chain([&one]).collect::<Vec<_>>()));
    // An odd number of bits is set, which is enough for two choices. A product of polynomials is a monomial only
    // if both are.
    if choices > 2 {
        let (forward, backward) = (Wires::pack(&bits), Wires::pack(bits.iter().rev()));
        party.assert_zero(check, &(&forward * &backward).plus(1 << (choices - 1)));
    }
    Ok(bits)
}
