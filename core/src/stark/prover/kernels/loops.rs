//! The loops, written once for every [`Vector`].
//!
//! They call no closure that does arithmetic, since a closure is not compiled for its caller's instructions.

use super::{BLOCK_LINES, Block, ExtBlock, Instruction, LANES, Line, Operator, Vector, Word};
use crate::stark::parameters::EXT;

#[inline(always)]
fn operate<V: Vector>(operator: Operator, a: &Line, b: &Line) -> Line {
    let (a, b) = (V::load(a), V::load(b));
    match operator {
        Operator::Add => a.add(b).line(),
        Operator::Sub => a.sub(b).line(),
        Operator::Mul => a.mul(b).line(),
    }
}

#[inline(always)]
pub fn apply<V: Vector>(operator: Operator, left: &mut [Line], right: &[Line]) {
    for (left, right) in left.iter_mut().zip(right) {
        *left = operate::<V>(operator, left, right);
    }
}

#[inline(always)]
pub fn add_multiple<V: Vector>(out: &mut [Line], low: Option<&[Line]>, factor: Word, high: &[Line]) {
    for (place, (out, high)) in out.iter_mut().zip(high).enumerate() {
        let low = V::load(low.map_or(out, |low| &low[place]));
        *out = low.add(V::load(high).mul(V::splat(factor))).line();
    }
}

#[inline(always)]
pub fn execute<V: Vector>(instructions: &[Instruction], blocks: &mut [Block]) {
    for &Instruction { operator, operands: [a, b], result } in instructions {
        #[expect(clippy::needless_range_loop, reason = "the three blocks may be the same")]
        for line in 0..BLOCK_LINES {
            blocks[result][line] = operate::<V>(operator, &blocks[a][line], &blocks[b][line]);
        }
    }
}

#[inline(always)]
pub fn add_weighted<V: Vector>(sum: &mut ExtBlock, terms: &[(&[Word; EXT], &Block)]) {
    match *terms {
        [] => {}
        [a] => add_terms::<V, 1>(sum, [a]),
        [a, b] => add_terms::<V, 2>(sum, [a, b]),
        [a, b, c] => add_terms::<V, 3>(sum, [a, b, c]),
        [a, b, c, d] => add_terms::<V, 4>(sum, [a, b, c, d]),
        _ => unreachable!("a fifth product would overflow"),
    }
}

#[inline(always)]
fn add_terms<V: Vector, const N: usize>(sum: &mut ExtBlock, terms: [(&[Word; EXT], &Block); N]) {
    let (mut weights, mut values) = ([V::splat(0); N], [V::splat(0); N]);
    for (coordinate, sum) in sum.iter_mut().enumerate() {
        for term in 0..N {
            weights[term] = V::splat(terms[term].0[coordinate]);
        }
        for (line, sum) in sum.iter_mut().enumerate() {
            for term in 0..N {
                values[term] = V::load(&terms[term].1[line]);
            }
            *sum = V::load(sum).add(V::dot(values, weights)).line();
        }
    }
}

#[inline(always)]
pub fn add_product<V: Vector>(sum: &mut ExtBlock, ext: &ExtBlock, base: &Block) {
    for (sum, ext) in sum.iter_mut().zip(ext) {
        for line in 0..BLOCK_LINES {
            sum[line] = V::load(&sum[line]).add(V::load(&ext[line]).mul(V::load(&base[line]))).line();
        }
    }
}

#[inline(always)]
fn coordinates<V: Vector>([a, b, c, d, e]: &ExtBlock, line: usize) -> [V; EXT] {
    [V::load(&a[line]), V::load(&b[line]), V::load(&c[line]), V::load(&d[line]), V::load(&e[line])]
}

/// The extension field has X^5 = 1 − X².
#[inline(always)]
fn times_x<V: Vector>([a, b, c, d, e]: [V; EXT]) -> [V; EXT] {
    [e, a, b.sub(e), c, d]
}

#[inline(always)]
pub fn multiply<V: Vector>(product: &mut ExtBlock, factor: &ExtBlock) {
    for line in 0..BLOCK_LINES {
        let [a0, a1, a2, a3, a4] = coordinates::<V>(product, line);
        let b0 = coordinates::<V>(factor, line);
        let b1 = times_x(b0);
        let b2 = times_x(b1);
        let b3 = times_x(b2);
        let b4 = times_x(b3);
        for k in 0..EXT {
            let low = V::dot([a0, a1, a2], [b0[k], b1[k], b2[k]]);
            product[k][line] = low.add(V::dot([a3, a4], [b3[k], b4[k]])).line();
        }
    }
}

#[inline(always)]
fn butterfly<V: Vector, const INVERSE: bool>([a, b]: [V; 2], root: V) -> [V; 2] {
    if INVERSE {
        return [a.add(b), a.sub(b).mul(root)];
    }
    let product = b.mul(root);
    [a.add(product), a.sub(product)]
}

#[inline(always)]
fn layer<V: Vector, const INVERSE: bool>(lines: &mut [Line], roots: &[Word]) {
    let half = lines.len() / roots.len() / 2;
    for (part, &root) in lines.chunks_exact_mut(2 * half).zip(roots) {
        let (low, high) = part.split_at_mut(half);
        for (low, high) in low.iter_mut().zip(high) {
            let [a, b] = butterfly::<V, INVERSE>([V::load(low), V::load(high)], V::splat(root));
            (*low, *high) = (a.line(), b.line());
        }
    }
}

#[inline(always)]
pub fn split<V: Vector>(lines: &mut [Line], roots: &[Word]) {
    layer::<V, false>(lines, roots);
}

#[inline(always)]
pub fn merge<V: Vector>(lines: &mut [Line], inverse_roots: &[Word]) {
    layer::<V, true>(lines, inverse_roots);
}

/// A layer that has `PARTS` parts in each pair of lines. Zipping a pair rotates the five bits of each element's place,
/// which puts the next layer's partners into the same lane of the two lines. After five layers all are back in place.
#[inline(always)]
fn narrow_layer<V: Vector, const INVERSE: bool, const PARTS: usize>(
    lines: &mut [Line],
    roots: &[Word],
    first: usize,
) {
    for (pair, roots) in lines.as_chunks_mut::<2>().0.iter_mut().zip(&roots.as_chunks::<PARTS>().0[first..]) {
        let mut repeated = Line([0; LANES]);
        repeated.0.as_chunks_mut::<PARTS>().0.fill(*roots);
        let (old, roots) = ([V::load(&pair[0]), V::load(&pair[1])], V::load(&repeated));
        let [a, b] = if INVERSE {
            butterfly::<V, true>(V::unzip(old), roots)
        } else {
            V::zip(butterfly::<V, false>(old, roots))
        };
        *pair = [a.line(), b.line()];
    }
}

#[inline(always)]
pub fn split_pairs<V: Vector>(lines: &mut [Line], roots: &[Word], first: usize) {
    narrow_layer::<V, false, 1>(lines, roots, first);
    narrow_layer::<V, false, 2>(lines, roots, first);
    narrow_layer::<V, false, 4>(lines, roots, first);
    narrow_layer::<V, false, 8>(lines, roots, first);
    narrow_layer::<V, false, 16>(lines, roots, first);
}

#[inline(always)]
pub fn merge_pairs<V: Vector>(lines: &mut [Line], inverse_roots: &[Word], first: usize) {
    narrow_layer::<V, true, 16>(lines, inverse_roots, first);
    narrow_layer::<V, true, 8>(lines, inverse_roots, first);
    narrow_layer::<V, true, 4>(lines, inverse_roots, first);
    narrow_layer::<V, true, 2>(lines, inverse_roots, first);
    narrow_layer::<V, true, 1>(lines, inverse_roots, first);
}

/// Rotates the eight bits of each element's place in a square. Four of these swap its row and its column.
#[inline(always)]
fn zip_halves<V: Vector>(square: [V; LANES]) -> [V; LANES] {
    let mut zipped = square;
    for pair in 0..LANES / 2 {
        [zipped[2 * pair], zipped[2 * pair + 1]] = V::zip([square[pair], square[pair + LANES / 2]]);
    }
    zipped
}

#[inline(always)]
pub fn transpose<V: Vector>(columns: &[&[Line]], rows: &mut [Word], stride: usize) {
    // The last group of columns may spill into the next row, so it is written first.
    for (group, columns) in columns.chunks(LANES).enumerate().rev() {
        for line in 0..columns[0].len() {
            let mut square = [V::splat(0); LANES];
            for (place, vector) in square.iter_mut().enumerate() {
                *vector = V::load(&columns[place.min(columns.len() - 1)][line]);
            }
            for (lane, row) in zip_halves(zip_halves(zip_halves(zip_halves(square)))).iter().enumerate() {
                rows[(line * LANES + lane) * stride + group * LANES..][..LANES]
                    .copy_from_slice(&row.line().0);
            }
        }
    }
}
