//! Evaluates a circuit on plain values and names what fails.

use std::collections::BTreeSet;
use std::fmt;

use super::recorder::{gather, scatter};
use super::{Backend, Check, Result, Stage, Tape, WRONG_SIZE};
use crate::zk::field::Gf128;

/// Accepts exactly the tapes that the verifier does, for a random challenge. It is not constant time.
pub struct Clear<'a> {
    tape: &'a Tape,
    supplied: Tape,
    position: u64,
    stage: Stage,
    challenge: Gf128,
    failures: BTreeSet<Check>,
    /// Keyed by the name's address, which is far cheaper to hash than its text.
    #[cfg(test)]
    seen: rustc_hash::FxHashMap<(usize, usize, u32), Check>,
}

impl<'a> Clear<'a> {
    pub fn new(tape: &'a Tape, challenge: Gf128) -> Self {
        Self {
            tape,
            supplied: Tape::default(),
            position: 0,
            stage: Stage::Taped,
            challenge,
            failures: BTreeSet::new(),
            #[cfg(test)]
            seen: Default::default(),
        }
    }

    /// The checks that failed at least once.
    pub fn failures(&self) -> BTreeSet<Check> {
        self.failures.clone()
    }

    /// Every check that was evaluated.
    #[cfg(test)]
    pub fn seen(&self) -> BTreeSet<Check> {
        self.seen.values().copied().collect()
    }

    #[inline]
    fn note(&mut self, check: Check, holds: bool) {
        #[cfg(test)]
        self.seen.entry((check.name.as_ptr().addr(), check.name.len(), check.index)).or_insert(check);
        if !holds {
            self.failures.insert(check);
        }
    }
}

fn read(tape: &Tape, position: &mut u64, count: usize) -> Result<u128> {
    let value = tape.wide_window(*position);
    *position += count as u64;
    if *position <= tape.len() { Ok(value) } else { Err(WRONG_SIZE) }
}

impl fmt::Debug for Clear<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clear").field("failures", &self.failures).finish_non_exhaustive()
    }
}

impl Backend for Clear<'_> {
    type Bit = u8;
    type Wire = Gf128;

    fn bit(&self, value: bool) -> u8 {
        value.into()
    }

    fn constant(&self, value: Gf128) -> Gf128 {
        value
    }

    fn pack(&self, bits: &[u8]) -> Gf128 {
        Gf128::new(gather(bits))
    }

    fn scale(&self, wire: Gf128, by: Gf128) -> Gf128 {
        wire * by
    }

    fn commit(&mut self, bits: &mut [u8], _: impl FnOnce() -> u128) -> Result<()> {
        self.stage.require(Stage::Taped)?;
        scatter(read(self.tape, &mut self.position, bits.len())?, bits);
        Ok(())
    }

    fn peek(bits: &[u8]) -> u128 {
        gather(bits)
    }

    fn peek_wire(wire: Gf128) -> u128 {
        wire.to_u128()
    }

    fn assert_zero(&mut self, check: Check, wire: Gf128) {
        self.note(check, wire.to_u128() == 0);
    }

    fn assert_zero_if(&mut self, check: Check, condition: u8, wire: Gf128) {
        self.note(check, condition == 0 || wire.to_u128() == 0);
    }

    fn assert_nested(&mut self, check: Check, start: u8, links: &[(u8, u8)]) {
        self.note(check, links.iter().fold(start, |value, (times, plus)| (value & times) ^ plus) == 0);
    }

    fn assert_product(&mut self, check: Check, factors: &[Gf128], gated: &[(u8, Gf128)], product: Gf128) {
        let open = gated.iter().filter(|(bit, _)| *bit == 1).map(|&(_, wire)| wire + Gf128::ONE);
        self.note(check, factors.iter().copied().chain(open).fold(Gf128::ONE, |a, b| a * b) == product);
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.stage.advance(Stage::Taped, Stage::Challenged)?;
        if self.position == self.tape.len() { Ok(self.challenge) } else { Err(WRONG_SIZE) }
    }

    fn supply(&mut self, elements: impl FnOnce(&mut Tape)) -> Result<()> {
        self.stage.advance(Stage::Challenged, Stage::Supplied)?;
        elements(&mut self.supplied);
        self.position = 0;
        Ok(())
    }

    fn commit_supplied(&mut self) -> Result<Gf128> {
        self.stage.require(Stage::Supplied)?;
        read(&self.supplied, &mut self.position, 128).map(Gf128::new)
    }
}
