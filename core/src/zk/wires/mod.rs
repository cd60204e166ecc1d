//! Hidden values, many side by side, and arithmetic on them that is the same for every party.
//!
//! Let Y be 1/Δ. A committed value's key, times Y, is value + mac·Y. So whatever a circuit computes from such keys
//! is a polynomial in Y whose constant term is the true result. The prover holds its coefficients, one *plane* for
//! each. The verifier holds only its value at Y, and a check in the clear only its value at 0: to them it is a
//! polynomial with one plane.
//!
//! What is done, and at which addresses, depends on lanes and degrees alone.

mod arithmetic;
mod kernels;
mod pool;
mod reshape;
#[cfg(test)]
mod tests;

use bytemuck::{cast_slice, cast_slice_mut};
pub use kernels::{Formula, Gates};
pub use pool::Pool;

use self::kernels::{BLOCK_LANES, Block, Isa};
use self::pool::Buffer;
use super::field::Gf128;
use super::tally;

/// The lanes to work on at once: enough to hide the cost of a call, and few enough to stay in the cache.
pub const LANES: usize = 64;

const MASK: Gf128 = Gf128::new(u128::MAX);

/// One value in each lane. Operations go lane by lane, on wires with equally many.
pub struct Wires {
    /// Plane after plane, each filled up to whole blocks with elements that mean nothing.
    buffer: Buffer,
    lanes: usize,
    planes: usize,
    /// In committed values. It is the same for every party.
    degree: usize,
    /// Whether the constant terms are bits, kept as masks. Multiplying by those needs no multiplier.
    is_masks: bool,
}

/// Names the vector instructions on which this CPU evaluates a circuit.
pub fn instruction_set() -> &'static str {
    Isa::best().name()
}

/// Σ a² by those vectors, for a benchmark to time. `elements` is whole blocks, aligned as they are.
pub fn sum_of_squares(elements: &[Gf128]) -> Gf128 {
    kernels::inner_product(cast_slice(elements), cast_slice(elements))
}

/// Cuts `range` into runs of at most [`LANES`].
pub fn runs(range: std::ops::Range<u32>) -> impl Iterator<Item = std::ops::Range<u32>> {
    range.clone().step_by(LANES).map(move |start| start..range.end.min(start + LANES as u32))
}

impl Wires {
    /// The caller writes every element.
    #[inline]
    fn blank(lanes: usize, planes: usize, degree: usize, is_masks: bool) -> Self {
        Self { buffer: Buffer::new(lanes.div_ceil(BLOCK_LANES) * planes), lanes, planes, degree, is_masks }
    }

    #[inline]
    fn plane(&self, power: usize) -> &[Block] {
        let blocks = self.lanes.div_ceil(BLOCK_LANES);
        &self.buffer[power * blocks..][..blocks]
    }

    #[inline]
    fn plane_mut(&mut self, power: usize) -> &mut [Block] {
        let blocks = self.lanes.div_ceil(BLOCK_LANES);
        &mut self.buffer[power * blocks..][..blocks]
    }

    /// Each lane's coefficient of Y^`power`.
    #[inline]
    fn elements(&self, power: usize) -> &[Gf128] {
        &cast_slice(self.plane(power))[..self.lanes]
    }

    #[inline]
    fn elements_mut(&mut self, power: usize) -> &mut [Gf128] {
        let lanes = self.lanes;
        &mut cast_slice_mut(self.plane_mut(power))[..lanes]
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// One lane's constant term: its value, unless the verifier holds it.
    pub fn value(&self, lane: usize) -> u128 {
        self.elements(0)[lane].to_u128() & if self.is_masks { 1 } else { u128::MAX }
    }

    /// A public bit in every lane.
    pub fn bit(lanes: usize, value: bool) -> Self {
        let mut wires = Self::blank(lanes, 1, 0, true);
        wires.elements_mut(0).fill(if value { MASK } else { Gf128::ZERO });
        wires
    }

    /// Public bits.
    pub fn bits(lanes: usize, value: impl Fn(usize) -> bool) -> Self {
        let word = |start: usize| {
            (start..lanes.min(start + 64)).rev().fold(0, |word, lane| word << 1 | u64::from(value(lane)))
        };
        Self { degree: 0, ..Self::known_bits(lanes, false, word) }
    }

    /// A public element in every lane.
    pub fn number(lanes: usize, value: u128) -> Self {
        Self::numbers(lanes, |_| value)
    }

    /// Public elements.
    pub fn numbers(lanes: usize, value: impl Fn(usize) -> u128) -> Self {
        let mut wires = Self::blank(lanes, 1, 0, false);
        (0..).zip(wires.elements_mut(0)).for_each(|(lane, element)| *element = Gf128::new(value(lane)));
        wires
    }
}

/// How the parties make wires of what is committed, and use them up.
impl Wires {
    /// `window(i)` has the 64 bits from lane i on. With `has_macs`, the caller goes on to write [`Self::macs_mut`].
    #[inline]
    pub(super) fn known_bits(lanes: usize, has_macs: bool, window: impl Fn(usize) -> u64) -> Self {
        let mut wires = Self::blank(lanes, 1 + usize::from(has_macs), 1, true);
        for (index, blocks) in wires.plane_mut(0).chunks_mut(64 / BLOCK_LANES).enumerate() {
            kernels::spread(blocks, window(64 * index));
        }
        wires
    }

    /// The same for whole elements.
    pub(super) fn known_elements(values: &[Gf128], has_macs: bool) -> Self {
        let mut wires = Self::blank(values.len(), 1 + usize::from(has_macs), 1, false);
        wires.elements_mut(0).copy_from_slice(values);
        wires
    }

    #[inline]
    pub(super) fn macs_mut(&mut self) -> &mut [Gf128] {
        self.elements_mut(1)
    }

    /// The verifier's wires, from the keys that `fill` writes.
    #[inline]
    pub(super) fn of_keys<E>(
        lanes: usize,
        y: Gf128,
        fill: impl FnOnce(&mut [Gf128]) -> Result<(), E>,
    ) -> Result<Self, E> {
        let mut wires = Self::blank(lanes, 1, 1, false);
        fill(wires.elements_mut(0))?;
        kernels::scale(wires.plane_mut(0), y);
        tally::products(lanes);
        Ok(wires)
    }

    /// Adds Σ weight·lane to the coefficients of Y^`first` and up. `draw` writes a weight for each lane.
    pub(super) fn weigh_into(&self, first: usize, sums: &mut [Gf128], draw: impl FnOnce(&mut [Gf128])) {
        let mut weights = Self::blank(self.lanes, 1, 0, false);
        let (used, spare) = cast_slice_mut(weights.plane_mut(0)).split_at_mut(self.lanes);
        draw(used);
        spare.fill(Gf128::ZERO);
        let unmasked = (self.is_masks && first == 0).then(|| Self::pack([self]));
        let wires = unmasked.as_ref().unwrap_or(self);
        for power in first..self.planes {
            sums[power - first] += kernels::inner_product(wires.plane(power), weights.plane(0));
            tally::products(self.lanes);
        }
    }
}
