//! Evaluates a circuit on plain values, to record its tape or to name what a tape fails.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{Elements, Later, Party, WRONG_SIZE};
use crate::zk::field::Gf128;
use crate::zk::wires::{Pool, Wires};
use crate::zk::{Check, MAX_DEGREE, Result, Tape};

/// Accepts exactly the tapes that the verifier does, for a random challenge. It is not constant-time.
pub struct Clear<'a> {
    tape: Cow<'a, Tape>,
    position: u64,
    challenge: Gf128,
    supplied: Elements,
    taken: usize,
    failures: BTreeSet<Check>,
    _pool: Pool,
}

impl<'a> Clear<'a> {
    /// Makes a tape from the circuit's hints, without judging it.
    pub fn recorder() -> Self {
        Self::on(Cow::default(), Gf128::ZERO)
    }

    pub fn new(tape: &'a Tape, challenge: Gf128) -> Self {
        Self::on(Cow::Borrowed(tape), challenge)
    }

    fn on(tape: Cow<'a, Tape>, challenge: Gf128) -> Self {
        let (supplied, failures) = Default::default();
        Self { tape, position: 0, challenge, supplied, taken: 0, failures, _pool: Pool::open() }
    }

    pub fn into_tape(self) -> Tape {
        self.tape.into_owned()
    }

    /// The checks that failed at least once.
    pub fn failures(&self) -> &BTreeSet<Check> {
        &self.failures
    }
}

impl Party for Clear<'_> {
    fn recording(&mut self) -> Option<&mut Tape> {
        if let Cow::Owned(tape) = &mut self.tape { Some(tape) } else { None }
    }

    fn commit_bits(&mut self, lanes: usize) -> Result<Wires> {
        let start = self.position;
        self.position += lanes as u64;
        if self.position > self.tape.len() {
            return Err(WRONG_SIZE);
        }
        Ok(Wires::known_bits(lanes, false, |lane| self.tape.window(start + lane as u64)))
    }

    fn assert_zero(&mut self, check: Check, wires: &Wires) {
        if wires.degree() > MAX_DEGREE || (0..wires.lanes()).any(|lane| wires.value(lane) != 0) {
            self.failures.insert(check);
        }
    }

    fn assert_zero_later(&mut self, later: Later) {
        if self.recording().is_none() {
            later.assert_now(self);
        }
    }

    fn challenge(&mut self) -> Result<Gf128> {
        if self.position == self.tape.len() { Ok(self.challenge) } else { Err(WRONG_SIZE) }
    }

    fn supply(&mut self, elements: &dyn Fn() -> Elements) -> Result<()> {
        self.supplied = elements();
        Ok(())
    }

    fn commit_elements(&mut self, lanes: usize) -> Result<Wires> {
        let values = self.supplied.get(self.taken..self.taken + lanes).ok_or(WRONG_SIZE)?;
        self.taken += lanes;
        Ok(Wires::known_elements(values, false))
    }
}
