mod integers;
mod memory;
mod multiset;
mod sha256;

use crate::v1::backend::{Backend, Check, Clear, Tape};
use crate::v1::quicksilver::ideal::{Circuit, Run};
use crate::zk::field::Gf128;
use crate::zk::{Error, Result};

const CHECK: Check = Check::new("gadget");

fn commit<B: Backend>(b: &mut B, value: u128, width: usize) -> Result<Vec<B::Bit>> {
    let mut bits = vec![B::Bit::default(); width];
    b.commit(&mut bits, || value)?;
    Ok(bits)
}

fn tape_of(fields: &[(u128, usize)]) -> Tape {
    let mut tape = Tape::default();
    fields.iter().for_each(|&(value, width)| tape.push(value, width));
    tape
}

#[track_caller]
fn assert_accepted(circuit: &impl Circuit) {
    let tape = circuit.record();
    assert_eq!(circuit.failures(&tape), []);
    assert_eq!(Run::default().verdict(circuit, &tape), Ok(()));
}

/// The verifier rejects `tape`, and would accept it without `check`.
#[track_caller]
fn assert_caught_by(check: Check, circuit: &impl Circuit, tape: &Tape) {
    assert_eq!(circuit.failures(tape), [check]);
    assert_eq!(Run::default().verdict(circuit, tape), Err(Error::CheckFailed("constraint check")));
    assert_eq!(Run { skipped: Some(check), ..Run::default() }.verdict(circuit, tape), Ok(()));
}

/// The forgery passes under the one challenge that it was made for, so the gadget takes that from the verifier.
#[track_caller]
fn assert_passes_only_under(known: u128, check: Check, forged: &impl Circuit) {
    let tape = forged.record();
    let mut clear = Clear::new(&tape, Gf128::new(known));
    forged.run(&mut clear).unwrap();
    assert_eq!(clear.failures(), [].into());
    assert_caught_by(check, forged, &tape);
}
