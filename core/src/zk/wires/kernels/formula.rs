//! Evaluates a formula on bits in registers, a vector of lanes at a time. That saves the passes over memory
//! that the same work takes as operations on wires.

use bytemuck::{Zeroable, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::loops::times_x64;
use super::{Block, Kernel, Products, Simd};
use crate::zk::field::Gf128;

const MAX_FORMULA_DEGREE: usize = 7;

/// What a formula can do in each lane. A bit's type has its degree.
pub trait Gates {
    type Bit<const DEGREE: usize>: Copy;

    /// The hidden bit that lies so many lanes further on.
    fn hidden(&self, offset: usize) -> Self::Bit<1>;
    fn public(&self, offset: usize) -> Self::Bit<0>;
    fn zero<const D: usize>(&self) -> Self::Bit<D>;
    fn not<const D: usize>(&self, a: Self::Bit<D>) -> Self::Bit<D>;
    /// `A` is at most `B`.
    fn xor<const A: usize, const B: usize>(&self, a: Self::Bit<A>, b: Self::Bit<B>) -> Self::Bit<B>;
    /// `C` is `A + B`.
    fn and<const A: usize, const B: usize, const C: usize>(
        &mut self,
        a: Self::Bit<A>,
        b: Self::Bit<B>,
    ) -> Self::Bit<C>;
    /// Adds x^`place`·bit to the result, for a place below 64.
    fn emit<const D: usize>(&mut self, bit: Self::Bit<D>, place: usize);
}

pub trait Formula {
    /// The highest that it emits.
    const DEGREE: usize;

    /// It must be `#[inline(always)]`, with all that it calls.
    fn evaluate<G: Gates>(&self, gates: &mut G);
}

/// Returns how many products one lane took.
pub struct Evaluation<'a, F> {
    pub formula: &'a F,
    /// The prover's masks and MACs, or else elements alone.
    pub hidden: (&'a [Gf128], Option<&'a [Gf128]>),
    /// Masks.
    pub public: &'a [Gf128],
    /// A multiple of 4.
    pub lanes: usize,
    /// One plane, or with MACs as many as the degree needs.
    pub out: &'a mut [Block],
}

impl<F: Formula> Kernel for Evaluation<'_, F> {
    type Output = usize;

    #[inline(always)]
    fn run<A: Simd, const MANY: usize, S: Products, const SOME: usize>(self, _: A, s: S) -> usize {
        const { assert!(F::DEGREE <= MAX_FORMULA_DEGREE) };
        let planes = if self.hidden.1.is_some() { F::DEGREE + 1 } else { 1 };
        let out: &mut [Gf128] = cast_slice_mut(self.out);
        let (stride, width, mut products) = (out.len() / planes, size_of::<S::Vector>() / Gf128::BYTES, 0);
        for lane in (0..self.lanes).step_by(width) {
            let (hidden, public, sums) = (&self.hidden.0[lane..], &self.public[lane..], Zeroable::zeroed());
            let mut state = State { s, hidden, public, sums, products: 0 };
            match self.hidden.1 {
                Some(macs) => self.formula.evaluate(&mut Expanded(&mut state, &macs[lane..])),
                None => self.formula.evaluate(&mut AtAPoint(&mut state)),
            }
            for power in 0..planes {
                let [kept, spilled] = state.sums[power];
                let sum = s.xor(kept, times_x64(s, spilled));
                cast_slice_mut(&mut out[power * stride + lane..][..width]).copy_from_slice(bytes_of(&sum));
            }
            products = state.products;
        }
        products
    }
}

struct State<'a, S: Simd> {
    s: S,
    hidden: &'a [Gf128],
    public: &'a [Gf128],
    /// For each plane of the result, what has stayed in each word and what has left its top.
    sums: [[S::Vector; 2]; MAX_FORMULA_DEGREE + 1],
    products: usize,
}

#[inline(always)]
fn load<S: Simd>(elements: &[Gf128], offset: usize) -> S::Vector {
    pod_read_unaligned(cast_slice(&elements[offset..offset + size_of::<S::Vector>() / Gf128::BYTES]))
}

impl<S: Simd> State<'_, S> {
    #[inline(always)]
    fn emit(&mut self, power: usize, element: S::Vector, place: usize) {
        let (s, [kept, spilled]) = (self.s, &mut self.sums[power]);
        *kept = s.xor(*kept, s.shift_left(element, place as u32));
        *spilled = s.xor(*spilled, s.shift_right(element, 64 - place as u32));
    }
}

/// A bit is its polynomial's value at one point.
struct AtAPoint<'a, 'b, S: Simd>(&'b mut State<'a, S>);

impl<S: Products> Gates for AtAPoint<'_, '_, S> {
    type Bit<const DEGREE: usize> = S::Vector;

    #[inline(always)]
    fn hidden(&self, offset: usize) -> S::Vector {
        load::<S>(self.0.hidden, offset)
    }

    #[inline(always)]
    fn public(&self, offset: usize) -> S::Vector {
        self.0.s.and(load::<S>(self.0.public, offset), self.0.s.splat(Gf128::ONE))
    }

    #[inline(always)]
    fn zero<const D: usize>(&self) -> S::Vector {
        Zeroable::zeroed()
    }

    #[inline(always)]
    fn not<const D: usize>(&self, a: S::Vector) -> S::Vector {
        self.0.s.xor(a, self.0.s.splat(Gf128::ONE))
    }

    #[inline(always)]
    fn xor<const A: usize, const B: usize>(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.0.s.xor(a, b)
    }

    #[inline(always)]
    fn and<const A: usize, const B: usize, const C: usize>(
        &mut self,
        a: S::Vector,
        b: S::Vector,
    ) -> S::Vector {
        self.0.products += 1;
        self.0.s.reduce(self.0.s.wide(a, b))
    }

    #[inline(always)]
    fn emit<const D: usize>(&mut self, bit: S::Vector, place: usize) {
        self.0.emit(0, bit, place);
    }
}

/// A bit is its whole polynomial. It also has the MACs.
struct Expanded<'a, 'b, S: Simd>(&'b mut State<'a, S>, &'a [Gf128]);

#[derive(Clone, Copy)]
struct Coefficients<V, const DEGREE: usize> {
    mask: V,
    /// Of Y and up.
    higher: [V; DEGREE],
}

impl<S: Products> Gates for Expanded<'_, '_, S> {
    type Bit<const DEGREE: usize> = Coefficients<S::Vector, DEGREE>;

    #[inline(always)]
    fn hidden(&self, offset: usize) -> Self::Bit<1> {
        Coefficients { mask: load::<S>(self.0.hidden, offset), higher: [load::<S>(self.1, offset)] }
    }

    #[inline(always)]
    fn public(&self, offset: usize) -> Self::Bit<0> {
        Coefficients { mask: load::<S>(self.0.public, offset), higher: [] }
    }

    #[inline(always)]
    fn zero<const D: usize>(&self) -> Self::Bit<D> {
        Coefficients { mask: Zeroable::zeroed(), higher: [Zeroable::zeroed(); D] }
    }

    #[inline(always)]
    fn not<const D: usize>(&self, a: Self::Bit<D>) -> Self::Bit<D> {
        Coefficients { mask: self.0.s.xor(a.mask, self.0.s.splat(Gf128::new(u128::MAX))), ..a }
    }

    #[inline(always)]
    fn xor<const A: usize, const B: usize>(&self, a: Self::Bit<A>, mut b: Self::Bit<B>) -> Self::Bit<B> {
        const { assert!(A <= B) };
        b.mask = self.0.s.xor(a.mask, b.mask);
        for i in 0..A {
            b.higher[i] = self.0.s.xor(a.higher[i], b.higher[i]);
        }
        b
    }

    #[inline(always)]
    fn and<const A: usize, const B: usize, const C: usize>(
        &mut self,
        a: Self::Bit<A>,
        b: Self::Bit<B>,
    ) -> Self::Bit<C> {
        const { assert!(A > 0 && B > 0 && A + B == C) };
        let (s, mut c) = (self.0.s, self.zero::<C>());
        c.mask = s.and(a.mask, b.mask);
        for i in 0..A {
            c.higher[i] = s.and(a.higher[i], b.mask);
        }
        for j in 0..B {
            c.higher[j] = s.xor(c.higher[j], s.and(a.mask, b.higher[j]));
        }
        for sum in 0..C - 1 {
            let first = (sum + 1).saturating_sub(B);
            let mut wide = s.wide(a.higher[first], b.higher[sum - first]);
            for i in 1..A {
                if first < i && i <= sum {
                    wide = s.add_wide(wide, s.wide(a.higher[i], b.higher[sum - i]));
                }
            }
            c.higher[sum + 1] = s.xor(c.higher[sum + 1], s.reduce(wide));
        }
        self.0.products += A * B;
        c
    }

    #[inline(always)]
    fn emit<const D: usize>(&mut self, bit: Self::Bit<D>, place: usize) {
        let s = self.0.s;
        self.0.sums[0][0] =
            s.xor(self.0.sums[0][0], s.and(bit.mask, s.splat(Gf128::new((1u64 << place).into()))));
        for i in 0..D {
            self.0.emit(i + 1, bit.higher[i], place);
        }
    }
}
