//! The four sums of a compression, as formulas with a round in each lane.
//!
//! Each adds up some words and the complement of what they should come to, which must give −1. Full adders bring
//! those down to two words, always taking the bits of the lowest degree. Two words add up to −1 just if they differ in
//! every bit, and the formula emits the places where they do not.

use super::{BLOCK_WORDS, NEXT, ROUNDS, STRIDE, Variable};
use crate::zk::wires::{Formula, Gates};

/// One bit of the word that lies so far after the lane's own.
#[inline(always)]
fn bit<G: Gates>(g: &G, variable: Variable, word: usize, place: usize) -> G::Bit<1> {
    g.hidden((32 * variable as usize + place) * STRIDE + word)
}

#[inline(always)]
fn big_sigma<G: Gates>(
    g: &G,
    variable: Variable,
    place: usize,
    [first, second, third]: [usize; 3],
) -> G::Bit<1> {
    let two =
        g.xor::<1, 1>(bit(g, variable, 3, (place + first) % 32), bit(g, variable, 3, (place + second) % 32));
    g.xor::<1, 1>(two, bit(g, variable, 3, (place + third) % 32))
}

#[inline(always)]
fn small_sigma<G: Gates>(g: &G, word: usize, place: usize, [first, second, shift]: [usize; 3]) -> G::Bit<1> {
    let w = Variable::Schedule;
    let two = g.xor::<1, 1>(bit(g, w, word, (place + first) % 32), bit(g, w, word, (place + second) % 32));
    if place + shift < 32 { g.xor::<1, 1>(two, bit(g, w, word, place + shift)) } else { two }
}

/// A full adder of bits whose degrees rise. It leaves its carry for the next place, and returns its sum beside the
/// carry that was left for this one.
#[inline(always)]
fn add<G: Gates, const X: usize, const Y: usize, const Z: usize, const CARRY: usize>(
    g: &mut G,
    (x, y, z): (G::Bit<X>, G::Bit<Y>, G::Bit<Z>),
    carry: &mut G::Bit<CARRY>,
) -> (G::Bit<Z>, G::Bit<CARRY>) {
    let differ = g.xor::<X, Y>(x, y);
    let outvoted = g.and::<Y, Z, CARRY>(differ, g.xor::<X, Z>(x, z));
    (g.xor::<Y, Z>(differ, z), std::mem::replace(carry, g.xor::<X, CARRY>(x, outvoted)))
}

#[inline(always)]
fn must_differ<G: Gates, const A: usize, const B: usize>(
    g: &mut G,
    (a, b): (G::Bit<A>, G::Bit<B>),
    place: usize,
) {
    g.emit::<B>(g.not::<B>(g.xor::<A, B>(a, b)), place);
}

/// Lane t has W(t + 16) = W(t) + σ₀(W(t + 1)) + W(t + 9) + σ₁(W(t + 14)).
pub struct Schedule;

impl Formula for Schedule {
    const DEGREE: usize = 4;

    #[inline(always)]
    fn evaluate<G: Gates>(&self, g: &mut G) {
        let (w, mut carries) = (Variable::Schedule, (g.zero::<2>(), g.zero::<2>(), g.zero::<4>()));
        for place in 0..32 {
            let plain = (bit(g, w, 0, place), bit(g, w, 9, place), g.not::<1>(bit(g, w, BLOCK_WORDS, place)));
            let (sum, first) = add::<G, 1, 1, 1, 2>(g, plain, &mut carries.0);
            let sigmas = (sum, small_sigma(g, 1, place, [7, 18, 3]), small_sigma(g, 14, place, [17, 19, 10]));
            let (sum, second) = add::<G, 1, 1, 1, 2>(g, sigmas, &mut carries.1);
            let last = add::<G, 1, 2, 2, 4>(g, (sum, first, second), &mut carries.2);
            must_differ::<G, 2, 4>(g, last, place);
        }
    }
}

/// The new e is d + h + Σ₁(e) + Ch(e, f, g) + K + W.
pub struct NewE;

impl Formula for NewE {
    const DEGREE: usize = 7;

    #[inline(always)]
    fn evaluate<G: Gates>(&self, g: &mut G) {
        let mut carries = (g.zero::<2>(), g.zero::<2>(), g.zero::<3>(), g.zero::<4>(), g.zero::<7>());
        let e = Variable::E;
        for place in 0..32 {
            let early = (g.public(place * ROUNDS), bit(g, e, 0, place), big_sigma(g, e, place, [6, 11, 25]));
            let (early, first) = add::<G, 0, 1, 1, 2>(g, early, &mut carries.0);
            let (d, word) = (bit(g, Variable::A, 0, place), bit(g, Variable::Schedule, 0, place));
            let (late, second) =
                add::<G, 1, 1, 1, 2>(g, (d, word, g.not::<1>(bit(g, e, 4, place))), &mut carries.1);
            let (set, clear) = (bit(g, e, 2, place), bit(g, e, 1, place));
            let changed = g.and::<1, 1, 2>(bit(g, e, 3, place), g.xor::<1, 1>(set, clear));
            let (sum, third) =
                add::<G, 1, 1, 2, 3>(g, (early, late, g.xor::<1, 2>(clear, changed)), &mut carries.2);
            let (sum, fourth) = add::<G, 2, 2, 2, 4>(g, (sum, first, second), &mut carries.3);
            let last = add::<G, 2, 3, 4, 7>(g, (sum, third, fourth), &mut carries.4);
            must_differ::<G, 4, 7>(g, last, place);
        }
    }
}

/// The new a is the new e − d + Σ₀(a) + Maj(a, b, c).
pub struct NewA;

impl Formula for NewA {
    const DEGREE: usize = 5;

    #[inline(always)]
    fn evaluate<G: Gates>(&self, g: &mut G) {
        // −d is its complement, and one carried in.
        let (a, mut carries) = (Variable::A, (g.not::<2>(g.zero::<2>()), g.zero::<3>(), g.zero::<5>()));
        for place in 0..32 {
            let plain = (
                bit(g, Variable::E, 4, place),
                g.not::<1>(bit(g, a, 0, place)),
                g.not::<1>(bit(g, a, 4, place)),
            );
            let (sum, first) = add::<G, 1, 1, 1, 2>(g, plain, &mut carries.0);
            let (votes, mut majority) =
                ((bit(g, a, 3, place), bit(g, a, 2, place), bit(g, a, 1, place)), g.zero::<2>());
            add::<G, 1, 1, 1, 2>(g, votes, &mut majority);
            let (sum, second) =
                add::<G, 1, 1, 2, 3>(g, (sum, big_sigma(g, a, place, [2, 13, 22]), majority), &mut carries.1);
            let last = add::<G, 2, 2, 3, 5>(g, (sum, first, second), &mut carries.2);
            must_differ::<G, 3, 5>(g, last, place);
        }
    }
}

/// In four lanes, the next state is the state plus the variable's last values.
pub(super) struct NextState(pub Variable);

impl Formula for NextState {
    const DEGREE: usize = 2;

    #[inline(always)]
    fn evaluate<G: Gates>(&self, g: &mut G) {
        let mut carry = g.zero::<2>();
        for place in 0..32 {
            let words = (
                bit(g, self.0, 0, place),
                bit(g, self.0, ROUNDS, place),
                g.not::<1>(bit(g, self.0, NEXT, place)),
            );
            let last = add::<G, 1, 1, 1, 2>(g, words, &mut carry);
            must_differ::<G, 1, 2>(g, last, place);
        }
    }
}
