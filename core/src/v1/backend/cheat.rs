//! A back end for tests that departs from the circuit in chosen ways.

use super::{Backend, Check, Result, Tape};
use crate::zk::Phase;
use crate::zk::field::Gf128;

pub(crate) type Rewrite = Box<dyn FnOnce(&mut [u128])>;

/// Behaves like `inner` until told otherwise.
pub(crate) struct Cheat<'a, B> {
    inner: &'a mut B,
    skipped: Option<Check>,
    rewrite: Option<Rewrite>,
    /// Positions on the tape, and how much of it has been committed.
    flips: Vec<u64>,
    committed: u64,
    /// The value of each wire that was asserted to be zero, where `inner` knows it.
    pub(crate) asserted: Vec<u128>,
}

impl<'a, B: Backend> Cheat<'a, B> {
    pub(crate) fn new(inner: &'a mut B) -> Self {
        Self { inner, skipped: None, rewrite: None, flips: Vec::new(), committed: 0, asserted: Vec::new() }
    }

    /// Takes every assertion labelled `check` out. Both parties must do so, or the proof fails anyway.
    pub(crate) fn skipping(self, check: impl Into<Option<Check>>) -> Self {
        Self { skipped: check.into(), ..self }
    }

    /// Flips these bits as they are recorded, so that later hints build on the lie.
    pub(crate) fn flipping(self, positions: &[u64]) -> Self {
        Self { flips: positions.to_vec(), ..self }
    }

    /// Flips a bit of the `n`th element supplied after the challenge.
    pub(crate) fn altering_product(self, n: usize) -> Self {
        self.rewriting_products(move |elements| elements[n] ^= 1)
    }

    pub(crate) fn rewriting_products(self, rewrite: impl FnOnce(&mut [u128]) + 'static) -> Self {
        Self { rewrite: Some(Box::new(rewrite)), ..self }
    }
}

impl<B: Backend> Backend for Cheat<'_, B> {
    type Bit = B::Bit;
    type Wire = B::Wire;

    const ASSERTS: bool = B::ASSERTS;

    fn bit(&self, value: bool) -> B::Bit {
        self.inner.bit(value)
    }

    fn constant(&self, value: Gf128) -> B::Wire {
        self.inner.constant(value)
    }

    fn pack(&self, bits: &[B::Bit]) -> B::Wire {
        self.inner.pack(bits)
    }

    fn scale(&self, wire: B::Wire, by: Gf128) -> B::Wire {
        self.inner.scale(wire, by)
    }

    fn commit(&mut self, bits: &mut [B::Bit], hint: impl FnOnce() -> u128) -> Result<()> {
        let here = self.committed..self.committed + bits.len() as u64;
        self.committed = here.end;
        let flips = self.flips.iter().filter(|position| here.contains(position));
        self.inner.commit(bits, || flips.fold(hint(), |value, position| value ^ 1 << (position - here.start)))
    }

    fn peek(bits: &[B::Bit]) -> u128 {
        B::peek(bits)
    }

    fn peek_wire(wire: B::Wire) -> u128 {
        B::peek_wire(wire)
    }

    fn assert_zero(&mut self, check: Check, wire: B::Wire) {
        self.asserted.push(B::peek_wire(wire));
        if self.skipped != Some(check) {
            self.inner.assert_zero(check, wire);
        }
    }

    fn assert_zero_if(&mut self, check: Check, condition: B::Bit, wire: B::Wire) {
        if self.skipped != Some(check) {
            self.inner.assert_zero_if(check, condition, wire);
        }
    }

    fn assert_nested(&mut self, check: Check, start: B::Bit, links: &[(B::Bit, B::Bit)]) {
        if self.skipped != Some(check) {
            self.inner.assert_nested(check, start, links);
        }
    }

    fn assert_product(
        &mut self,
        check: Check,
        factors: &[B::Wire],
        gated: &[(B::Bit, B::Wire)],
        product: B::Wire,
    ) {
        if self.skipped != Some(check) {
            self.inner.assert_product(check, factors, gated, product);
        }
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.inner.challenge()
    }

    fn supply(&mut self, elements: impl FnOnce(&mut Tape)) -> Result<()> {
        let Some(rewrite) = self.rewrite.take() else { return self.inner.supply(elements) };
        self.inner.supply(|tape| {
            let mut honest = Tape::default();
            elements(&mut honest);
            let mut values: Vec<_> =
                (0..honest.len()).step_by(128).map(|at| honest.wide_window(at)).collect();
            rewrite(&mut values);
            values.into_iter().for_each(|value| tape.push(value, 128));
        })
    }

    fn commit_supplied(&mut self) -> Result<B::Wire> {
        self.inner.commit_supplied()
    }

    fn enter(&mut self, phase: Phase) {
        self.inner.enter(phase);
    }
}
