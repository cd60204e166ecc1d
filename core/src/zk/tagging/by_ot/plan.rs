//! How a run is cut into batches, segments and stretches. All of it follows from the public lengths.
//!
//! Each string starts at the start of a forest.

use std::ops::Range;

use crate::zk::tagging::Lengths;
use crate::zk::vole::batch::{FOREST, base_length};
use crate::zk::vole::lpn::NOISE_WEIGHT;

/// Forests handed out at a time. They stay in the second-level cache.
pub const STRETCH: usize = 4;
/// The first forests of every batch but the last, which make the next one's base.
pub const RESERVED: usize = base_length(NOISE_WEIGHT).div_ceil(FOREST);
/// Little enough that sending overlaps growing, and enough that a batch's messages fit the channel's queue.
const FORESTS_PER_MESSAGE: usize = 256;

/// One Ferret iteration. It may stop early: a prefix of an LPN instance is no easier than the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    pub number: u64,
    pub forests: usize,
    /// The forests that later batches must hand out.
    remaining: u64,
}

impl Batch {
    pub fn first(lengths: Lengths) -> Self {
        Self::new(0, lengths.tape.div_ceil(FOREST as u64) + lengths.supplement.div_ceil(FOREST as u64))
    }

    fn new(number: u64, needed: u64) -> Self {
        const MOST: u64 = NOISE_WEIGHT as u64;
        if needed <= MOST {
            return Self { number, forests: needed as usize, remaining: 0 };
        }
        // Of two batches the first is the shorter, because nothing hides the wait for a run's first check.
        let released = (needed - MOST).max(needed / 3).min(MOST - RESERVED as u64);
        Self { number, forests: RESERVED + released as usize, remaining: needed - released }
    }

    fn next(self) -> Option<Self> {
        (self.remaining > 0).then(|| Self::new(self.number + 1, self.remaining))
    }

    fn released(self) -> Range<usize> {
        (if self.remaining > 0 { RESERVED } else { 0 })..self.forests
    }

    /// From this batch on, bounds on how many are held at once, and on the forests of each.
    pub fn most_at_once(self) -> (usize, usize) {
        if self.remaining > 0 { (2, NOISE_WEIGHT) } else { (1, self.forests) }
    }

    /// The forests of each message of corrections.
    pub fn messages(self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.forests).step_by(FORESTS_PER_MESSAGE);
        starts.map(move |start| start..self.forests.min(start + FORESTS_PER_MESSAGE))
    }
}

/// The part of one string that one batch covers. It has one commitment and one weight seed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub batch: Batch,
    pub forests: Range<usize>,
    /// Its place in its string.
    pub bits: Range<u64>,
    in_tape: bool,
    lengths: Lengths,
}

impl Segment {
    pub fn first(lengths: Lengths) -> Self {
        let batch = Batch::first(lengths);
        Self::new(lengths, true, 0, batch, batch.released().start)
    }

    fn new(lengths: Lengths, in_tape: bool, position: u64, batch: Batch, forest: usize) -> Self {
        let length = if in_tape { lengths.tape } else { lengths.supplement };
        let bits = (length - position).min(((batch.forests - forest) * FOREST) as u64);
        let forests = forest..forest + (bits as usize).div_ceil(FOREST);
        Self { batch, forests, bits: position..position + bits, in_tape, lengths }
    }

    pub fn next(&self) -> Option<Self> {
        let (batch, forest) = if self.ends_batch() {
            self.batch.next().map(|batch| (batch, batch.released().start))?
        } else {
            (self.batch, self.forests.end)
        };
        let (in_tape, position) = if self.ends_tape() { (false, 0) } else { (self.in_tape, self.bits.end) };
        Some(Self::new(self.lengths, in_tape, position, batch, forest))
    }

    pub fn length(&self) -> usize {
        (self.bits.end - self.bits.start) as usize
    }

    /// How many elements answer its commitment: the weight seed, and at the tape's end the circuit's challenge.
    pub fn challenges(&self) -> usize {
        1 + usize::from(self.ends_tape())
    }

    fn ends_tape(&self) -> bool {
        self.in_tape && self.bits.end == self.lengths.tape
    }

    pub fn ends_batch(&self) -> bool {
        self.forests.end == self.batch.forests
    }

    /// The batch whose check is exchanged during this segment. Where a batch has two segments, the longer has the job.
    pub fn prepares(&self) -> Option<Batch> {
        let middle = self.batch.released().start.midpoint(self.batch.forests);
        self.batch.next().filter(|_| self.forests.contains(&middle))
    }

    /// The forests of the stretch that starts at `forest`, and how many of their tags the string needs.
    pub fn stretch(&self, forest: usize) -> (Range<usize>, usize) {
        let forests = forest..self.forests.end.min(forest + STRETCH);
        let tags = (forests.len() * FOREST).min(self.length() - (forest - self.forests.start) * FOREST);
        (forests, tags)
    }

    /// Whether `stretch` is the one that lies so many `quarters` of the way through the segment.
    pub fn is_at(&self, quarters: usize, stretch: &Range<usize>) -> bool {
        stretch.contains(&(self.forests.start + self.forests.len() * quarters / 4))
    }

    /// The bits that are committed once this segment is, and the run's total.
    pub fn progress(&self) -> (u64, u64) {
        let Lengths { tape, supplement } = self.lengths;
        (self.bits.end.saturating_add(if self.in_tape { 0 } else { tape }), tape.saturating_add(supplement))
    }
}
