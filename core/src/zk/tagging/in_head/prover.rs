//! The prover's messages, in order. Whatever needs no reply is done before waiting for one.

use std::sync::Arc;

use super::macs::{Columns, Padded, Pads};
use super::messages::{Conclusion, DeltaOpening, StringSeeds, TapeReply, receive, send};
use super::segment::{Response, Segment};
use super::trees::{Seeds, Trees};
use super::{OUT_OF_TURN, TREES, report_progress, segments};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Answer, Lengths, Macs, Stretch, Tags};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::hash::{Digest, require_equal};
use crate::zk::{Channel, Phase, Result, Tape};

pub struct Prover {
    segments: [Segment; 2],
    trees: Trees,
    stage: Stage,
    /// The stretch is the first `length` of these.
    macs: Arc<Buffer>,
    length: usize,
    weight_seed: Gf128,
    challenge: Gf128,
}

/// What has been committed.
enum Stage {
    Nothing(Seeds),
    Tape { delta_commitment: Digest, response: Response, supplement: Columns, pads: Vec<Pads> },
    Both { delta_commitment: Digest, responses: [Response; 2] },
    Failed,
}

impl Prover {
    pub fn new(channel: &mut dyn Channel, lengths: Lengths) -> Self {
        channel.enter(Phase::Vole);
        let (trees, seeds) = Trees::grow(TREES);
        Self {
            segments: segments(lengths),
            trees,
            stage: Stage::Nothing(seeds),
            macs: Arc::default(),
            length: 0,
            weight_seed: Gf128::ZERO,
            challenge: Gf128::ZERO,
        }
    }

    fn commit_tape(&mut self, channel: &mut dyn Channel, seeds: Seeds, tape: &Tape) -> Result<Stage> {
        let [segment, next] = self.segments;
        let tape = Padded::new(segment, tape);
        let mut delta_commitment = Digest::default();
        let columns = Columns::expand(&seeds, segment.whole(), |pads| {
            if pads.chunk.start == 0 {
                // A verifier that could pick Δ after seeing anything of ours could make the run convince others.
                delta_commitment = receive(channel, "commitment to Δ")?;
                send(channel, &self.trees.commitment)?;
            }
            self.send_corrections(channel, 0, pads, &tape)
        })?;

        let mut pads = Vec::new();
        let supplement = Columns::expand(&seeds, next.whole(), |made| {
            pads.push(made);
            Ok(())
        })?;
        drop(seeds);

        let reply: TapeReply = receive(channel, "reply to the tape")?;
        self.challenge = reply.challenge;
        let response = self.hand_out(segment, columns, &tape, reply.seeds);
        Ok(Stage::Tape { delta_commitment, response, supplement, pads })
    }

    fn commit_supplement(
        &mut self,
        channel: &mut dyn Channel,
        columns: Columns,
        pads: Vec<Pads>,
        supplement: &Tape,
    ) -> Result<Response> {
        let segment = self.segments[1];
        let supplement = Padded::new(segment, supplement);
        pads.into_iter().try_for_each(|pads| self.send_corrections(channel, 1, pads, &supplement))?;
        self.macs = Arc::default();
        let seeds = receive(channel, "reply to the supplement")?;
        Ok(self.hand_out(segment, columns, &supplement, seeds))
    }

    fn send_corrections(
        &self,
        channel: &mut dyn Channel,
        number: usize,
        pads: Pads,
        string: &Padded,
    ) -> Result<()> {
        channel.enter(Phase::Commitment);
        let chunk = pads.chunk.clone();
        channel.send(pads.into_corrections(string))?;
        report_progress(channel, self.segments, number, &chunk);
        channel.enter(Phase::Vole);
        Ok(())
    }

    fn hand_out(
        &mut self,
        segment: Segment,
        columns: Columns,
        string: &Padded,
        seeds: StringSeeds,
    ) -> Response {
        let mut hasher = segment.hasher(seeds.hash);
        let macs = columns.into_macs(&mut hasher);
        (self.macs, self.length, self.weight_seed) = (Arc::new(macs), segment.bits, seeds.weights);
        Response::new(string.hash(&mut hasher), &hasher)
    }
}

impl Tags for Prover {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { tags: &self.macs[..self.length], weight_seed: self.weight_seed.into() }
    }

    fn shared_stretch(&self) -> Option<Arc<Buffer>> {
        Some(self.macs.clone())
    }

    fn challenge(&self) -> Gf128 {
        self.challenge
    }
}

impl Macs for Prover {
    fn advance(&mut self, channel: &mut dyn Channel, string: &Tape) -> Result<()> {
        channel.enter(Phase::Vole);
        self.length = 0;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Failed) {
            Stage::Nothing(seeds) => self.commit_tape(channel, seeds, string)?,
            Stage::Tape { delta_commitment, response, supplement, pads } => {
                let responses = [response, self.commit_supplement(channel, supplement, pads, string)?];
                Stage::Both { delta_commitment, responses }
            }
            Stage::Both { .. } | Stage::Failed => return Err(OUT_OF_TURN),
        };
        Ok(())
    }

    fn finish(self: Box<Self>, channel: &mut dyn Channel, answer: &Answer) -> Result<()> {
        let Stage::Both { delta_commitment, responses } = self.stage else { return Err(OUT_OF_TURN) };
        channel.enter(Phase::Vole);
        send(channel, &Conclusion { responses, answer: *answer })?;
        drop(self.macs);
        let opening: DeltaOpening = receive(channel, "opening of Δ")?;
        require_equal(&opening.commitment(), &delta_commitment, "opening check of Δ")?;
        channel.send(self.trees.open(opening.delta))
    }
}
