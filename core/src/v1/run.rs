//! Protocol 1, from the hello on.

use super::backend::{Clear, Recorder};
use super::circuit;
use super::quicksilver::{Prover, Verifier};
use crate::circuit::{Arrangement, Instance};
use crate::zk::field::Gf128;
use crate::zk::{Channel, Result, Tape};

pub fn record(instance: &Instance, witness: &Arrangement) -> Result<Tape> {
    let mut recorder = Recorder::new();
    circuit::commit(&mut recorder, instance, Some(witness))?;
    Ok(recorder.into_tape())
}

pub fn is_satisfied(instance: &Instance, tape: &Tape, challenge: Gf128) -> bool {
    let mut clear = Clear::new(tape, challenge);
    circuit::run(&mut clear, instance).is_ok() && clear.failures().is_empty()
}

pub fn prove(channel: &mut dyn Channel, instance: &Instance, tape: &Tape) -> Result<()> {
    let mut prover = Prover::start(channel, tape, &circuit::cost(instance))?;
    circuit::run(&mut prover, instance)?;
    prover.finish()
}

pub fn verify(channel: &mut dyn Channel, instance: &Instance) -> Result<()> {
    let mut verifier = Verifier::start(channel, &circuit::cost(instance))?;
    circuit::run(&mut verifier, instance)?;
    verifier.finish()
}
