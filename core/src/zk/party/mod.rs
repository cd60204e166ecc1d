//! Who evaluates a circuit. All do the same arithmetic on [`Wires`], and differ in what a commitment gives them
//! and in what they do with an assertion.
//!
//! A circuit first commits bits, which come from a [`Tape`] that was recorded beforehand. Then comes one
//! challenge, after which the prover supplies field elements that depend on it.
//!
//! The check is QuickSilver's (Yang, Sarkar, Weng and Wang). The assertions are summed under random weights. The
//! prover sends that polynomial, masked and without its constant term, and the verifier evaluates it at 1/Δ.

mod clear;
mod cost;
#[cfg(feature = "prover")]
mod prover;
mod stream;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod total;
mod verifier;

use std::sync::Arc;

pub use clear::Clear;
pub use cost::Cost;
#[cfg(feature = "prover")]
pub use prover::Prover;
pub use verifier::Verifier;
use zeroize::Zeroizing;

use super::field::Gf128;
use super::wires::Wires;
use super::{Check, Error, MAX_DEGREE, Phase, Result, Tape};

/// The circuit and its tape or its cost disagree in size. Only public sizes can cause this.
const WRONG_SIZE: Error = Error::CheckFailed("circuit size check");

/// The random elements that hide the prover's polynomial. They end the supplement.
const MASKS: usize = MAX_DEGREE - 1;

pub type Elements = Zeroizing<Vec<Gf128>>;

/// Makes the wires of some committed bits, on whichever thread needs them.
pub type Fetch = Box<dyn Fn() -> Arc<Wires> + Send>;

fn already_made(wires: Wires) -> Fetch {
    let wires = Arc::new(wires);
    Box::new(move || wires.clone())
}

/// Wires that take long to compute, and are needed only to assert that they are zero.
pub struct Later {
    /// The label of each stretch of lanes, and its length.
    checks: Vec<(Check, usize)>,
    lanes: usize,
    compute: Box<dyn Fn() -> Wires + Send>,
}

impl Later {
    pub fn new(check: Check, lanes: usize, compute: impl Fn() -> Wires + Send + 'static) -> Self {
        Self::joined(vec![(check, lanes)], compute)
    }

    /// Several assertions that share their work. `compute` gives the lanes of one after those of another.
    pub fn joined(checks: Vec<(Check, usize)>, compute: impl Fn() -> Wires + Send + 'static) -> Self {
        Self { lanes: checks.iter().map(|(_, lanes)| lanes).sum(), checks, compute: Box::new(compute) }
    }

    /// Does the work on this thread, and makes each assertion.
    fn assert_now(&self, party: &mut (impl Party + ?Sized)) {
        let (wires, mut start) = (self.wires(), 0);
        for &(check, lanes) in &self.checks {
            party.assert_zero(check, &wires.slice(start..start + lanes));
            start += lanes;
        }
    }

    fn wires(&self) -> Wires {
        let wires = (self.compute)();
        assert_eq!(wires.lanes(), self.lanes, "each lane has its own weight");
        wires
    }
}

/// The sequence of calls must depend on public values alone.
pub trait Party {
    /// The tape, if it is being made: what is about to be committed must then be added to it first.
    fn recording(&mut self) -> Option<&mut Tape> {
        None
    }

    /// The tape's next bits.
    fn commit_bits(&mut self, lanes: usize) -> Result<Wires>;

    /// The same, for bits that only a [`Later`] needs. Its thread then copies them into its own cache.
    fn commit_bits_for_later(&mut self, lanes: usize) -> Result<Fetch> {
        self.commit_bits(lanes).map(already_made)
    }

    /// The degree is at most [`MAX_DEGREE`].
    fn assert_zero(&mut self, check: Check, wires: &Wires);

    /// The same, but another thread may do the work.
    fn assert_zero_later(&mut self, later: Later) {
        later.assert_now(self);
    }

    /// Ends the tape. The verifier draws the result once all of it is committed.
    fn challenge(&mut self) -> Result<Gf128>;

    /// Gives every element that will be committed after the challenge, all at once so that they travel together.
    /// The prover calls `elements` during the run, so it must take constant time.
    fn supply(&mut self, elements: &dyn Fn() -> Elements) -> Result<()>;

    /// The next supplied elements.
    fn commit_elements(&mut self, lanes: usize) -> Result<Wires>;

    /// Notes that the work from here on belongs to `phase`.
    fn enter(&mut self, _phase: Phase) {}
}

impl dyn Party + '_ {
    /// Commits a number in each lane, and returns its bits from the least significant on. Only a party that records
    /// asks for the `hint`.
    pub fn commit(&mut self, width: usize, lanes: usize, hint: impl Fn(usize) -> u128) -> Result<Vec<Wires>> {
        self.record(width, lanes, hint);
        (0..width).map(|_| self.commit_bits(lanes)).collect()
    }

    /// If the tape is being made, adds a number for each lane: first all their lowest bits, then the next, and so on.
    pub fn record(&mut self, width: usize, lanes: usize, hint: impl Fn(usize) -> u128) {
        if let Some(tape) = self.recording() {
            let numbers = Zeroizing::new((0..lanes).map(hint).collect::<Vec<_>>());
            for bit in 0..width {
                for run in numbers.chunks(64) {
                    let word =
                        run.iter().rev().fold(0u64, |word, number| word << 1 | (number >> bit) as u64 & 1);
                    tape.push(word.into(), run.len());
                }
            }
        }
    }

    pub fn commit_bit(&mut self, lanes: usize, hint: impl Fn(usize) -> bool) -> Result<Wires> {
        if let Some(tape) = self.recording() {
            (0..lanes).for_each(|lane| tape.push(hint(lane).into(), 1));
        }
        self.commit_bits(lanes)
    }

    pub fn assert_zero_if(&mut self, check: Check, condition: &Wires, wires: &Wires) {
        self.assert_zero(check, &(condition * wires));
    }
}
