//! Sums and products of polynomials, one plane of the result at a time.

use std::ops::{Add, AddAssign, Mul, Not};

use smallvec::SmallVec;

use super::kernels::{self, BLOCK_LANES, Evaluation, Formula, Isa, Polynomial, Product, ShiftedSum, Sum};
use super::{MASK, Wires};
use crate::zk::field::Gf128;
use crate::zk::tally;

type List<T> = SmallVec<[T; 32]>;

impl Wires {
    /// Σ a·b + Σ addends, with one term at least. Doing it at once saves reductions and passes.
    pub fn combine(products: &[[&Self; 2]], addends: &[&Self]) -> Self {
        let lanes = addends.first().unwrap_or_else(|| &products[0][0]).lanes;
        let (mut planes, mut degree, mut is_masks) = (1, 0, true);
        for [a, b] in products {
            assert!(a.lanes == lanes && b.lanes == lanes, "operands have equally many lanes");
            (planes, degree) = (planes.max(a.planes + b.planes - 1), degree.max(a.degree + b.degree));
            is_masks &= a.is_masks && b.is_masks;
        }
        for a in addends {
            assert!(a.lanes == lanes, "operands have equally many lanes");
            (planes, degree, is_masks) = (planes.max(a.planes), degree.max(a.degree), is_masks && a.is_masks);
        }

        let mut out = Self::blank(lanes, planes, degree, is_masks);
        let unit = if is_masks { MASK } else { Gf128::ONE };
        let (mut plain, mut gated, mut masks, mut full) =
            (List::new(), List::new(), List::new(), List::new());
        for power in 0..planes {
            for a in addends.iter().filter(|a| power < a.planes) {
                if power == 0 && a.is_masks && !is_masks {
                    masks.push([a.plane(0); 2]);
                } else {
                    plain.push(a.plane(power));
                }
            }
            for [a, b] in products {
                for i in (power + 1).saturating_sub(b.planes)..a.planes.min(power + 1) {
                    let pair = [a.plane(i), b.plane(power - i)];
                    match (a.is_masks && i == 0, b.is_masks && i == power) {
                        (true, true) => masks.push(pair),
                        (false, false) => full.push(pair),
                        _ => gated.push(pair),
                    }
                }
            }
            let out = out.plane_mut(power);
            kernels::sum(out, &Sum { plain: &plain, gated: &gated, masks: &masks, unit });
            if !full.is_empty() {
                kernels::add_products(out, &full);
                tally::products(full.len() * lanes);
            }
            plain.clear();
            [&mut gated, &mut masks, &mut full].into_iter().for_each(List::clear);
        }
        out
    }

    /// Adds a public element to every lane.
    pub fn plus(self, constant: u128) -> Self {
        let mut out = if self.is_masks { Self::pack([&self]) } else { self };
        out.elements_mut(0).iter_mut().for_each(|element| *element += Gf128::new(constant));
        out
    }

    pub fn sum(addends: &[&Self]) -> Self {
        let first = addends[0];
        let is_alike =
            |a: &&Self| (a.lanes, a.planes, a.is_masks) == (first.lanes, first.planes, first.is_masks);
        if !addends.iter().all(is_alike) {
            return Self::combine(&[], addends);
        }
        let degree = addends.iter().fold(0, |degree, a| a.degree.max(degree));
        let mut out = Self::blank(first.lanes, first.planes, degree, first.is_masks);
        let plain: List<_> = addends.iter().map(|a| &*a.buffer).collect();
        kernels::sum(&mut out.buffer, &Sum::of(&plain));
        out
    }

    /// a·b + `addend`, in one pass.
    pub fn multiply_add(a: &Self, b: &Self, addend: Option<&Self>) -> Self {
        let (lanes, planes, is_masks) = (a.lanes, a.planes + b.planes - 1, a.is_masks && b.is_masks);
        let fits =
            |addend: &Self| addend.lanes == lanes && addend.planes <= planes && addend.is_masks == is_masks;
        if b.lanes != lanes || !addend.is_none_or(fits) {
            return Self::combine(&[[a, b]], addend.as_slice());
        }
        let degree = (a.degree + b.degree).max(addend.map_or(0, Self::degree));
        let mut out = Self::blank(lanes, planes, degree, is_masks);
        let factors = if a.planes < b.planes { [b, a] } else { [a, b] };
        let factors =
            factors.map(|a| Polynomial { blocks: &a.buffer, planes: a.planes, is_masks: a.is_masks });
        let (addend, blocks_in_a_plane) =
            (addend.map_or(&[][..], |a| &a.buffer), lanes.div_ceil(BLOCK_LANES));
        kernels::multiply(&mut out.buffer, &Product { factors, addend, blocks_in_a_plane });
        tally::products(lanes * (a.planes - usize::from(a.is_masks)) * (b.planes - usize::from(b.is_masks)));
        out
    }

    /// Σ x^k·a, for one term at least and each k below 128.
    pub fn shifted_sum<'a>(terms: impl IntoIterator<Item = (&'a Self, usize)>) -> Self {
        Self::shifted(&terms.into_iter().collect::<SmallVec<[_; 64]>>())
    }

    fn shifted(terms: &[(&Self, usize)]) -> Self {
        let lanes = terms[0].0.lanes;
        let (mut planes, mut degree) = (1, 0);
        for (a, by) in terms {
            assert!(a.lanes == lanes && *by < 128, "operands have equally many lanes, and fit an element");
            (planes, degree) = (planes.max(a.planes), degree.max(a.degree));
        }
        let mut out = Self::blank(lanes, planes, degree, false);
        let (mut low, mut high, mut masks) =
            (SmallVec::<[_; 64]>::new(), List::new(), SmallVec::<[_; 64]>::new());
        for power in 0..planes {
            for &(a, by) in terms.iter().filter(|(a, _)| power < a.planes) {
                match by as u32 {
                    _ if a.is_masks && power == 0 => masks.push((a.plane(0), Gf128::new(1 << by))),
                    by @ ..64 => low.push((a.plane(power), by)),
                    by => high.push((a.plane(power), by - 64)),
                }
            }
            let terms = ShiftedSum { low: &low, high: &high, masks: &masks };
            kernels::shifted_sum(out.plane_mut(power), &terms);
            low.clear();
            high.clear();
            masks.clear();
        }
        out
    }

    /// Σ x^i·`bits[i]`: the number that 1 to 128 bits spell. It is zero only if they all are.
    pub fn pack<'a>(bits: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::shifted_sum(bits.into_iter().zip(0..))
    }

    /// What `formula` emits in each of the first `lanes` lanes, a multiple of 4. `hidden` is of committed bits.
    pub fn evaluate<F: Formula>(formula: &F, lanes: usize, hidden: &Self, public: &Self) -> Self {
        assert!(lanes.is_multiple_of(4) && hidden.degree == 1 && public.degree == 0 && public.is_masks);
        let unmasked = (hidden.is_masks && hidden.planes == 1).then(|| Self::pack([hidden]));
        let hidden = unmasked.as_ref().unwrap_or(hidden);
        let macs = (hidden.planes > 1).then(|| hidden.elements(1));
        assert_eq!(macs.is_some(), hidden.is_masks, "the prover's bits are masks");
        let mut out = Self::blank(lanes, if macs.is_some() { F::DEGREE + 1 } else { 1 }, F::DEGREE, false);
        let (hidden, public) = ((hidden.elements(0), macs), public.elements(0));
        tally::products(
            lanes * Isa::best().run(Evaluation { formula, hidden, public, lanes, out: &mut out.buffer }),
        );
        out
    }

    /// The product of one factor or more. Multiplying halves takes fewer reductions than one factor at a time.
    pub fn product(factors: &[Self]) -> Self {
        match factors {
            [a] => a.clone(),
            [a, b] => a * b,
            [a, b, c] => &(a * b) * c,
            _ => {
                let (first, second) = factors.split_at(factors.len() / 2);
                &Self::product(first) * &Self::product(second)
            }
        }
    }
}

impl Add for &Wires {
    type Output = Wires;

    fn add(self, other: Self) -> Wires {
        if (self.lanes, self.is_masks) != (other.lanes, other.is_masks) {
            return Wires::combine(&[], &[self, other]);
        }
        let (short, long) = if self.planes <= other.planes { (self, other) } else { (other, self) };
        let mut out = Wires::blank(long.lanes, long.planes, long.degree.max(short.degree), long.is_masks);
        let (shared, rest) = out.buffer.split_at_mut(short.buffer.len());
        kernels::sum(shared, &Sum::of(&[&short.buffer, &long.buffer]));
        if !rest.is_empty() {
            rest.copy_from_slice(&long.buffer[shared.len()..]);
        }
        out
    }
}

impl AddAssign<&Self> for Wires {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        if (self.lanes, self.is_masks) == (other.lanes, other.is_masks) && self.planes >= other.planes {
            kernels::add(&mut self.buffer, &other.buffer);
            self.degree = self.degree.max(other.degree);
        } else {
            *self = &*self + other;
        }
    }
}

impl Add<&Self> for Wires {
    type Output = Self;

    #[inline]
    fn add(mut self, other: &Self) -> Self {
        self += other;
        self
    }
}

impl Mul for &Wires {
    type Output = Wires;

    fn mul(self, other: Self) -> Wires {
        Wires::multiply_add(self, other, None)
    }
}

/// Adds one.
impl Not for Wires {
    type Output = Self;

    fn not(mut self) -> Self {
        let one = if self.is_masks { MASK } else { Gf128::ONE };
        self.elements_mut(0).iter_mut().for_each(|element| *element += one);
        self
    }
}

impl Not for &Wires {
    type Output = Wires;

    fn not(self) -> Wires {
        !self.clone()
    }
}
