//! Runs the prover and then the verifier, on tags that a trusted dealer makes from a seed.

use std::cell::RefCell;
use std::rc::Rc;

use super::cheat::{Cheat, Rewrite};
use super::{Circuit, in_the_clear};
use crate::zk::field::Gf128;
use crate::zk::party::{Prover, Verifier};
use crate::zk::tagging::{Answer, Keys, Lengths, Macs, Stretch, Tags};
use crate::zk::vole::prg::Cipher;
use crate::zk::{Channel, Check, Error, MemoryChannel, Result, Tape};

/// The dealer's streams. The first two are the strings' MACs.
const WEIGHT_SEEDS: usize = 2;
const SECRETS: usize = 3;

/// What the prover gave the dealer.
#[derive(Clone, Default)]
pub struct Transcript {
    strings: [Tape; 2],
    pub answer: Answer,
}

/// The settings of one run. A test changes those that it cares about.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub seed: u128,
    pub stretch_bits: u64,
    /// So many stretches of a string share a weight seed. With none, a careless verifier has one seed for the run.
    pub stretches_per_seed: Option<u64>,
    /// A check that both parties leave out.
    pub skipped: Option<Check>,
    /// What the prover does to the elements that it supplies.
    pub rewrite: Option<Rewrite<'a>>,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self { seed: 1, stretch_bits: 300, stretches_per_seed: Some(3), skipped: None, rewrite: None }
    }
}

impl Run<'_> {
    fn dealer(&self, lengths: Lengths, transcript: Rc<RefCell<Transcript>>) -> Box<Dealer> {
        Box::new(Dealer {
            cipher: self.cipher(),
            stretch_bits: self.stretch_bits,
            stretches_per_seed: self.stretches_per_seed,
            lengths: [lengths.tape, lengths.supplement],
            transcript,
            string: 0,
            end: 0,
            segment: 0,
            tags: Vec::new(),
        })
    }

    fn cipher(&self) -> Cipher {
        Cipher::new(Gf128::new(self.seed))
    }

    /// For a prover who knows it too early.
    pub fn challenge(&self) -> Gf128 {
        self.cipher().block(SECRETS, 1)
    }

    pub fn first_weight_seed(&self) -> Gf128 {
        self.cipher().block(WEIGHT_SEEDS, 0)
    }

    pub fn prove(&self, circuit: Circuit, lengths: Lengths, tape: &Tape) -> Result<Transcript> {
        let (mut channel, transcript) = (MemoryChannel::pair().0, Rc::default());
        let mut prover =
            Prover::start(&mut channel, self.dealer(lengths, Rc::clone(&transcript)), lengths, tape)?;
        circuit(&mut Cheat::new(&mut prover).skipping(self.skipped).rewriting(self.rewrite))?;
        prover.finish()?;
        Ok(transcript.take())
    }

    pub fn verify(&self, circuit: Circuit, lengths: Lengths, transcript: Transcript) -> Result<()> {
        let (mut channel, keys) = (MemoryChannel::pair().0, self.dealer(lengths, Rc::new(transcript.into())));
        let mut verifier = Verifier::start(&mut channel, keys, lengths)?;
        circuit(&mut Cheat::new(&mut verifier).skipping(self.skipped))?;
        verifier.finish()
    }

    /// The verifier's verdict. The prover must run to the end whatever the tape holds.
    pub fn accepts(&self, circuit: Circuit, tape: &Tape) -> bool {
        let lengths = in_the_clear(circuit, tape).cost.lengths();
        match self.verify(circuit, lengths, self.prove(circuit, lengths, tape).unwrap()) {
            Ok(()) => true,
            Err(Error::CheckFailed("constraint check")) => false,
            Err(other) => panic!("the run broke off: {other}"),
        }
    }
}

struct Dealer {
    cipher: Cipher,
    stretch_bits: u64,
    stretches_per_seed: Option<u64>,
    lengths: [u64; 2],
    transcript: Rc<RefCell<Transcript>>,
    string: usize,
    /// Of the stretch, in its string.
    end: u64,
    segment: usize,
    tags: Vec<Gf128>,
}

impl Dealer {
    /// Makes the next stretch's MACs, and returns where it starts.
    fn next_macs(&mut self) -> u64 {
        if self.end == self.lengths[self.string] {
            assert_eq!(self.string, 0, "no stretch follows the last");
            (self.string, self.end) = (1, 0);
        }
        let start = self.end;
        self.end = self.lengths[self.string].min(start + self.stretch_bits);
        let starts_segment = |stretches| start.is_multiple_of(stretches * self.stretch_bits);
        self.segment +=
            usize::from(!self.tags.is_empty() && self.stretches_per_seed.is_some_and(starts_segment));
        self.tags.resize((self.end - start) as usize, Gf128::ZERO);
        self.cipher.fill(self.string, start as usize, &mut self.tags);
        start
    }

    fn require_end(&self) {
        assert_eq!((self.string, self.end), (1, self.lengths[1]), "both strings are committed");
    }
}

impl Tags for Dealer {
    fn stretch(&self) -> Stretch<'_> {
        Stretch { tags: &self.tags, weight_seed: self.cipher.block(WEIGHT_SEEDS, self.segment).into() }
    }

    fn challenge(&self) -> Gf128 {
        assert_eq!((self.string, self.end), (0, self.lengths[0]), "the stretch is the tape's last");
        self.cipher.block(SECRETS, 1)
    }
}

impl Macs for Dealer {
    fn advance(&mut self, _: &mut dyn Channel, string: &Tape) -> Result<()> {
        if self.next_macs() == 0 {
            self.transcript.borrow_mut().strings[self.string] = string.clone();
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut dyn Channel, answer: &Answer) -> Result<()> {
        self.require_end();
        self.transcript.borrow_mut().answer = *answer;
        Ok(())
    }
}

impl Keys for Dealer {
    fn delta(&self) -> Gf128 {
        self.cipher.block(SECRETS, 0)
    }

    fn advance(&mut self, _: &mut dyn Channel) -> Result<()> {
        let (start, delta) = (self.next_macs(), self.delta());
        let string = &self.transcript.borrow().strings[self.string];
        for (position, tag) in (start..).zip(&mut self.tags) {
            *tag += delta & Gf128::new(string.window(position).into()).low_bit_mask();
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut dyn Channel) -> Result<Answer> {
        self.require_end();
        Ok(self.transcript.borrow().answer)
    }
}
