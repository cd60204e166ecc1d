//! The first reading of a file's body. It is only hashing, and no file that was merely damaged gets past it.

use super::verifier::Verifier;
use super::{Conclusion, Round, TREES, Transcript, delta_from};
use crate::zk::field::Gf128;
use crate::zk::tagging::in_head::segment::{Response, Segment, correction_bytes};
use crate::zk::tagging::in_head::segments;
use crate::zk::tagging::in_head::trees::{Commitment, Seeds, opening_bytes};
use crate::zk::tagging::{Answer, Keys, Lengths};
use crate::zk::vole::hash::Digest;
use crate::zk::vole::prg::WeightSeed;
use crate::zk::{Channel, Result};

/// All of a body but its corrections, with its work and its trees checked.
pub struct Survey {
    /// As it stood before the body.
    pub(super) start: Transcript,
    pub(super) strings: [Surveyed; 2],
    pub(super) challenge: Gf128,
    pub(super) answer: Answer,
    pub(super) delta: Gf128,
    pub(super) seeds: Seeds,
}

pub(super) struct Surveyed {
    pub segment: Segment,
    /// The transcript's, after the last correction.
    pub digest: Digest,
    pub hash_seed: WeightSeed,
    pub weight_seed: WeightSeed,
    pub response: Response,
}

impl Survey {
    /// `transcript` holds the header, and `lengths` have a [`length`](super::length).
    pub fn read(channel: &mut dyn Channel, mut transcript: Transcript, lengths: Lengths) -> Result<Self> {
        let (start, segments) = (transcript.clone(), segments(lengths));
        let trees: Commitment = transcript.read_value(channel)?;
        let mut read_string = |number: usize| -> Result<(Surveyed, Gf128)> {
            let segment = segments[number];
            for chunk in segment.whole().chunks() {
                transcript.read(channel, correction_bytes(TREES, &chunk))?;
            }
            let digest = transcript.digest();
            let hash_seed = transcript.check_work(channel, Round::Hash)?.seed;
            let hashed_bits = transcript.read_value(channel)?;
            let drawn = transcript.check_work(channel, Round::after_string(number, segments))?;
            let response = Response { hashed_bits, hashed_columns: Digest::default() };
            Ok((Surveyed { segment, digest, hash_seed, weight_seed: drawn.seed, response }, drawn.element))
        };
        let ((mut tape, challenge), (mut supplement, _)) = (read_string(0)?, read_string(1)?);
        let Conclusion { hashed_columns, answer } = transcript.read_value(channel)?;
        [tape.response.hashed_columns, supplement.response.hashed_columns] = hashed_columns;
        let delta = delta_from(transcript.check_work(channel, Round::Delta)?.element);
        let seeds = trees.check(TREES, delta, &transcript.read(channel, opening_bytes(TREES))?)?;
        Ok(Self { start, strings: [tape, supplement], challenge, answer, delta, seeds })
    }

    /// Their channel must be at the start of the body again.
    pub fn keys(self) -> Box<dyn Keys> {
        Box::new(Verifier::new(self))
    }
}
