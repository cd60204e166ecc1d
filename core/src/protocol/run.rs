//! Protocol 2, from the hello on.

use crate::circuit::{self, Instance, Secrets};
use crate::version::Scheme;
use crate::zk::backend::Counter;
use crate::zk::field::Gf128;
use crate::zk::party::{Clear, Prover, Verifier};
use crate::zk::{Channel, Result, Tape, tagging};

pub const SCHEME: Scheme = Scheme {
    fits: circuit::fits,
    memory_bytes: circuit::memory_bytes,
    cost,
    record,
    is_satisfied,
    prove,
    verify,
};

fn cost(instance: &Instance) -> Counter {
    let cost = circuit::cost(instance);
    Counter::of(cost.bits, 128 * cost.elements, cost.constraints)
}

fn record(instance: &Instance, witness: &Secrets) -> Result<Tape> {
    let mut recorder = Clear::recorder();
    circuit::commit(&mut recorder, instance, Some(witness))?;
    Ok(recorder.into_tape())
}

fn is_satisfied(instance: &Instance, tape: &Tape, challenge: Gf128) -> bool {
    let mut clear = Clear::new(tape, challenge);
    circuit::evaluate(&mut clear, instance).is_ok() && clear.failures().is_empty()
}

fn prove(channel: &mut dyn Channel, instance: &Instance, tape: &Tape) -> Result<()> {
    let lengths = circuit::cost(instance).lengths();
    let macs = tagging::prover(channel, lengths)?;
    let mut prover = Prover::start(channel, macs, lengths, tape)?;
    circuit::evaluate(&mut prover, instance)?;
    prover.finish()
}

fn verify(channel: &mut dyn Channel, instance: &Instance) -> Result<()> {
    let lengths = circuit::cost(instance).lengths();
    let keys = tagging::verifier(channel, lengths)?;
    let mut verifier = Verifier::start(channel, keys, lengths)?;
    circuit::evaluate(&mut verifier, instance)?;
    verifier.finish()
}
