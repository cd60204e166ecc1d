//! Makes a proof file.

use std::io::{self, Write};

use super::channel::{Stream, over};
use super::{FileError, OnProgress, PROTOCOL, header};
use crate::circuit::{self, Instance};
use crate::protocol::{PreparedProof, ProofSystem};
use crate::zk::party::Prover;
use crate::zk::tagging::in_head::file::{self as body, Transcript};
use crate::zk::{self, Channel, Tape};

/// The length of each file of this proof. It follows from the statement and the public sizes.
pub fn length(proof: &PreparedProof) -> Result<u64, FileError> {
    let length = header::encode(&proof.statement, instance(proof)?).0.file_length();
    length.ok_or(FileError::Protocol)
}

/// An upper estimate of the memory that writing the file takes.
pub fn memory_bytes(proof: &PreparedProof) -> Result<u64, FileError> {
    Ok(ProofSystem::File.memory_bytes(&instance(proof)?.sizes))
}

fn instance(proof: &PreparedProof) -> Result<&Instance, FileError> {
    if proof.version == PROTOCOL { Ok(&proof.instance) } else { Err(FileError::Protocol) }
}

/// Writes a file, from front to back, with seeds and a salt that no other has. `out` is flushed now and then, and an
/// error from it stops the work.
pub fn write(proof: &PreparedProof, out: &mut dyn Write, on_progress: OnProgress) -> Result<(), FileError> {
    write_within(Transcript::default(), proof, out, on_progress)
}

pub(crate) fn write_within(
    transcript: Transcript,
    proof: &PreparedProof,
    out: &mut dyn Write,
    on_progress: OnProgress,
) -> Result<(), FileError> {
    let instance = instance(proof)?;
    // Two copies of one virtual machine could otherwise open the same trees at two challenges.
    rand::rng().reseed().map_err(io::Error::other)?;
    let (_, header) = header::encode(&proof.statement, instance);
    over(Stream::To(out), on_progress, |channel| {
        write_after(transcript, header, channel, instance, &proof.tape)
    })?;
    Ok(out.flush()?)
}

pub(super) fn write_after(
    mut transcript: Transcript,
    header: Vec<u8>,
    channel: &mut dyn Channel,
    instance: &Instance,
    tape: &Tape,
) -> zk::Result<()> {
    let lengths = circuit::cost(instance).lengths();
    transcript.write(channel, header)?;
    let macs = Box::new(body::Prover::start(channel, transcript, lengths)?);
    let mut prover = Prover::start(channel, macs, lengths, tape)?;
    circuit::evaluate(&mut prover, instance)?;
    prover.finish()
}
