//! Long products, cut into constraints of bounded degree by committing the running value.
//!
//! The same walk is made twice: the prover computes every running value, so that all are sent in one
//! flight, and then both parties assert them.

use super::{Memory, Multiset};
use crate::v1::backend::{Backend, Check, MAX_DEGREE, Tape};
use crate::zk::Result;
use crate::zk::field::{self, Gf128, with_multiplier};

/// Labels the assertion that a committed running product is right.
pub const RUNNING_PRODUCT: Check = Check::new("running product");

/// Checks every sealed memory and every multiset of a run. Call it once, with the run's challenge.
pub fn verify_all<B: Backend>(
    b: &mut B,
    challenge: Gf128,
    memories: impl IntoIterator<Item = Memory<B>>,
    multisets: impl IntoIterator<Item = Multiset<B>>,
) -> Result<()> {
    let claims = Claims {
        memories: memories.into_iter().collect(),
        multisets: multisets.into_iter().collect(),
        challenge: b.constant(challenge),
        one: b.constant(Gf128::ONE),
    };
    let mut computed = Ok(());
    b.supply(|tape| computed = claims.walk(&mut Computing { tape, running: Gf128::ONE }))?;
    computed?;
    claims.walk(&mut Asserting(b))
}

struct Claims<B: Backend> {
    memories: Vec<Memory<B>>,
    multisets: Vec<Multiset<B>>,
    challenge: B::Wire,
    one: B::Wire,
}

impl<B: Backend> Claims<B> {
    fn walk(&self, products: &mut impl Products<B>) -> Result<()> {
        self.memories.iter().try_for_each(|memory| memory.verify(products, self.challenge))?;
        self.multisets.iter().try_for_each(|multiset| multiset.verify(products, self.challenge, self.one))
    }
}

/// One of the two walks.
pub(super) trait Products<B: Backend> {
    /// Begins a product; returns the empty one.
    fn begin(&mut self) -> B::Wire;

    /// Extends the running product, which is `factors[0]`, by the other factors and the gated ones.
    fn extend(&mut self, factors: &[B::Wire], gated: &[(B::Bit, B::Wire)]) -> Result<B::Wire>;

    fn assert_equal(&mut self, check: Check, left: B::Wire, right: B::Wire);

    /// Asserts that the latest product has an inverse.
    fn assert_nonzero(&mut self, check: Check, product: B::Wire) -> Result<()>;

    /// Π factors · Π (1 + bit·wire).
    fn product(
        &mut self,
        factors: impl Iterator<Item = B::Wire>,
        gated: impl Iterator<Item = (B::Bit, B::Wire)>,
    ) -> Result<B::Wire> {
        let (mut factors, mut gated) = (factors.fuse(), gated.fuse());
        let mut factor_group = [self.begin(); MAX_DEGREE];
        let mut gated_group = [Default::default(); MAX_DEGREE / 2];
        loop {
            let count = 1 + fill(&mut factor_group[1..], &mut factors);
            let gated_count = fill(&mut gated_group[..(MAX_DEGREE - count) / 2], &mut gated);
            if count == 1 && gated_count == 0 {
                return Ok(factor_group[0]);
            }
            factor_group[0] = self.extend(&factor_group[..count], &gated_group[..gated_count])?;
        }
    }
}

#[inline]
fn fill<T>(slots: &mut [T], items: &mut impl Iterator<Item = T>) -> usize {
    slots.iter_mut().zip(items).fold(0, |count, (slot, item)| {
        *slot = item;
        count + 1
    })
}

/// The prover's walk, on values. It takes constant time, also where the challenge zeroes a factor.
struct Computing<'a> {
    tape: &'a mut Tape,
    running: Gf128,
}

impl<B: Backend> Products<B> for Computing<'_> {
    fn begin(&mut self) -> B::Wire {
        self.running = Gf128::ONE;
        B::Wire::default()
    }

    fn extend(&mut self, factors: &[B::Wire], gated: &[(B::Bit, B::Wire)]) -> Result<B::Wire> {
        let value = |wire| Gf128::new(B::peek_wire(wire));
        let gated = gated
            .iter()
            .map(|&(bit, wire)| Gf128::ONE + (value(wire) & Gf128::new(B::peek(&[bit])).low_bit_mask()));
        let values = factors[1..].iter().map(|&wire| value(wire)).chain(gated);
        self.running *= with_multiplier!(|m| field::product(m, values));
        self.tape.push(self.running.to_u128(), 128);
        Ok(B::Wire::default())
    }

    fn assert_equal(&mut self, _: Check, _: B::Wire, _: B::Wire) {}

    fn assert_nonzero(&mut self, _: Check, _: B::Wire) -> Result<()> {
        self.tape.push(self.running.inverse().to_u128(), 128);
        Ok(())
    }
}

struct Asserting<'a, B>(&'a mut B);

impl<B: Backend> Products<B> for Asserting<'_, B> {
    fn begin(&mut self) -> B::Wire {
        self.0.constant(Gf128::ONE)
    }

    fn extend(&mut self, factors: &[B::Wire], gated: &[(B::Bit, B::Wire)]) -> Result<B::Wire> {
        let product = self.0.commit_supplied()?;
        self.0.assert_product(RUNNING_PRODUCT, factors, gated, product);
        Ok(product)
    }

    fn assert_equal(&mut self, check: Check, left: B::Wire, right: B::Wire) {
        self.0.assert_zero(check, left + right);
    }

    fn assert_nonzero(&mut self, check: Check, product: B::Wire) -> Result<()> {
        let inverse = self.0.commit_supplied()?;
        self.0.assert_product(check, &[product, inverse], &[], self.0.constant(Gf128::ONE));
        Ok(())
    }
}
