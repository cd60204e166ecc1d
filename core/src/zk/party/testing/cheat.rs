//! A party that departs from the circuit in chosen ways, and notes what the circuit asks of it.

use crate::zk::field::Gf128;
use crate::zk::party::{Cost, Elements, Later, Party};
use crate::zk::wires::Wires;
use crate::zk::{Check, Result, Tape};

pub type Rewrite<'a> = &'a dyn Fn(&mut [Gf128]);

#[derive(Clone, Copy)]
pub struct Assertion {
    pub check: Check,
    pub lanes: usize,
    /// How much of the tape was committed before it.
    pub position: u64,
}

impl Assertion {
    /// Where a lane's bit lies that was committed so many wires before this assertion.
    pub fn before(self, wires: usize, lane: usize) -> u64 {
        self.position - (wires * self.lanes - lane) as u64
    }
}

/// Behaves like `inner` until told otherwise.
pub struct Cheat<'a> {
    inner: &'a mut dyn Party,
    skipped: Option<Check>,
    flips: &'a [u64],
    rewrite: Option<Rewrite<'a>>,
    pub assertions: Vec<Assertion>,
    pub cost: Cost,
}

impl<'a> Cheat<'a> {
    pub fn new(inner: &'a mut dyn Party) -> Self {
        Self {
            inner,
            skipped: None,
            flips: &[],
            rewrite: None,
            assertions: Vec::new(),
            cost: Cost::default(),
        }
    }

    /// Takes every assertion with this label out. Both parties must do so, or the proof fails anyway.
    pub fn skipping(self, skipped: Option<Check>) -> Self {
        Self { skipped, ..self }
    }

    /// Flips these bits as they are recorded, so that hints which look at wires build on the lie.
    pub fn flipping(self, flips: &'a [u64]) -> Self {
        Self { flips, ..self }
    }

    /// Changes the elements that are supplied after the challenge.
    pub fn rewriting(self, rewrite: Option<Rewrite<'a>>) -> Self {
        Self { rewrite, ..self }
    }

    /// Notes an assertion, and says whether it is passed on.
    fn keeps(&mut self, check: Check, lanes: usize) -> bool {
        self.assertions.push(Assertion { check, lanes, position: self.cost.bits });
        self.cost.constraints += lanes as u64;
        self.skipped != Some(check)
    }
}

impl Party for Cheat<'_> {
    fn recording(&mut self) -> Option<&mut Tape> {
        self.inner.recording()
    }

    fn commit_bits(&mut self, lanes: usize) -> Result<Wires> {
        let here = self.cost.bits..self.cost.bits + lanes as u64;
        self.cost.bits = here.end;
        if let Some(tape) = self.inner.recording() {
            self.flips.iter().filter(|position| here.contains(position)).for_each(|&at| tape.flip(at));
        }
        self.inner.commit_bits(lanes)
    }

    fn assert_zero(&mut self, check: Check, wires: &Wires) {
        if self.keeps(check, wires.lanes()) {
            self.inner.assert_zero(check, wires);
        }
    }

    fn assert_zero_later(&mut self, later: Later) {
        if later.checks.iter().any(|&(check, _)| self.skipped == Some(check)) {
            return later.assert_now(self);
        }
        for &(check, lanes) in &later.checks {
            self.keeps(check, lanes);
        }
        self.inner.assert_zero_later(later);
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.inner.challenge()
    }

    fn supply(&mut self, elements: &dyn Fn() -> Elements) -> Result<()> {
        let rewrite = self.rewrite;
        self.inner.supply(&|| {
            let mut elements = elements();
            rewrite.iter().for_each(|rewrite| rewrite(&mut elements));
            elements
        })
    }

    fn commit_elements(&mut self, lanes: usize) -> Result<Wires> {
        self.cost.elements += lanes as u64;
        self.inner.commit_elements(lanes)
    }
}
