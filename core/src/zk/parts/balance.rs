//! Equality of two multisets, as equality of Π (r + element) for a challenge r.
//!
//! The prover commits the running ratio of the two products, as often as the bound on the degree demands. One
//! ratio serves both sides.

use super::pile::Pile;
use crate::zk::field::Gf128;
use crate::zk::party::{Cost, Elements, Later, Party};
use crate::zk::wires::{LANES, Wires};
use crate::zk::{Check, MAX_DEGREE, Result};

/// Every element must be below 2^`ELEMENT_BITS` by construction. The next bit of r is set, so that no verifier can
/// make a factor zero, and learn from a ratio that does not exist.
pub const ELEMENT_BITS: usize = 127;

/// Constraints at a time. Their polynomials are long, so fewer fit in the cache.
const CONSTRAINTS: usize = LANES / 2;

/// Part of a multiset. No element may depend on the challenge.
#[derive(Default)]
pub struct Side {
    elements: Pile,
    /// Empty, or one for each element.
    conditions: Pile,
}

impl Side {
    pub fn push(&mut self, elements: Wires) {
        self.elements.push(elements);
    }

    /// Leaves out the elements whose condition is not set. A side takes this or `push`, not both.
    pub fn push_if(&mut self, conditions: Wires, elements: Wires) {
        self.conditions.push(conditions);
        self.elements.push(elements);
    }

    /// The factors of one batch of constraints. `view` keeps what is wanted of the wires.
    fn factors(&self, batch: Batch, r: u128, view: fn(Wires) -> Wires) -> Vec<Wires> {
        let end = self.elements.lanes().min(batch.start + batch.lanes * batch.factors);
        let factor = |start: usize| {
            let range = start..end.min(start + batch.lanes);
            let (lanes, elements) = (range.len(), view(self.elements.slice(range.clone())));
            let factors = match self.conditions.lanes() {
                0 => elements.plus(r),
                _ => !(&view(self.conditions.slice(range)) * &elements.plus(r ^ 1)),
            };
            if lanes == batch.lanes {
                factors
            } else {
                factors.followed_by(&Wires::number(batch.lanes - lanes, 1))
            }
        };
        (batch.start..end).step_by(batch.lanes).map(factor).collect()
    }
}

/// The part of both multisets whose factors have at most one degree. A condition adds its own.
pub struct Section {
    pub degree: usize,
    pub sides: [Side; 2],
}

/// Constraints side by side, each over so many factors of each side.
#[derive(Clone, Copy)]
struct Batch {
    start: usize,
    lanes: usize,
    factors: usize,
}

/// The running ratio takes the remaining degree.
fn factors_in_a_constraint(degree: usize) -> usize {
    (MAX_DEGREE - 1) / degree
}

impl Section {
    pub fn new(degree: usize) -> Self {
        Self { degree, sides: Default::default() }
    }

    fn batches(&self) -> impl Iterator<Item = Batch> {
        let factors = factors_in_a_constraint(self.degree);
        let longer = self.sides[0].elements.lanes().max(self.sides[1].elements.lanes());
        let batch = move |start: usize| Batch {
            start,
            lanes: (longer - start).div_ceil(factors).min(CONSTRAINTS),
            factors,
        };
        (0..longer).step_by(CONSTRAINTS * factors).map(batch)
    }
}

/// The claim that the sections' first sides, taken together, hold the same elements as their second sides.
pub struct Balance {
    pub check: Check,
    pub sections: Vec<Section>,
}

impl Balance {
    /// For each section, its degree and the length of its longer side. One at least is not empty.
    pub fn cost(sections: &[(usize, u64)]) -> Cost {
        let each =
            sections.iter().map(|&(degree, length)| length.div_ceil(factors_in_a_constraint(degree) as u64));
        let constraints = each.fold(0, u64::saturating_add);
        Cost { bits: 0, elements: constraints - 1, constraints }
    }

    fn batches(&self) -> impl Iterator<Item = (&Section, Batch)> {
        self.sections.iter().flat_map(|section| section.batches().map(move |batch| (section, batch)))
    }

    /// The ratio after each constraint but the last, with one inversion in all.
    fn ratios(&self, r: u128) -> Elements {
        let count = self.batches().map(|(_, batch)| batch.lanes).sum();
        let mut products = [(); 2].map(|()| Elements::new(Vec::with_capacity(count)));
        for (section, batch) in self.batches() {
            for (side, products) in section.sides.iter().zip(&mut products) {
                let mut factors = side.factors(batch, r, Wires::into_values);
                factors.push(Wires::number(batch.lanes, 1));
                let product = Wires::product(&factors);
                products.extend((0..batch.lanes).map(|lane| Gf128::new(product.value(lane))));
            }
        }
        let [divisors, mut ratios] = products;
        (1..count).for_each(|at| ratios[at] = ratios[at] * ratios[at - 1]);
        let mut inverse = divisors.iter().fold(Gf128::ONE, |product, &divisor| product * divisor).inverse();
        for (ratio, &divisor) in ratios.iter_mut().zip(divisors.iter()).rev() {
            *ratio *= inverse;
            inverse *= divisor;
        }
        ratios.pop();
        ratios
    }

    /// The ratio starts and ends as one.
    fn assert(&self, party: &mut dyn Party, r: u128) -> Result<()> {
        let mut latest = Wires::number(1, 1);
        let mut batches = self.batches().peekable();
        while let Some((section, batch)) = batches.next() {
            let last = batch.lanes - 1;
            let after = match batches.peek() {
                Some(_) => party.commit_elements(batch.lanes)?,
                None => party.commit_elements(last)?.followed_by(&Wires::number(1, 1)),
            };
            let before = Wires::join(&[(&latest, 0..1), (&after, 0..last)]);
            latest = after.slice(last..batch.lanes);
            let sides = [(&section.sides[0], after), (&section.sides[1], before)].map(|(side, ratio)| {
                let mut factors = side.factors(batch, r, std::convert::identity);
                factors.push(ratio);
                factors
            });
            let difference = move || Wires::product(&sides[0]) + &Wires::product(&sides[1]);
            party.assert_zero_later(Later::new(self.check, batch.lanes, difference));
        }
        Ok(())
    }
}

/// Ends the tape, and checks every balance of the run.
pub fn settle(party: &mut dyn Party, balances: &[Balance]) -> Result<()> {
    let r = party.challenge()?.to_u128() | 1 << ELEMENT_BITS;
    party.supply(&|| {
        let ratios: Vec<Elements> = balances.iter().map(|balance| balance.ratios(r)).collect();
        Elements::new(ratios.iter().map(|ratios| ratios.as_slice()).collect::<Vec<_>>().concat())
    })?;
    balances.iter().try_for_each(|balance| balance.assert(party, r))
}
