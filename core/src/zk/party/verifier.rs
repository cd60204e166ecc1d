//! The verifier.

use std::convert::Infallible;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::stream::Stream;
use super::{Elements, Fetch, Later, MASKS, Party, already_made};
use crate::zk::field::Gf128;
use crate::zk::tagging::{Keys, Lengths};
use crate::zk::wires::Wires;
use crate::zk::{Channel, Check, Error, Phase, Result};

/// Nothing is established until [`Verifier::finish`] succeeds.
#[must_use]
pub struct Verifier<'a> {
    stream: Stream<'a, dyn Keys>,
    /// 1/Δ.
    y: Zeroizing<Gf128>,
}

impl<'a> Verifier<'a> {
    pub fn start(channel: &'a mut dyn Channel, source: Box<dyn Keys>, lengths: Lengths) -> Result<Self> {
        let stream = Stream::start(channel, source, lengths, 0, Keys::advance)?;
        let y = Zeroizing::new(stream.source.delta().inverse());
        Ok(Self { stream, y })
    }

    /// Succeeds only if every assertion held.
    pub fn finish(mut self) -> Result<()> {
        let masks = self.commit_elements(MASKS)?;
        let at_y = |higher: Gf128, coefficient: Gf128| (higher + coefficient) * *self.y;
        let mask = (0..MASKS).rev().map(|lane| Gf128::new(masks.value(lane))).fold(Gf128::ZERO, at_y);
        self.stream.finish(|source, channel, sums| {
            if source.finish(channel)?.into_iter().rev().fold(Gf128::ZERO, at_y) == sums[0] + mask {
                Ok(())
            } else {
                Err(Error::CheckFailed("constraint check"))
            }
        })
    }
}

impl Party for Verifier<'_> {
    fn commit_bits(&mut self, lanes: usize) -> Result<Wires> {
        Wires::of_keys(lanes, *self.y, |keys| self.stream.take(keys, &Keys::advance))
    }

    fn commit_bits_for_later(&mut self, lanes: usize) -> Result<Fetch> {
        let Some((keys, places)) = self.stream.share(lanes) else {
            return self.commit_bits(lanes).map(already_made);
        };
        let y = self.y.clone();
        Ok(Box::new(move || {
            let Ok(wires) = Wires::of_keys(lanes, *y, |own| {
                own.copy_from_slice(&keys[places.clone()]);
                Ok::<_, Infallible>(())
            });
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

    fn supply(&mut self, _: &dyn Fn() -> Elements) -> Result<()> {
        Ok(())
    }

    fn commit_elements(&mut self, lanes: usize) -> Result<Wires> {
        Wires::of_keys(lanes, *self.y, |keys| self.stream.take_elements(keys, &Keys::advance))
    }

    fn enter(&mut self, phase: Phase) {
        self.stream.enter(phase);
    }
}
