//! A run of protocol 1.

use super::backend::{Clear, Counter, Recorder};
use super::circuit::{self, sizes};
use super::quicksilver::{Prover, Verifier};
use crate::circuit::{Instance, Secrets};
use crate::limits::Limits;
use crate::protocol::{Verified, VerifyError, verify_in};
use crate::statement::Statement;
use crate::version::Scheme;
use crate::version::Version::V1;
use crate::zk::field::Gf128;
use crate::zk::{Channel, Result, Tape};

/// The protocol of the functions that take no [`Version`](crate::protocol::Version).
pub const VERSION: u32 = V1 as u32;

pub const SCHEME: Scheme = Scheme {
    fits: sizes::rows_fit,
    memory_bytes: sizes::memory_bytes,
    cost: circuit::cost,
    record,
    is_satisfied,
    prove,
    verify: check,
};

/// What a run of this instance will commit and check in protocol 1.
pub fn cost(instance: &Instance) -> Result<Counter> {
    Ok(circuit::cost(instance))
}

/// [`verify_in`] protocol 1.
pub fn verify(
    channel: &mut dyn Channel,
    statement: &Statement,
    limits: &Limits,
) -> std::result::Result<Verified, VerifyError> {
    verify_in(V1, channel, statement, limits)
}

fn record(instance: &Instance, witness: &Secrets) -> Result<Tape> {
    let mut recorder = Recorder::new();
    circuit::commit(&mut recorder, instance, Some(witness))?;
    Ok(recorder.into_tape())
}

fn is_satisfied(instance: &Instance, tape: &Tape, challenge: Gf128) -> bool {
    let mut clear = Clear::new(tape, challenge);
    circuit::run(&mut clear, instance).is_ok() && clear.failures().is_empty()
}

fn prove(channel: &mut dyn Channel, instance: &Instance, tape: &Tape) -> Result<()> {
    let mut prover = Prover::start(channel, tape, &circuit::cost(instance))?;
    circuit::run(&mut prover, instance)?;
    prover.finish()
}

fn check(channel: &mut dyn Channel, instance: &Instance) -> Result<()> {
    let mut verifier = Verifier::start(channel, &circuit::cost(instance))?;
    circuit::run(&mut verifier, instance)?;
    verifier.finish()
}
