//! Commits a phase's bits in segments, one for each VOLE batch that it touches.
//!
//! The prover sends a segment before the circuit reaches it, and the verifier answers with the χ that
//! weights all constraints until the next one. So every value is fixed before its constraint's weight.

use std::ops::Range;

use zeroize::Zeroizing;

use super::Tag;
use super::batch::Batch;
use super::correlations::Correlations;
use crate::v1::backend::{Counter, MAX_DEGREE, Stage, WRONG_SIZE};
use crate::zk::field::Gf128;
use crate::zk::{Channel, MAX_MESSAGE_BYTES, Phase, Result};

const MESSAGE_BITS: usize = 8 * MAX_MESSAGE_BYTES;

/// A run of bits that is committed at once. It starts at a multiple of 128 in the batch and in the phase.
pub(super) struct Segment {
    pub in_batch: usize,
    pub in_phase: u64,
    pub bits: usize,
}

impl Segment {
    /// The bits of the segment that each of its messages carries.
    pub fn messages(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.bits).step_by(MESSAGE_BITS).map(|start| start..self.bits.min(start + MESSAGE_BITS))
    }
}

/// What the two parties do differently.
pub(super) trait Party {
    type Vole: Correlations;

    fn vole(&mut self) -> &mut Self::Vole;

    /// Commits `segment`, then fills `challenges` with the verifier's answer.
    fn exchange(
        &mut self,
        channel: &mut dyn Channel,
        segment: &Segment,
        challenges: &mut [Gf128],
    ) -> Result<()>;

    /// The tags of at most 64 committed bits, from `offset` in `segment` on.
    fn committed(&self, segment: &Segment, offset: usize, tags: &mut [Tag]);

    /// The tags of 128 correlations as they are, with their random bits.
    fn random(&self, in_batch: usize, tags: &mut [Tag; 128]);
}

pub(super) struct Stream<'a, P> {
    pub channel: &'a mut dyn Channel,
    pub party: P,
    pub batch: Box<Batch>,
    counts: Counter,
    stage: Stage,
    phase: Phase,
    /// The number of bits that the current phase commits.
    phase_bits: u64,
    segment: Segment,
    /// How much of the segment the circuit has used.
    offset: usize,
    /// The correlations of the current batch that no segment has claimed.
    unclaimed: Range<usize>,
    claimed_in_all: u64,
    challenge: Gf128,
}

impl<'a, P: Party> Stream<'a, P> {
    pub fn start(channel: &'a mut dyn Channel, party: P, counts: &Counter) -> Result<Self> {
        let mut stream = Self {
            channel,
            party,
            batch: Batch::new(),
            counts: counts.clone(),
            stage: Stage::Taped,
            phase: Phase::Constraints,
            phase_bits: counts.taped_bits(),
            segment: Segment { in_batch: 0, in_phase: 0, bits: 0 },
            offset: 0,
            unclaimed: 0..0,
            claimed_in_all: 0,
            challenge: Gf128::ZERO,
        };
        // Even with an empty tape, so that no constraint comes before the first χ.
        stream.next_segment()?;
        Ok(stream)
    }

    pub fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.channel.enter(phase);
    }

    #[inline]
    pub fn commit(&mut self, stage: Stage, tags: &mut [Tag]) -> Result<()> {
        self.stage.require(stage)?;
        if tags.len() > 64 || tags.len() > self.segment.bits - self.offset {
            return self.commit_in_pieces(tags);
        }
        self.party.committed(&self.segment, self.offset, tags);
        self.offset += tags.len();
        Ok(())
    }

    #[inline(never)]
    fn commit_in_pieces(&mut self, mut tags: &mut [Tag]) -> Result<()> {
        while !tags.is_empty() {
            if self.phase_is_used_up() {
                return Err(WRONG_SIZE);
            }
            if self.offset == self.segment.bits {
                self.next_segment()?;
            }
            let (piece, rest) = tags.split_at_mut(tags.len().min(64).min(self.segment.bits - self.offset));
            self.party.committed(&self.segment, self.offset, piece);
            self.offset += piece.len();
            tags = rest;
        }
        Ok(())
    }

    fn phase_is_used_up(&self) -> bool {
        self.segment.in_phase + self.offset as u64 == self.phase_bits
    }

    /// Claims up to `wanted` correlations of one batch, and skips to the next multiple of 128.
    fn claim(&mut self, wanted: u64) -> Result<Range<usize>> {
        if self.unclaimed.is_empty() {
            self.channel.enter(Phase::Vole);
            self.party.vole().refill(self.channel)?;
            self.unclaimed = 0..self.party.vole().tags().len();
            if self.unclaimed.is_empty() || !self.unclaimed.end.is_multiple_of(128) {
                return Err(WRONG_SIZE);
            }
        }
        let (start, count) = (self.unclaimed.start, wanted.min(self.unclaimed.len() as u64) as usize);
        self.unclaimed.start += count.next_multiple_of(128);
        self.claimed_in_all += count.next_multiple_of(128) as u64;
        Ok(start..start + count)
    }

    fn next_segment(&mut self) -> Result<()> {
        let in_phase = self.segment.in_phase + self.segment.bits as u64;
        let claimed = self.claim(self.phase_bits - in_phase)?;
        let segment = Segment { in_batch: claimed.start, in_phase, bits: claimed.len() };
        // The circuit's challenge travels with the last χ of the tape, which saves a round trip.
        let ends_tape = self.stage == Stage::Taped && in_phase + segment.bits as u64 == self.phase_bits;
        let mut challenges = [Gf128::ZERO; 2];

        self.channel.enter(Phase::Commitment);
        self.party.exchange(self.channel, &segment, &mut challenges[..1 + usize::from(ends_tape)])?;
        self.batch.restart(challenges[0]);
        if ends_tape {
            self.challenge = challenges[1];
        }
        (self.segment, self.offset) = (segment, 0);
        self.channel.progress(self.claimed_in_all, self.counts.total_bits());
        self.channel.enter(self.phase);
        Ok(())
    }

    pub fn challenge(&mut self) -> Result<Gf128> {
        if !self.phase_is_used_up() {
            return Err(WRONG_SIZE);
        }
        self.stage.advance(Stage::Taped, Stage::Challenged)?;
        Ok(self.challenge)
    }

    /// Begins the phase after the challenge; returns its length in bits.
    pub fn begin_supplied(&mut self) -> Result<u64> {
        self.stage.advance(Stage::Challenged, Stage::Supplied)?;
        self.phase_bits = self.counts.supplied_bits();
        (self.segment, self.offset) = (Segment { in_batch: 0, in_phase: 0, bits: 0 }, 0);
        Ok(self.phase_bits)
    }

    /// Ends the circuit and hands `each` the tags of the random elements that mask the final message.
    pub fn masks(&mut self, mut each: impl FnMut(&mut [Gf128; MAX_DEGREE], usize, &[Tag])) -> Result<()> {
        if !self.phase_is_used_up() || (self.stage != Stage::Supplied && self.counts.supplied_bits() > 0) {
            return Err(WRONG_SIZE);
        }
        let mut tags = Zeroizing::new([Tag::default(); 128]);
        for slot in 0..MAX_DEGREE - 1 {
            let claimed = self.claim(128)?;
            self.party.random(claimed.start, &mut tags);
            each(self.batch.settle(), slot, &*tags);
        }
        self.channel.progress(self.claimed_in_all, self.counts.total_bits());
        self.channel.enter(Phase::Constraints);
        Ok(())
    }
}
