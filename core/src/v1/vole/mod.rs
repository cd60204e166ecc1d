//! Protocol 1's random correlations, a whole batch at a time.
//!
//! Beyond about a million correlations, SoftSpokenOT only makes the base that Ferret expands.

mod ferret;
mod plan;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use zeroize::Zeroizing;

use self::plan::Plan;
use crate::zk::field::Gf128;
use crate::zk::vole::buffer::{self, Authenticated, Buffer};
use crate::zk::vole::{base_ot, coin, pprf, prg, softspoken};
use crate::zk::{Channel, Error, Phase, Result};

/// What `refill` returns after the last batch, or after a failure.
const EXHAUSTED: Error = Error::CheckFailed("count of correlations");

/// Where the next batch comes from.
enum Supply<Direct, Ferret> {
    Direct(Direct),
    Ferret(Ferret),
    Exhausted,
}

impl<Direct, Ferret> Supply<Direct, Ferret> {
    /// Leaves `Exhausted` behind, so that a failure drops all state.
    fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Exhausted)
    }
}

/// The prover's side. Batch lengths are multiples of 128 that depend on `total` alone.
pub struct ProverVole {
    source: Supply<Authenticated, ferret::Prover>,
    output: Authenticated,
    batch: Range<usize>,
}

impl ProverVole {
    /// Sets up for at least `total` correlations. The batch is empty until the first `refill`.
    pub fn start(channel: &mut dyn Channel, total: u64) -> Result<Self> {
        let plan = Plan::new(total);
        channel.enter(Phase::BaseOt);
        let (pads, answer) = base_ot::send(channel)?;
        channel.enter(Phase::Vole);
        let leaves = pprf::send(channel, &pads)?;
        let coin = plan.schedule.map(|_| coin::commit(channel)).transpose()?;
        let columns = softspoken::send_columns(channel, &leaves, plan.extended)?;
        // The verifier's three replies are read only now, so that they share one round trip.
        answer.verify(channel)?;
        let coin = coin.map(|coin| coin.receive_share(channel)).transpose()?;
        let extended = columns.answer_challenge(channel)?;
        let source = match plan.schedule.zip(coin) {
            Some((schedule, coin)) => {
                Supply::Ferret(ferret::Prover::new(extended, coin.open(channel)?, schedule))
            }
            None => Supply::Direct(extended),
        };
        Ok(Self { source, output: Authenticated::zeroed(plan.expanded()), batch: 0..0 })
    }

    /// Replaces the batch with the next one, which has passed every check that this party makes.
    pub fn refill(&mut self, channel: &mut dyn Channel) -> Result<()> {
        channel.enter(Phase::Vole);
        self.batch = 0..0;
        let mut output = std::mem::take(&mut self.output);
        match self.source.take() {
            Supply::Direct(extended) => (self.batch, output) = (0..extended.macs.len(), extended),
            Supply::Ferret(mut ferret) => {
                self.batch = ferret.expand(channel, &mut output)?;
                self.source = Supply::Ferret(ferret);
            }
            Supply::Exhausted => return Err(EXHAUSTED),
        }
        self.output = output;
        Ok(())
    }

    /// The batch's bits, 64 to a word, least significant first.
    #[inline]
    pub fn bits(&self) -> &[u64] {
        &self.output.bits[self.batch.start / 64..self.batch.end / 64]
    }

    #[inline]
    pub fn macs(&self) -> &[Gf128] {
        &self.output.macs[self.batch.clone()]
    }
}

/// The verifier's side. Its batches match the prover's in length.
pub struct VerifierVole {
    delta: Zeroizing<Gf128>,
    source: Supply<Buffer, ferret::Verifier>,
    output: Buffer,
    batch: Range<usize>,
}

impl VerifierVole {
    /// Draws Δ and sets up for at least `total` correlations. The batch is empty until the first `refill`.
    pub fn start(channel: &mut dyn Channel, total: u64) -> Result<Self> {
        let plan = Plan::new(total);
        let delta = Zeroizing::new(prg::random_block());
        channel.enter(Phase::BaseOt);
        let pads = base_ot::receive(channel, pprf::choices(*delta))?;
        channel.enter(Phase::Vole);
        let leaves = pprf::receive(channel, &pads, *delta)?;
        let coin = plan.schedule.map(|_| coin::contribute(channel)).transpose()?;
        let extended = softspoken::receive(channel, &leaves, *delta, plan.extended)?;
        let source = match plan.schedule.zip(coin) {
            Some((schedule, coin)) => {
                Supply::Ferret(ferret::Verifier::new(extended, coin.receive_opening(channel)?, schedule))
            }
            None => Supply::Direct(extended),
        };
        Ok(Self { delta, source, output: Buffer::zeroed(plan.expanded()), batch: 0..0 })
    }

    /// Replaces the batch with the next one, which has passed every check that this party makes.
    pub fn refill(&mut self, channel: &mut dyn Channel) -> Result<()> {
        channel.enter(Phase::Vole);
        self.batch = 0..0;
        let mut output = std::mem::take(&mut self.output);
        match self.source.take() {
            Supply::Direct(extended) => (self.batch, output) = (0..extended.len(), extended),
            Supply::Ferret(mut ferret) => {
                self.batch = ferret.expand(channel, *self.delta, &mut output)?;
                self.source = Supply::Ferret(ferret);
            }
            Supply::Exhausted => return Err(EXHAUSTED),
        }
        self.output = output;
        Ok(())
    }

    #[inline]
    pub fn delta(&self) -> Gf128 {
        *self.delta
    }

    #[inline]
    pub fn keys(&self) -> &[Gf128] {
        &self.output[self.batch.clone()]
    }
}

/// The most memory that one party's correlations take at once, in bytes.
pub fn memory_bytes(total: u64) -> u64 {
    let plan = Plan::new(total);
    let correlations = plan.extended + plan.expanded();
    (correlations * size_of::<Gf128>() + correlations / 8 + 2 * buffer::HUGE_PAGE) as u64
}

impl fmt::Debug for ProverVole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProverVole").finish_non_exhaustive()
    }
}

impl fmt::Debug for VerifierVole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("VerifierVole").finish_non_exhaustive()
    }
}
