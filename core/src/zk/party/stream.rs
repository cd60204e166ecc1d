//! What the prover and the verifier do alike: take tags in order, and sum assertions under random weights.

use zeroize::Zeroizing;

use super::WRONG_SIZE;
use crate::zk::field::{self, Gf128};
use crate::zk::tagging::{Lengths, Tags};
use crate::zk::vole::prg::Cipher;
use crate::zk::wires::{Pool, Wires};
use crate::zk::{Channel, Phase, Result};

/// Moves a source on to its next stretch.
pub trait Advance<T: ?Sized>: Fn(&mut T, &mut dyn Channel) -> Result<()> {}

impl<T: ?Sized, F: Fn(&mut T, &mut dyn Channel) -> Result<()>> Advance<T> for F {}

pub struct Stream<'a, T: ?Sized> {
    pub channel: &'a mut dyn Channel,
    pub source: Box<T>,
    /// Of the current string, then of the one that is still to come.
    lengths: [u64; 2],
    /// In the current string.
    pub position: u64,
    /// In the current stretch.
    offset: usize,
    weights: Weights,
    phase: Phase,
    _pool: Pool,
}

/// Each lane of each assertion has its own weight, from a seed that was drawn after its inputs were committed.
struct Weights {
    seed: Gf128,
    cipher: Cipher,
    drawn: usize,
}

impl Weights {
    fn new(seed: Gf128, drawn: usize) -> Self {
        Self { seed, cipher: Cipher::new(seed), drawn }
    }
}

impl<'a, T: Tags + ?Sized> Stream<'a, T> {
    pub fn start(
        channel: &'a mut dyn Channel,
        mut source: Box<T>,
        lengths: Lengths,
        advance: impl Advance<T>,
    ) -> Result<Self> {
        // No assertion may come before the first seed.
        advance(&mut source, channel)?;
        Ok(Self {
            weights: Weights::new(source.stretch().weight_seed, 0),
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
            let seed = self.source.stretch().weight_seed;
            if seed != self.weights.seed {
                self.weights = Weights::new(seed, self.weights.drawn);
            }
        }
    }

    /// Writes the tags of the next elements, each of which is 128 bits.
    pub fn take_elements(&mut self, tags: &mut [Gf128], advance: &impl Advance<T>) -> Result<()> {
        let mut bits = Zeroizing::new([Gf128::ZERO; 128]);
        tags.iter_mut()
            .try_for_each(|tag| self.take(&mut *bits, advance).map(|()| *tag = field::pack(&*bits)))
    }

    /// Adds the weighted sum of the lanes' coefficients, from that of Y^`first` up.
    pub fn weigh(&mut self, wires: &Wires, first: usize, sums: &mut [Gf128]) {
        wires.weigh_into(first, sums, |weights| self.weights.cipher.fill(0, self.weights.drawn, weights));
        self.weights.drawn += wires.lanes();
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

    pub fn require_end(&self) -> Result<()> {
        if self.position == self.supplement_bits()? { Ok(()) } else { Err(WRONG_SIZE) }
    }
}
