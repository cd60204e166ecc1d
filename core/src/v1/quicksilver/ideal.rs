//! For tests: runs a circuit between two threads whose correlations come from a shared seed.

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::correlations::{Correlations, ProverCorrelations};
use super::{Prover, Verifier};
use crate::v1::backend::{Backend, Cheat, Check, Clear, Counter, Recorder, Tape};
use crate::zk::field::Gf128;
use crate::zk::{Channel, MemoryChannel, Result};

/// A circuit that can run on every back end.
pub(crate) trait Circuit: Sync {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()>;

    fn record(&self) -> Tape {
        let mut recorder = Recorder::new();
        self.run(&mut recorder).unwrap();
        recorder.into_tape()
    }

    fn count(&self) -> Counter {
        let mut counter = Counter::new();
        self.run(&mut counter).unwrap();
        counter
    }

    /// The checks that `tape` fails in the clear.
    fn failures(&self, tape: &Tape) -> Vec<Check> {
        let mut clear = Clear::new(tape, Gf128::new(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c834));
        self.run(&mut clear).unwrap();
        clear.failures().into_iter().collect()
    }
}

pub(crate) struct IdealVole {
    rng: SmallRng,
    /// Zero for the prover, whose tags are the MACs themselves.
    delta: Gf128,
    bits: Vec<u64>,
    tags: Vec<Gf128>,
}

impl Correlations for IdealVole {
    fn refill(&mut self, _: &mut dyn Channel) -> Result<()> {
        for (word, tags) in self.bits.iter_mut().zip(self.tags.chunks_mut(64)) {
            *word = self.rng.random();
            for (index, tag) in tags.iter_mut().enumerate() {
                let bit = Gf128::new((*word >> index).into()).low_bit_mask();
                *tag = Gf128::new(self.rng.random()) + (self.delta & bit);
            }
        }
        Ok(())
    }

    fn tags(&self) -> &[Gf128] {
        &self.tags
    }
}

impl ProverCorrelations for IdealVole {
    fn bits(&self) -> &[u64] {
        &self.bits
    }
}

/// The settings of one run. A test changes those that it cares about.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub seed: u64,
    /// The length of a VOLE batch, a multiple of 128.
    pub batch: usize,
    /// A check that both parties leave out.
    pub skipped: Option<Check>,
    /// Which element the prover alters after the challenge.
    pub altered_product: Option<usize>,
}

impl Default for Run {
    fn default() -> Self {
        Self { seed: 1, batch: 1 << 13, skipped: None, altered_product: None }
    }
}

impl Run {
    pub(super) fn vole(&self, is_verifier: bool) -> IdealVole {
        let mut rng = SmallRng::seed_from_u64(self.seed);
        let delta = Gf128::new(rng.random::<u128>() * u128::from(is_verifier));
        IdealVole { rng, delta, bits: vec![0; self.batch / 64], tags: vec![Gf128::ZERO; self.batch] }
    }

    pub fn prove(&self, channel: &mut dyn Channel, circuit: &impl Circuit, tape: &Tape) -> Result<()> {
        let mut prover = Prover::start_on(self.vole(false), channel, tape, &circuit.count())?;
        let mut cheat = Cheat::new(&mut prover).skipping(self.skipped);
        if let Some(product) = self.altered_product {
            cheat = cheat.altering_product(product);
        }
        circuit.run(&mut cheat)?;
        prover.finish()
    }

    pub fn verify(&self, channel: &mut dyn Channel, circuit: &impl Circuit) -> Result<()> {
        let vole = self.vole(true);
        let delta = vole.delta;
        let mut verifier = Verifier::start_on(vole, delta, channel, &circuit.count())?;
        circuit.run(&mut Cheat::new(&mut verifier).skipping(self.skipped))?;
        verifier.finish()
    }

    /// The verifier's verdict on `tape`. The prover must run to the end whatever the tape holds.
    pub fn verdict(&self, circuit: &impl Circuit, tape: &Tape) -> Result<()> {
        let (mut near, mut far) = MemoryChannel::pair();
        std::thread::scope(|scope| {
            let verifier = scope.spawn(move || self.verify(&mut far, circuit));
            let proved = self.prove(&mut near, circuit, tape);
            drop(near);
            assert_eq!(proved, Ok(()));
            verifier.join().unwrap()
        })
    }
}
