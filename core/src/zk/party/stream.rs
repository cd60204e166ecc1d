//! What the prover and the verifier do alike: take tags in order, and sum assertions under random weights.

use std::ops::Range;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::total::Total;
use super::{Later, WRONG_SIZE};
use crate::zk::field::{self, Gf128};
use crate::zk::tagging::{Answer, Lengths, Tags};
use crate::zk::vole::buffer::Buffer;
use crate::zk::wires::{Pool, Wires};
use crate::zk::{Channel, Phase, Result};

/// Moves a source on to its next stretch.
pub trait Advance<T: ?Sized>: Fn(&mut T, &mut dyn Channel) -> Result<()> {}

impl<T: ?Sized, F: Fn(&mut T, &mut dyn Channel) -> Result<()>> Advance<T> for F {}

pub struct Stream<'a, T: ?Sized> {
    channel: &'a mut dyn Channel,
    pub source: Box<T>,
    /// Of the current string, then of the one that is still to come.
    lengths: [u64; 2],
    /// In the current string.
    pub position: u64,
    /// In the current stretch.
    offset: usize,
    phase: Phase,
    /// It is wiped while the total's helper wipes its own.
    _pool: Pool,
    total: Total,
}

impl<'a, T: Tags + ?Sized> Stream<'a, T> {
    /// Assertions are summed from their coefficients of Y^`first_power` up.
    pub fn start(
        channel: &'a mut dyn Channel,
        mut source: Box<T>,
        lengths: Lengths,
        first_power: usize,
        advance: impl Advance<T>,
    ) -> Result<Self> {
        // No assertion may come before the first seed.
        advance(&mut source, channel)?;
        Ok(Self {
            total: Total::new(first_power, source.stretch().weight_seed),
            channel,
            source,
            lengths: [lengths.tape, lengths.supplement],
            position: 0,
            offset: 0,
            phase: Phase::Constraints,
            _pool: Pool::open(),
        })
    }

    pub fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.channel.enter(phase);
    }

    /// Writes the tags of the next bits.
    pub fn take(&mut self, mut tags: &mut [Gf128], advance: &impl Advance<T>) -> Result<()> {
        self.position += tags.len() as u64;
        if self.position > self.lengths[0] {
            return Err(WRONG_SIZE);
        }
        loop {
            let ready = &self.source.stretch().tags[self.offset..];
            let piece;
            (piece, tags) = tags.split_at_mut(tags.len().min(ready.len()));
            piece.copy_from_slice(&ready[..piece.len()]);
            self.offset += piece.len();
            if tags.is_empty() {
                return Ok(());
            }
            advance(&mut self.source, self.channel)?;
            self.channel.enter(self.phase);
            self.offset = 0;
            self.total.reseed(self.source.stretch().weight_seed);
        }
    }

    /// Moves past the next bits and says where their tags lie, if they are all in a stretch that can be shared.
    pub fn share(&mut self, count: usize) -> Option<(Arc<Buffer>, Range<usize>)> {
        let (places, position) = (self.offset..self.offset + count, self.position + count as u64);
        let fits = places.end <= self.source.stretch().tags.len() && position <= self.lengths[0];
        let tags = self.source.shared_stretch().filter(|_| fits)?;
        (self.offset, self.position) = (places.end, position);
        Some((tags, places))
    }

    /// Writes the tags of the next elements, each of which is 128 bits.
    pub fn take_elements(&mut self, tags: &mut [Gf128], advance: &impl Advance<T>) -> Result<()> {
        let mut bits = Zeroizing::new([Gf128::ZERO; 128]);
        tags.iter_mut()
            .try_for_each(|tag| self.take(&mut *bits, advance).map(|()| *tag = field::pack(&*bits)))
    }

    pub fn assert(&mut self, wires: &Wires) {
        self.total.add(wires);
    }

    pub fn assert_later(&mut self, later: Later) {
        self.total.add_later(later, self.phase, |phase| self.channel.enter(phase));
        self.channel.enter(self.phase);
    }

    /// Ends the tape.
    pub fn challenge(&mut self) -> Result<Gf128> {
        let [tape, supplement] = self.lengths;
        if self.position != tape || supplement == 0 {
            return Err(WRONG_SIZE);
        }
        (self.lengths, self.position) = ([supplement, 0], 0);
        Ok(self.source.challenge())
    }

    /// The supplement's length, once the tape has ended.
    pub fn supplement_bits(&self) -> Result<u64> {
        if let [supplement, 0] = self.lengths { Ok(supplement) } else { Err(WRONG_SIZE) }
    }

    /// Hands the sum of all assertions to `conclude`, with what it needs to end the run.
    pub fn finish(
        mut self,
        conclude: impl FnOnce(Box<T>, &mut dyn Channel, &mut Answer) -> Result<()>,
    ) -> Result<()> {
        if self.position != self.supplement_bits()? {
            return Err(WRONG_SIZE);
        }
        let mut sums = self.total.finish(|phase| self.channel.enter(phase));
        self.channel.enter(self.phase);
        conclude(self.source, self.channel, &mut sums)
    }
}
