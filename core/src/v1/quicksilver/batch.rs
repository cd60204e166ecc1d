//! The random linear combination of all constraints so far.

use zeroize::ZeroizeOnDrop;

use crate::v1::backend::MAX_DEGREE;
use crate::zk::field::{Gf128, Multiplier, Wide, with_multiplier};

const BLOCK: usize = 512;

/// Slot i holds what is to be multiplied by Δ^i.
///
/// The constraints under one χ get distinct positive powers of it: a table serves each block of them,
/// and Horner's rule joins the blocks, so that a weight costs a load.
#[derive(ZeroizeOnDrop)]
pub(super) struct Batch {
    /// χ^1 to χ^BLOCK.
    #[zeroize(skip)]
    weights: [Gf128; BLOCK],
    used: usize,
    /// The sum under the current χ.
    open: [Wide; MAX_DEGREE],
    /// The sum under earlier ones. Were it scaled with the rest, a later error could cancel it.
    settled: [Gf128; MAX_DEGREE],
}

impl Batch {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            weights: [Gf128::ZERO; BLOCK],
            used: 0,
            open: [Wide::default(); MAX_DEGREE],
            settled: [Gf128::ZERO; MAX_DEGREE],
        })
    }

    /// Weights the constraints from here on by powers of `chi`.
    pub fn restart(&mut self, chi: Gf128) {
        self.settle();
        let mut power = Gf128::ONE;
        for weight in &mut self.weights {
            power *= chi;
            *weight = power;
        }
        self.used = 0;
    }

    /// The next constraint's weight, and the slots for its `degree` coefficients below the top one.
    #[inline(always)]
    pub fn next(&mut self, degree: usize) -> (Gf128, &mut [Wide]) {
        if self.used >= BLOCK {
            self.next_block();
        }
        let weight = self.weights[self.used % BLOCK];
        self.used += 1;
        (weight, &mut self.open[MAX_DEGREE - degree..])
    }

    #[cold]
    fn next_block(&mut self) {
        let step = self.weights[BLOCK - 1];
        with_multiplier!(|m| self.open.iter_mut().for_each(|sum| *sum = m.wide(m.reduce(*sum), step)));
        self.used = 0;
    }

    /// The whole sum.
    pub fn settle(&mut self) -> &mut [Gf128; MAX_DEGREE] {
        for (settled, open) in self.settled.iter_mut().zip(&mut self.open) {
            *settled += std::mem::take(open).reduce();
        }
        &mut self.settled
    }
}
