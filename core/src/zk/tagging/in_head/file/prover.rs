//! Writes a file's body, from front to back.

use std::collections::VecDeque;

use super::transcript::Challenges;
use super::{Conclusion, Round, TREES, Transcript, WINDOW_BITS, delta_from};
use crate::zk::field::Gf128;
use crate::zk::tagging::in_head::macs::{Columns, Padded};
use crate::zk::tagging::in_head::segment::{Response, Segment, Window};
use crate::zk::tagging::in_head::trees::{Seeds, Trees};
use crate::zk::tagging::in_head::{OUT_OF_TURN, segments};
use crate::zk::tagging::{Answer, Lengths, Macs, Stretch, Tags};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::{Channel, Phase, Result, Tape};

pub struct Prover {
    transcript: Transcript,
    segments: [Segment; 2],
    trees: Trees,
    seeds: Seeds,
    /// Those that have been written.
    strings: Vec<Written>,
    /// Of the last of them, those that have not been handed out.
    windows: VecDeque<Window>,
    /// The stretch is the first `length` of these.
    macs: Buffer,
    length: usize,
    /// The bits that have been written, and those that have been handed out.
    done: u64,
}

struct Written {
    hasher: ColumnHasher,
    hashed_bits: Gf128,
    /// The weight seed, and after the tape the circuit's challenge.
    drawn: Challenges,
}

impl Prover {
    /// `transcript` holds the header.
    pub fn start(channel: &mut dyn Channel, mut transcript: Transcript, lengths: Lengths) -> Result<Self> {
        channel.enter(Phase::Vole);
        let (trees, seeds) = Trees::grow(TREES);
        transcript.write_value(channel, &trees.commitment)?;
        let (strings, windows, macs) = Default::default();
        let segments = segments(lengths);
        Ok(Self { transcript, segments, trees, seeds, strings, windows, macs, length: 0, done: 0 })
    }

    /// Writes the next string and draws its challenges. Returns its columns if they fit one window.
    fn write_string(&mut self, channel: &mut dyn Channel, string: &Tape) -> Result<Option<Columns>> {
        let number = self.strings.len();
        let segment = *self.segments.get(number).ok_or(OUT_OF_TURN)?;
        let (string, mut kept) = (Padded::new(segment, string), None);
        for window in segment.windows(WINDOW_BITS) {
            let columns = Columns::expand(&self.seeds, window, |pads| {
                self.transcript.write(channel, pads.into_corrections(&string))
            })?;
            kept = (segment.bits <= WINDOW_BITS).then_some(columns);
            self.report_progress(channel, window);
        }
        let hash_seed = self.transcript.grind(channel, Round::Hash)?.seed;
        // The hash leaves a prover whose trees disagree with one string, before the circuit's challenges.
        let mut hasher = segment.hasher(hash_seed);
        let hashed_bits = string.hash(&mut hasher);
        self.transcript.write_value(channel, &hashed_bits)?;
        let drawn = self.transcript.grind(channel, Round::after_string(number, self.segments))?;
        self.strings.push(Written { hasher, hashed_bits, drawn });
        self.windows = segment.windows(WINDOW_BITS).collect();
        Ok(kept)
    }

    fn report_progress(&mut self, channel: &mut dyn Channel, window: Window) {
        self.done += window.bits() as u64;
        channel.progress(self.done / 2, (self.segments[0].bits + self.segments[1].bits) as u64);
    }
}

impl Tags for Prover {
    fn stretch(&self) -> Stretch<'_> {
        let weight_seed = self.strings.last().map(|string| string.drawn.seed).unwrap_or_default();
        Stretch { tags: &self.macs[..self.length], weight_seed }
    }

    fn challenge(&self) -> Gf128 {
        self.strings[0].drawn.element
    }
}

impl Macs for Prover {
    fn advance(&mut self, channel: &mut dyn Channel, string: &Tape) -> Result<()> {
        channel.enter(Phase::Vole);
        (self.macs, self.length) = (Buffer::default(), 0);
        let kept = if self.windows.is_empty() { self.write_string(channel, string)? } else { None };
        let (window, written) = self.windows.pop_front().zip(self.strings.last_mut()).ok_or(OUT_OF_TURN)?;
        let columns = kept.map_or_else(|| Columns::expand(&self.seeds, window, |_| Ok(())), Ok)?;
        (self.macs, self.length) = (columns.into_macs(&mut written.hasher), window.bits());
        self.report_progress(channel, window);
        // Nothing else is written for a long while, and this lets a reader who has left stop the work.
        channel.send(Vec::new())
    }

    fn finish(mut self: Box<Self>, channel: &mut dyn Channel, answer: &Answer) -> Result<()> {
        let ([tape, supplement], true) = (&self.strings[..], self.windows.is_empty()) else {
            return Err(OUT_OF_TURN);
        };
        channel.enter(Phase::Vole);
        let hashed_columns =
            [tape, supplement].map(|string| Response::new(string.hashed_bits, &string.hasher).hashed_columns);
        self.transcript.write_value(channel, &Conclusion { hashed_columns, answer: *answer })?;
        let delta = delta_from(self.transcript.grind(channel, Round::Delta)?.element);
        channel.send(self.trees.open(delta))
    }
}
