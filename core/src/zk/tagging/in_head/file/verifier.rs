//! The second reading of a file's body, which turns its corrections into keys.

use std::collections::VecDeque;

use super::{Survey, TREES, Transcript, WINDOW_BITS};
use crate::zk::field::Gf128;
use crate::zk::tagging::in_head::OUT_OF_TURN;
use crate::zk::tagging::in_head::keys::unchecked_keys;
use crate::zk::tagging::in_head::segment::{Window, correction_bytes};
use crate::zk::tagging::in_head::trees::Commitment;
use crate::zk::tagging::{Answer, Keys, Stretch, Tags};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::hash::require_equal;
use crate::zk::{Channel, Phase, Result};

/// What comes before each string's corrections: the trees' commitment, and the tape's two counters and hash.
const BEFORE: [usize; 2] = [size_of::<Commitment>(), 2 * size_of::<u64>() + Gf128::BYTES];

pub struct Verifier {
    survey: Survey,
    transcript: Transcript,
    /// Those that have not been read, each with the number of its string.
    windows: VecDeque<(usize, Window)>,
    hashers: [[ColumnHasher; 1]; 2],
    /// How many strings have passed their checks.
    passed: usize,
    /// The stretch is the first `length` of these keys, of the numbered string.
    number: usize,
    keys: Buffer,
    length: usize,
    done: u64,
}

impl Verifier {
    pub(super) fn new(survey: Survey) -> Self {
        let windows = survey.strings.iter().enumerate().flat_map(|(number, string)| {
            string.segment.windows(WINDOW_BITS).map(move |window| (number, window))
        });
        Self {
            transcript: survey.start.clone(),
            windows: windows.collect(),
            hashers: survey.strings.each_ref().map(|string| [string.segment.hasher(string.hash_seed)]),
            passed: 0,
            number: 0,
            keys: Buffer::default(),
            length: 0,
            done: 0,
            survey,
        }
    }
}

impl Tags for Verifier {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { tags: &self.keys[..self.length], weight_seed: self.survey.strings[self.number].weight_seed }
    }

    fn challenge(&self) -> Gf128 {
        self.survey.challenge
    }
}

impl Keys for Verifier {
    fn delta(&self) -> Gf128 {
        self.survey.delta
    }

    fn advance(&mut self, channel: &mut dyn Channel) -> Result<()> {
        channel.enter(Phase::Vole);
        (self.keys, self.length) = (Buffer::default(), 0);
        let (number, window) = self.windows.pop_front().ok_or(OUT_OF_TURN)?;
        let Survey { strings, seeds, delta, .. } = &self.survey;
        if window.start == 0 {
            self.transcript.read(channel, BEFORE[number])?;
        }
        let read = |chunk| self.transcript.read(channel, correction_bytes(TREES, &chunk));
        let corrections = window.chunks().map(read).collect::<Result<Vec<_>>>()?;
        let [keys] = unchecked_keys(seeds, *delta, [(window, &corrections)], &mut self.hashers[number]);
        if window.is_last() {
            // Whoever serves the file could otherwise pick the corrections after Δ.
            require_equal(
                &self.transcript.digest(),
                &strings[number].digest,
                "check that the file stayed the same",
            )?;
            strings[number].response.check(&mut self.hashers[number][0], *delta)?;
            self.passed += 1;
        }
        (self.number, self.keys, self.length) = (number, keys, window.bits());
        self.done += window.bits() as u64;
        channel.progress(self.done, strings.iter().map(|string| string.segment.bits as u64).sum());
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut dyn Channel) -> Result<Answer> {
        if self.passed == self.survey.strings.len() { Ok(self.survey.answer) } else { Err(OUT_OF_TURN) }
    }
}
