//! Where VOLE correlations come from. Tests put an ideal source in the real one's place.

use crate::v1::vole::{ProverVole, VerifierVole};
use crate::zk::field::Gf128;
use crate::zk::{Channel, Result};

/// Batches of key = mac + bit·Δ, each a multiple of 128 long.
pub trait Correlations {
    fn refill(&mut self, channel: &mut dyn Channel) -> Result<()>;

    /// The current batch's MACs or keys.
    fn tags(&self) -> &[Gf128];
}

pub trait ProverCorrelations: Correlations {
    fn bits(&self) -> &[u64];
}

impl Correlations for ProverVole {
    fn refill(&mut self, channel: &mut dyn Channel) -> Result<()> {
        ProverVole::refill(self, channel)
    }

    #[inline]
    fn tags(&self) -> &[Gf128] {
        self.macs()
    }
}

impl ProverCorrelations for ProverVole {
    fn bits(&self) -> &[u64] {
        ProverVole::bits(self)
    }
}

impl Correlations for VerifierVole {
    fn refill(&mut self, channel: &mut dyn Channel) -> Result<()> {
        VerifierVole::refill(self, channel)
    }

    #[inline]
    fn tags(&self) -> &[Gf128] {
        self.keys()
    }
}
