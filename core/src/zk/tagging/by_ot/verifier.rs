//! The verifier's turns.

use std::array::from_fn;

use bytemuck::{cast_slice, must_cast, pod_read_unaligned};
use bytes::Bytes;
use zeroize::Zeroizing;

use super::SPENT;
use super::full::FullTrees;
use super::plan::{STRETCH, Segment};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Answer, Keys, Lengths, Stretch, Tags};
use crate::zk::vole::batch::FOREST;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::coin::Seed;
use crate::zk::vole::prg::random_block;
use crate::zk::vole::row::{LANES, Row};
use crate::zk::vole::simd::vectorised;
use crate::zk::{Channel, Error, Phase, Result};

const COMMITMENT: &str = "witness commitment";

pub struct Verifier {
    seed: Seed,
    delta: Zeroizing<Gf128>,
    /// What a row of keys gains for each value of its four bits of the commitment, which is no secret.
    offsets: Zeroizing<[[Gf128; LANES]; 1 << LANES]>,
    segment: Segment,
    commitment: Bytes,
    /// Where the next stretch starts.
    forest: usize,
    /// The segment's batch, or nothing after a failure.
    trees: Option<FullTrees>,
    next_trees: Option<FullTrees>,
    keys: Buffer,
    length: usize,
    /// The weight seed and the circuit's challenge.
    challenges: [Gf128; 2],
}

impl Verifier {
    pub fn start(
        channel: &mut dyn Channel,
        lengths: Lengths,
        delta: Gf128,
        base: Buffer,
        seed: Seed,
    ) -> Result<Self> {
        let segment = Segment::first(lengths);
        let trees = FullTrees::new(segment.batch, &seed, delta, base);
        trees.send_corrections(channel)?;
        trees.answer_request(channel)?;
        let offset = |bits: usize| from_fn(|lane| if bits >> lane & 1 == 1 { delta } else { Gf128::ZERO });
        Ok(Self {
            seed,
            delta: Zeroizing::new(delta),
            offsets: Zeroizing::new(from_fn(offset)),
            commitment: Bytes::new(),
            forest: segment.forests.start,
            trees: Some(trees),
            next_trees: None,
            segment,
            keys: Buffer::zeroed(STRETCH * FOREST),
            length: 0,
            challenges: Default::default(),
        })
    }

    fn open_segment(&mut self, channel: &mut dyn Channel, trees: &mut FullTrees) -> Result<()> {
        let (segment, length) = (&self.segment, self.segment.length());
        channel.enter(Phase::Commitment);
        self.commitment = channel.receive_exact(length.div_ceil(8), COMMITMENT)?;
        if self.commitment.get(length / 8).is_some_and(|last| last >> (length % 8) != 0) {
            return Err(Error::Malformed(COMMITMENT));
        }
        let challenges = &mut self.challenges[..segment.challenges()];
        challenges.fill_with(random_block);
        channel.send(cast_slice(challenges).to_vec())?;
        let (done, total) = segment.progress();
        channel.progress(done, total);

        channel.enter(Phase::Vole);
        if let Some(batch) = segment.prepares() {
            let next_trees = FullTrees::new(batch, &self.seed, *self.delta, trees.next_base());
            self.next_trees.insert(next_trees).send_corrections(channel)?;
        }
        Ok(())
    }

    /// Turns the stretch's keys of random bits into keys of the string's bits.
    fn apply_commitment(&mut self) {
        let commitment = &self.commitment[(self.forest - self.segment.forests.start) * FOREST / 8..];
        let (rows, offsets) = (self.keys.rows_mut().as_chunks_mut().0, &self.offsets);
        vectorised(
            #[inline(always)]
            || {
                for ([low, high], &byte) in rows.iter_mut().zip(commitment) {
                    *low ^= must_cast::<_, Row>(offsets[usize::from(byte & 15)]);
                    *high ^= must_cast::<_, Row>(offsets[usize::from(byte >> 4)]);
                }
            },
        );
    }
}

impl Tags for Verifier {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { tags: &self.keys[..self.length], weight_seed: self.challenges[0].into() }
    }

    fn challenge(&self) -> Gf128 {
        self.challenges[1]
    }
}

impl Keys for Verifier {
    fn delta(&self) -> Gf128 {
        *self.delta
    }

    fn advance(&mut self, channel: &mut dyn Channel) -> Result<()> {
        channel.enter(Phase::Vole);
        let mut trees = self.trees.take().ok_or(SPENT)?;
        if self.forest == self.segment.forests.end {
            if self.segment.ends_batch() {
                trees = self.next_trees.take().ok_or(SPENT)?;
            }
            self.segment = self.segment.next().ok_or(SPENT)?;
            self.forest = self.segment.forests.start;
        }
        if self.forest == self.segment.forests.start {
            self.open_segment(channel, &mut trees)?;
        }
        let (forests, length) = self.segment.stretch(self.forest);
        if self.segment.is_at(2, &forests) && self.segment.prepares().is_some() {
            self.next_trees.as_ref().ok_or(SPENT)?.answer_request(channel)?;
        }
        trees.expand(forests.clone(), &mut self.keys);
        self.apply_commitment();
        (self.forest, self.length, self.trees) = (forests.end, length, Some(trees));
        Ok(())
    }

    /// The verifier's only checks on the keys were those of the setup.
    fn finish(self: Box<Self>, channel: &mut dyn Channel) -> Result<Answer> {
        self.trees.as_ref().ok_or(SPENT)?;
        Ok(pod_read_unaligned(&channel.receive_exact(size_of::<Answer>(), "constraint polynomial")?))
    }
}
