//! The verifier's messages, in order. It has no seed before the last, so it hears the prover out first.

use std::sync::Arc;

use bytes::Bytes;
use zeroize::Zeroizing;

use super::keys::{Committed, checked_keys};
use super::messages::{Conclusion, DeltaOpening, StringSeeds, TapeReply, receive, send};
use super::segment::{Segment, correction_bytes};
use super::trees::{Commitment, opening_bytes};
use super::{OUT_OF_TURN, TREES, report_progress, segments};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Answer, Keys, Lengths, Stretch, Tags};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::columns::COLUMNS;
use crate::zk::vole::prg::random_block;
use crate::zk::{Channel, Phase, Result};

pub struct Verifier {
    segments: [Segment; 2],
    opening: Zeroizing<DeltaOpening>,
    /// Each is sent only after the corrections that must not depend on it.
    seeds: [StringSeeds; 2],
    challenge: Gf128,
    stage: Stage,
}

enum Stage {
    Waiting,
    /// The stretch is the numbered string.
    Checked(usize, Box<Checked>),
    Failed,
}

struct Checked {
    keys: [Arc<Buffer>; 2],
    answer: Answer,
}

impl Verifier {
    pub fn start(channel: &mut dyn Channel, lengths: Lengths, opening: DeltaOpening) -> Result<Self> {
        channel.enter(Phase::Vole);
        let opening = Zeroizing::new(opening);
        send(channel, &opening.commitment())?;
        let (seeds, challenge) = ([StringSeeds::random(), StringSeeds::random()], random_block());
        Ok(Self { segments: segments(lengths), opening, seeds, challenge, stage: Stage::Waiting })
    }

    fn hear_out(&self, channel: &mut dyn Channel) -> Result<Checked> {
        // The prover is busy, so this is a free moment to get the memory for the keys.
        channel.enter(Phase::Vole);
        self.segments.iter().for_each(|segment| Buffer::expect_public(segment.blocks() * COLUMNS));
        channel.enter(Phase::Commitment);
        let trees: Commitment = receive(channel, "commitment to the trees")?;
        let tape = self.receive_corrections(channel, 0)?;
        send(channel, &TapeReply { seeds: self.seeds[0], challenge: self.challenge })?;
        let supplement = self.receive_corrections(channel, 1)?;
        send(channel, &self.seeds[1])?;

        channel.enter(Phase::Vole);
        let Conclusion { responses, answer } = receive(channel, "answer")?;
        send(channel, &*self.opening)?;
        let opening = channel.receive_exact(opening_bytes(TREES), "opening of the trees")?;
        let seeds = trees.check(TREES, self.delta(), &opening)?;
        let strings = [(0, tape), (1, supplement)].map(|(number, corrections)| Committed {
            segment: self.segments[number],
            corrections,
            hash_seed: self.seeds[number].hash,
            response: responses[number],
        });
        Ok(Checked { keys: checked_keys(&seeds, self.delta(), &strings)?.map(Arc::new), answer })
    }

    fn receive_corrections(&self, channel: &mut dyn Channel, number: usize) -> Result<Vec<Bytes>> {
        let receive = |chunk| {
            let corrections = channel.receive_exact(correction_bytes(TREES, &chunk), "correction")?;
            report_progress(channel, self.segments, number, &chunk);
            Ok(corrections)
        };
        self.segments[number].whole().chunks().map(receive).collect()
    }
}

impl Tags for Verifier {
    fn stretch(&self) -> Stretch<'_> {
        let Stage::Checked(number, ref checked) = self.stage else {
            return Stretch { tags: &[], weight_seed: Gf128::ZERO.into() };
        };
        let tags = &checked.keys[number][..self.segments[number].bits];
        Stretch { tags, weight_seed: self.seeds[number].weights.into() }
    }

    fn shared_stretch(&self) -> Option<Arc<Buffer>> {
        let Stage::Checked(number, ref checked) = self.stage else { return None };
        Some(checked.keys[number].clone())
    }

    fn challenge(&self) -> Gf128 {
        self.challenge
    }
}

impl Keys for Verifier {
    fn delta(&self) -> Gf128 {
        self.opening.delta
    }

    fn advance(&mut self, channel: &mut dyn Channel) -> Result<()> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Failed) {
            Stage::Waiting => Stage::Checked(0, Box::new(self.hear_out(channel)?)),
            Stage::Checked(0, checked) => Stage::Checked(1, checked),
            Stage::Checked(..) | Stage::Failed => return Err(OUT_OF_TURN),
        };
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut dyn Channel) -> Result<Answer> {
        let Stage::Checked(1, checked) = self.stage else { return Err(OUT_OF_TURN) };
        Ok(checked.answer)
    }
}
