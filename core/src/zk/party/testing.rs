//! For tests: ideal tags, a party that departs from the circuit, and verdicts on a tape.

mod cheat;
mod ideal;

use std::collections::BTreeSet;

pub use self::cheat::{Assertion, Cheat};
pub use self::ideal::Run;
use super::{Clear, Cost, Party};
use crate::zk::field::Gf128;
use crate::zk::parts::balance::settle;
use crate::zk::{Check, Result, Tape};

/// All of a circuit, with its challenge.
pub type Circuit<'a> = &'a dyn Fn(&mut dyn Party) -> Result<()>;

/// Ends a circuit that has no use for the challenge.
pub fn end(party: &mut dyn Party) -> Result<()> {
    settle(party, &[])
}

/// The tape that the circuit's hints make, when they build on these flipped bits.
pub fn record(circuit: Circuit, flips: &[u64]) -> Tape {
    let mut recorder = Clear::recorder();
    circuit(&mut Cheat::new(&mut recorder).flipping(flips)).unwrap();
    recorder.into_tape()
}

/// What a circuit does with a tape in the clear.
pub struct Outcome {
    pub failures: BTreeSet<Check>,
    pub assertions: Vec<Assertion>,
    pub cost: Cost,
}

pub fn in_the_clear(circuit: Circuit, tape: &Tape) -> Outcome {
    let mut clear = Clear::new(tape, Gf128::new(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835));
    let mut watched = Cheat::new(&mut clear);
    circuit(&mut watched).unwrap();
    let (assertions, cost) = (watched.assertions, watched.cost);
    Outcome { failures: clear.failures().clone(), assertions, cost }
}

pub fn passes(circuit: Circuit, tape: &Tape) -> bool {
    in_the_clear(circuit, tape).failures.is_empty()
}

/// Returns what the circuit was counted to cost.
#[track_caller]
pub fn assert_holds(circuit: Circuit) -> Cost {
    let tape = record(circuit, &[]);
    let Outcome { failures, cost, .. } = in_the_clear(circuit, &tape);
    assert_eq!(failures, BTreeSet::new());
    assert!(Run::default().accepts(circuit, &tape));
    cost
}

#[track_caller]
pub fn assert_caught_only_by(circuit: Circuit, tape: &Tape, check: Check) {
    assert_eq!(in_the_clear(circuit, tape).failures, BTreeSet::from([check]));
    assert!(!Run::default().accepts(circuit, tape), "the verifier missed: {check}");
    let without = Run { skipped: Some(check), ..Run::default() };
    assert!(without.accepts(circuit, tape), "something else also caught: {check}");
}
