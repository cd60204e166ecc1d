//! Each kernel, for any width. `N` vectors are in flight at once, and make up a block or part of one.
//!
//! All of this must inline into a function that is compiled for the vectors, so it has plain loops and no closures.
#![expect(clippy::needless_range_loop, reason = "the loops are unrolled, and index several arrays")]

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{BLOCK_LANES, Block, Plane, Product, Products, ShiftedSum, Simd, Sum};
use crate::zk::field::Gf128;

#[inline(always)]
fn groups<S: Simd, const N: usize>(plane: Plane<'_>) -> &[[S::Vector; N]] {
    cast_slice(plane).as_chunks().0
}

#[inline(always)]
fn groups_mut<S: Simd, const N: usize>(plane: &mut [Block]) -> &mut [[S::Vector; N]] {
    cast_slice_mut(plane).as_chunks_mut().0
}

#[inline(always)]
fn add_and<S: Simd, const N: usize>(s: S, sum: &mut [S::Vector; N], a: &[S::Vector; N], b: &[S::Vector; N]) {
    for i in 0..N {
        sum[i] = s.xor(sum[i], s.and(a[i], b[i]));
    }
}

#[inline(always)]
fn add_ands<S: Simd, const N: usize>(s: S, sum: &mut [S::Vector; N], pairs: &[[Plane; 2]], at: usize) {
    for [a, b] in pairs {
        add_and(s, sum, &groups::<S, N>(a)[at], &groups::<S, N>(b)[at]);
    }
}

#[inline(always)]
pub fn add<S: Simd, const N: usize>(s: S, out: &mut [Block], addend: &[Block]) {
    for (out, addend) in groups_mut::<S, N>(out).iter_mut().zip(groups::<S, N>(addend)) {
        for i in 0..N {
            out[i] = s.xor(out[i], addend[i]);
        }
    }
}

#[inline(always)]
pub fn sum<S: Simd, const N: usize>(s: S, out: &mut [Block], terms: &Sum) {
    let (out, unit) = (groups_mut::<S, N>(out), s.splat(terms.unit));
    if let ([a, b], [], []) = (terms.plain, terms.gated, terms.masks) {
        for ((out, a), b) in out.iter_mut().zip(groups::<S, N>(a)).zip(groups::<S, N>(b)) {
            for i in 0..N {
                out[i] = s.xor(a[i], b[i]);
            }
        }
        return;
    }
    for (at, out) in out.iter_mut().enumerate() {
        let mut sum = [S::Vector::zeroed(); N];
        if !terms.masks.is_empty() {
            add_ands(s, &mut sum, terms.masks, at);
            for i in 0..N {
                sum[i] = s.and(sum[i], unit);
            }
        }
        add_ands(s, &mut sum, terms.gated, at);
        for plane in terms.plain {
            let term = &groups::<S, N>(plane)[at];
            for i in 0..N {
                sum[i] = s.xor(sum[i], term[i]);
            }
        }
        *out = sum;
    }
}

#[inline(always)]
pub fn times_x64<S: Simd>(s: S, a: S::Vector) -> S::Vector {
    // The high word lands on x^128 = x^7 + x^2 + x + 1.
    let top = s.high_to_low(a);
    let kept = s.xor(s.xor(top, s.shift_left(top, 1)), s.xor(s.shift_left(top, 2), s.shift_left(top, 7)));
    let spilled = s.xor(s.xor(s.shift_right(top, 63), s.shift_right(top, 62)), s.shift_right(top, 57));
    s.xor(kept, s.low_to_high(s.xor(a, spilled)))
}

/// Turns `sum` into x^64·sum + Σ x^k·term.
#[inline(always)]
fn shift_in<S: Simd, const N: usize>(s: S, sum: &mut [S::Vector; N], terms: &[(Plane, u32)], at: usize) {
    let mut kept = [S::Vector::zeroed(); N];
    for &(plane, by) in terms {
        let term = &groups::<S, N>(plane)[at];
        for i in 0..N {
            kept[i] = s.xor(kept[i], s.shift_left(term[i], by));
            sum[i] = s.xor(sum[i], s.shift_right(term[i], 64 - by));
        }
    }
    for i in 0..N {
        sum[i] = s.xor(kept[i], times_x64(s, sum[i]));
    }
}

#[inline(always)]
pub fn shifted_sum<S: Simd, const N: usize>(s: S, out: &mut [Block], terms: &ShiftedSum) {
    for (at, out) in groups_mut::<S, N>(out).iter_mut().enumerate() {
        let mut sum = [S::Vector::zeroed(); N];
        if !terms.high.is_empty() {
            shift_in(s, &mut sum, terms.high, at);
        }
        if !terms.high.is_empty() || !terms.low.is_empty() {
            shift_in(s, &mut sum, terms.low, at);
        }
        for &(plane, constant) in terms.masks {
            let (mask, constant) = (&groups::<S, N>(plane)[at], s.splat(constant));
            for i in 0..N {
                sum[i] = s.xor(sum[i], s.and(mask[i], constant));
            }
        }
        *out = sum;
    }
}

#[inline(always)]
fn wides<S: Products, const N: usize>(s: S, a: &[S::Vector; N], b: &[S::Vector; N]) -> [S::Wide; N] {
    let mut wide = [s.wide(a[0], b[0]); N];
    for i in 1..N {
        wide[i] = s.wide(a[i], b[i]);
    }
    wide
}

#[inline(always)]
fn add_wides<S: Products, const N: usize>(
    s: S,
    sum: &mut [S::Wide; N],
    a: &[S::Vector; N],
    b: &[S::Vector; N],
) {
    for i in 0..N {
        sum[i] = s.add_wide(sum[i], s.wide(a[i], b[i]));
    }
}

#[inline(always)]
fn add_reduced<S: Products, const N: usize>(s: S, sum: &mut [S::Vector; N], wide: &[S::Wide; N]) {
    for i in 0..N {
        sum[i] = s.xor(sum[i], s.reduce(wide[i]));
    }
}

#[inline(always)]
pub fn add_products<S: Products, const N: usize>(s: S, out: &mut [Block], pairs: &[[Plane; 2]]) {
    let Some(([a, b], rest)) = pairs.split_first() else { return };
    let first = groups::<S, N>(a).iter().zip(groups::<S, N>(b));
    for (at, (out, (a, b))) in groups_mut::<S, N>(out).iter_mut().zip(first).enumerate() {
        let mut wide = wides(s, a, b);
        for [a, b] in rest {
            add_wides(s, &mut wide, &groups::<S, N>(a)[at], &groups::<S, N>(b)[at]);
        }
        add_reduced(s, out, &wide);
    }
}

#[inline(always)]
pub fn multiply<S: Products, const N: usize>(s: S, out: &mut [Block], product: &Product) {
    let [first, second] = product.factors;
    let (a, b, addend) =
        (groups::<S, N>(first.blocks), groups::<S, N>(second.blocks), groups::<S, N>(product.addend));
    let stride = product.blocks_in_a_plane * size_of::<Block>() / size_of::<[S::Vector; N]>();
    let out = groups_mut::<S, N>(out);
    if (first.planes, second.planes, first.is_masks, second.is_masks) == (1, 1, false, false) {
        for (lane, (out, (a, b))) in out.iter_mut().zip(a.iter().zip(b)).enumerate() {
            let mut sum = if lane < addend.len() { addend[lane] } else { [S::Vector::zeroed(); N] };
            add_reduced(s, &mut sum, &wides(s, a, b));
            *out = sum;
        }
        return;
    }
    if second.is_masks && second.planes == 2 {
        return multiply_by_bit(s, out, (a, first.is_masks), b, addend);
    }
    for power in 0..first.planes + second.planes - 1 {
        // The planes of the first factor whose term needs the multiplier.
        let from = (power + 1).saturating_sub(second.planes).max(first.is_masks.into());
        let to = first.planes.min(power + usize::from(!second.is_masks));
        let under_first = first.is_masks && power < second.planes;
        let under_second = second.is_masks && power < first.planes && !(first.is_masks && power == 0);
        for (lane, out) in out[power * stride..][..stride].iter_mut().enumerate() {
            let here = power * stride + lane;
            let mut sum = if here < addend.len() { addend[here] } else { [S::Vector::zeroed(); N] };
            if under_first {
                add_and(s, &mut sum, &a[lane], &b[here]);
            }
            if under_second {
                add_and(s, &mut sum, &a[here], &b[lane]);
            }
            if from < to {
                let mut wide = wides(s, &a[from * stride + lane], &b[here - from * stride]);
                for plane in from + 1..to {
                    add_wides(s, &mut wide, &a[plane * stride + lane], &b[here - plane * stride]);
                }
                add_reduced(s, &mut sum, &wide);
            }
            *out = sum;
        }
    }
}

/// The commonest of the prover's products: by mask + mac·Y.
#[inline(always)]
fn multiply_by_bit<S: Products, const N: usize>(
    s: S,
    out: &mut [[S::Vector; N]],
    (a, is_masks): (&[[S::Vector; N]], bool),
    bit: &[[S::Vector; N]],
    addend: &[[S::Vector; N]],
) {
    let (masks, macs) = bit.split_at(bit.len() / 2);
    for (lane, (mask, mac)) in masks.iter().zip(macs).enumerate() {
        let (mut here, mut sum) = (lane, [S::Vector::zeroed(); N]);
        loop {
            if let Some(addend) = addend.get(here) {
                for i in 0..N {
                    sum[i] = s.xor(sum[i], addend[i]);
                }
            }
            let Some(a) = a.get(here) else { break };
            add_and(s, &mut sum, a, mask);
            out[here] = sum;
            sum = [S::Vector::zeroed(); N];
            if is_masks && here == lane {
                add_and(s, &mut sum, a, mac);
            } else {
                add_reduced(s, &mut sum, &wides(s, a, mac));
            }
            here += masks.len();
        }
        out[here] = sum;
    }
}

#[inline(always)]
pub fn scale<S: Products, const N: usize>(s: S, out: &mut [Block], by: Gf128) {
    let by = s.splat(by);
    for out in groups_mut::<S, N>(out) {
        for i in 0..N {
            out[i] = s.reduce(s.wide(out[i], by));
        }
    }
}

#[inline(always)]
pub fn inner_product<S: Products, const N: usize>(s: S, a: Plane, b: Plane) -> Gf128 {
    let mut sum = s.wide(S::Vector::zeroed(), S::Vector::zeroed());
    for (a, b) in groups::<S, N>(a).iter().zip(groups::<S, N>(b)) {
        for i in 0..N {
            sum = s.add_wide(sum, s.wide(a[i], b[i]));
        }
    }
    cast_slice::<_, Gf128>(&[s.reduce(sum)]).iter().copied().sum()
}

#[inline(always)]
pub fn spread<S: Simd, const N: usize>(_: S, out: &mut [Block], mut bits: u64) {
    for block in out {
        let words: &mut [u64; 2 * BLOCK_LANES] = bytemuck::must_cast_mut(block);
        for i in 0..2 * BLOCK_LANES {
            words[i] = (bits >> (i / 2) & 1).wrapping_neg();
        }
        bits >>= BLOCK_LANES;
    }
}
