//! The messages of fixed length, as they lie on the wire.

use bytemuck::{Pod, Zeroable, bytes_of, pod_read_unaligned};
use zeroize::Zeroize;

use super::segment::Response;
use crate::labels;
use crate::zk::field::Gf128;
use crate::zk::tagging::Answer;
use crate::zk::vole::hash::{Digest, hash};
use crate::zk::vole::prg::random_block;
use crate::zk::{Channel, Result};

pub fn send(channel: &mut dyn Channel, message: &impl Pod) -> Result<()> {
    channel.send(bytes_of(message).to_vec())
}

pub fn receive<T: Pod>(channel: &mut dyn Channel, name: &'static str) -> Result<T> {
    Ok(pod_read_unaligned(&channel.receive_exact(size_of::<T>(), name)?))
}

#[derive(Clone, Copy, Pod, Zeroable, Zeroize)]
#[repr(C)]
pub struct DeltaOpening {
    pub delta: Gf128,
    /// Without it, the commitment would let the prover test guesses at Δ.
    blinder: [u8; 32],
}

impl DeltaOpening {
    pub fn random() -> Self {
        Self { delta: random_block(), blinder: rand::random() }
    }

    pub fn commitment(&self) -> Digest {
        hash(labels::IN_HEAD_DELTA, &[bytes_of(self)])
    }
}

/// The verifier's reply to a string's last correction.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StringSeeds {
    pub weights: Gf128,
    pub hash: Gf128,
}

impl StringSeeds {
    pub fn random() -> Self {
        Self { weights: random_block(), hash: random_block() }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TapeReply {
    pub seeds: StringSeeds,
    pub challenge: Gf128,
}

/// All that the prover must fix while Δ is hidden, after its corrections.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Conclusion {
    pub responses: [Response; 2],
    pub answer: Answer,
}
