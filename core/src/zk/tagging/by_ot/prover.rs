//! The prover's turns.

use bytemuck::{cast_slice, cast_slice_mut};
use zeroize::Zeroizing;

use super::SPENT;
use super::plan::{STRETCH, Segment};
use super::punctured::PuncturedTrees;
use crate::zk::field::Gf128;
use crate::zk::tagging::{Answer, Lengths, Macs, Stretch, Tags};
use crate::zk::vole::batch::FOREST;
use crate::zk::vole::buffer::{Authenticated, Buffer};
use crate::zk::vole::coin::Seed;
use crate::zk::{Channel, Phase, Result, Tape};

pub struct Prover {
    seed: Seed,
    segment: Segment,
    /// Where the next stretch starts.
    forest: usize,
    /// The segment's batch, or nothing after a failure.
    trees: Option<PuncturedTrees>,
    next_trees: Option<PuncturedTrees>,
    macs: Buffer,
    length: usize,
    /// The weight seed and the circuit's challenge.
    challenges: [Gf128; 2],
}

impl Prover {
    pub fn start(
        channel: &mut dyn Channel,
        lengths: Lengths,
        base: Authenticated,
        seed: Seed,
    ) -> Result<Self> {
        let segment = Segment::first(lengths);
        let mut trees = PuncturedTrees::new(segment.batch, &seed, base);
        trees.request_check(channel)?;
        Ok(Self {
            seed,
            forest: segment.forests.start,
            trees: Some(trees),
            next_trees: None,
            segment,
            macs: Buffer::zeroed(STRETCH * FOREST),
            length: 0,
            challenges: Default::default(),
        })
    }

    fn open_segment(
        &mut self,
        channel: &mut dyn Channel,
        trees: &mut PuncturedTrees,
        string: &Tape,
    ) -> Result<()> {
        let segment = &self.segment;
        // Every other segment was committed during the one before.
        if segment.bits.start == 0 {
            commit(channel, trees, segment, string)?;
        }
        if let Some(batch) = segment.prepares() {
            self.next_trees = Some(PuncturedTrees::new(batch, &self.seed, trees.next_base()));
        }
        let challenges = cast_slice_mut(&mut self.challenges[..segment.challenges()]);
        challenges.copy_from_slice(&channel.receive_exact(challenges.len(), "challenge")?);
        let (done, total) = segment.progress();
        channel.progress(done, total);
        Ok(())
    }
}

/// Sends each of the segment's bits plus its random bit.
fn commit(
    channel: &mut dyn Channel,
    trees: &mut PuncturedTrees,
    segment: &Segment,
    string: &Tape,
) -> Result<()> {
    let mut words = Zeroizing::new(vec![0; segment.forests.len() * FOREST / 64]);
    trees.bits(segment.forests.clone(), &mut words);
    trees.await_response(channel)?;
    channel.enter(Phase::Commitment);
    for (word, position) in words.iter_mut().zip(segment.bits.clone().step_by(64)) {
        *word =
            (*word ^ string.window(position)) & u64::MAX >> (position + 64).saturating_sub(segment.bits.end);
    }
    channel.send(cast_slice(&words)[..segment.length().div_ceil(8)].to_vec())?;
    channel.enter(Phase::Vole);
    Ok(())
}

impl Tags for Prover {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { tags: &self.macs[..self.length], weight_seed: self.challenges[0].into() }
    }

    fn challenge(&self) -> Gf128 {
        self.challenges[1]
    }
}

impl Macs for Prover {
    fn advance(&mut self, channel: &mut dyn Channel, string: &Tape) -> Result<()> {
        channel.enter(Phase::Vole);
        let mut trees = self.trees.take().ok_or(SPENT)?;
        if self.forest == self.segment.forests.end {
            let next = self.segment.next().ok_or(SPENT)?;
            if self.segment.ends_batch() {
                trees.check()?;
                trees = self.next_trees.take().ok_or(SPENT)?;
            }
            (self.forest, self.segment) = (next.forests.start, next);
        }
        if self.forest == self.segment.forests.start {
            self.open_segment(channel, &mut trees, string)?;
        }
        let segment = &self.segment;
        let (forests, length) = segment.stretch(self.forest);
        if let Some(next_trees) = &mut self.next_trees {
            if segment.is_at(1, &forests) && segment.prepares().is_some() {
                next_trees.request_check(channel)?;
            }
            if segment.is_at(3, &forests) {
                match segment.next().filter(|next| next.bits.start > 0) {
                    Some(next) => commit(channel, next_trees, &next, string)?,
                    None => next_trees.await_response(channel)?,
                }
            }
        }
        (self.forest, self.length) = (forests.end, length);
        trees.expand(forests, &mut self.macs);
        self.trees = Some(trees);
        Ok(())
    }

    fn finish(self: Box<Self>, channel: &mut dyn Channel, answer: &Answer) -> Result<()> {
        self.trees.ok_or(SPENT)?.check()?;
        channel.send(cast_slice(answer).to_vec())
    }
}
