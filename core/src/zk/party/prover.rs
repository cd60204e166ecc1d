//! The prover. No branch, address or error here depends on the tape's bits.

use std::borrow::Cow;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::stream::{Advance, Stream};
use super::{Elements, Fetch, Later, MASKS, Party, WRONG_SIZE, already_made};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Lengths, Macs};
use crate::zk::wires::Wires;
use crate::zk::{Channel, Check, Phase, Result, Tape};

/// Replays a tape. It never looks at whether an assertion holds.
pub struct Prover<'a> {
    stream: Stream<'a, dyn Macs>,
    /// The tape, and then the supplement.
    string: Cow<'a, Tape>,
}

fn through(string: &Tape) -> impl Advance<dyn Macs> {
    move |source: &mut (dyn Macs + 'static), channel: &mut dyn Channel| source.advance(channel, string)
}

impl<'a> Prover<'a> {
    pub fn start(
        channel: &'a mut dyn Channel,
        source: Box<dyn Macs>,
        lengths: Lengths,
        tape: &'a Tape,
    ) -> Result<Self> {
        if tape.len() != lengths.tape {
            return Err(WRONG_SIZE);
        }
        let stream = Stream::start(channel, source, lengths, 1, through(tape))?;
        Ok(Self { stream, string: Cow::Borrowed(tape) })
    }

    /// Adds Y^j·mask_j for each j from 1, which leaves the verifier nothing to learn from the sum, and sends it.
    pub fn finish(mut self) -> Result<()> {
        let mut masks = self.commit_elements(MASKS)?;
        self.stream.finish(|source, channel, sums| {
            for lane in 0..MASKS {
                sums[lane] += Gf128::new(masks.value(lane));
                sums[lane + 1] += masks.macs_mut()[lane];
            }
            source.finish(channel, sums)
        })
    }
}

impl Party for Prover<'_> {
    fn commit_bits(&mut self, lanes: usize) -> Result<Wires> {
        let start = self.stream.position;
        let mut wires = Wires::known_bits(lanes, true, |lane| self.string.window(start + lane as u64));
        self.stream.take(wires.macs_mut(), &through(&self.string))?;
        Ok(wires)
    }

    fn commit_bits_for_later(&mut self, lanes: usize) -> Result<Fetch> {
        let start = self.stream.position;
        let Some((macs, places)) = self.stream.share(lanes) else {
            return self.commit_bits(lanes).map(already_made);
        };
        let words = (0..lanes as u64).step_by(64).map(|lane| self.string.window(start + lane));
        let words = Zeroizing::new(words.collect::<Vec<u64>>());
        Ok(Box::new(move || {
            let mut wires = Wires::known_bits(lanes, true, |lane| words[lane / 64]);
            wires.macs_mut().copy_from_slice(&macs[places.clone()]);
            Arc::new(wires)
        }))
    }

    fn assert_zero(&mut self, _: Check, wires: &Wires) {
        self.stream.assert(wires);
    }

    fn assert_zero_later(&mut self, later: Later) {
        self.stream.assert_later(later);
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.stream.challenge()
    }

    fn supply(&mut self, elements: &dyn Fn() -> Elements) -> Result<()> {
        let mut supplement = Tape::default();
        elements().iter().for_each(|element| supplement.push(element.to_u128(), 128));
        (0..MASKS).for_each(|_| supplement.push(rand::random(), 128));
        self.string = Cow::Owned(supplement);
        if self.string.len() == self.stream.supplement_bits()? { Ok(()) } else { Err(WRONG_SIZE) }
    }

    fn commit_elements(&mut self, lanes: usize) -> Result<Wires> {
        let starts = (self.stream.position..).step_by(128).take(lanes);
        let values = Elements::new(starts.map(|start| Gf128::new(self.string.wide_window(start))).collect());
        let mut wires = Wires::known_elements(&values, true);
        self.stream.take_elements(wires.macs_mut(), &through(&self.string))?;
        Ok(wires)
    }

    fn enter(&mut self, phase: Phase) {
        self.stream.enter(phase);
    }
}
