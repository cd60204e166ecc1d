//! Each layer runs on an ideal version of the one below it. The protocols' own tests share the helpers here.

mod base_ot;
mod coin;
mod columns;
mod frozen;
mod kernels;
mod pprf;
mod softspoken;

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;

use bytes::Bytes;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::row::bit_mask;
use crate::zk::field::Gf128;
use crate::zk::{Channel, Error, MAX_MESSAGE_BYTES, Result};

/// Messages in flight each way. Parties that both send more without reading would hang.
const WINDOW: usize = 8;

/// One end of a bounded channel that records what it sends and may alter it.
pub struct Wire<'a> {
    outgoing: SyncSender<(usize, Vec<u8>)>,
    incoming: Receiver<(usize, Vec<u8>)>,
    /// The longest chain of messages, each sent after the one before arrived, that has reached this end.
    pub flights: usize,
    pub sent_lengths: Vec<usize>,
    received: usize,
    /// For each message sent, how many had been received by then.
    pub sent_after: Vec<usize>,
    alteration: Option<(usize, Alteration<'a>)>,
}

type Alteration<'a> = Box<dyn FnOnce(&mut Vec<u8>) + Send + 'a>;

impl<'a> Wire<'a> {
    /// Alters the message with this number among those that this end sends.
    pub fn altering(&mut self, number: usize, alter: impl FnOnce(&mut Vec<u8>) + Send + 'a) -> &mut Self {
        self.alteration = Some((number, Box::new(alter)));
        self
    }
}

impl Channel for Wire<'_> {
    fn send(&mut self, mut message: Vec<u8>) -> Result<()> {
        assert!(message.len() <= MAX_MESSAGE_BYTES);
        if let Some((_, alter)) = self.alteration.take_if(|(number, _)| *number == self.sent_lengths.len()) {
            alter(&mut message);
        }
        self.sent_lengths.push(message.len());
        self.sent_after.push(self.received);
        self.outgoing.send((self.flights + 1, message)).map_err(|_| Error::Transport("closed".into()))
    }

    fn receive(&mut self) -> Result<Bytes> {
        let (flights, message) = self.incoming.recv().map_err(|_| Error::Transport("closed".into()))?;
        self.flights = self.flights.max(flights);
        self.received += 1;
        Ok(message.into())
    }
}

/// Runs two parties against each other. A party that returns hangs up.
pub fn run<'a, P: Send, V: Send>(
    prover: impl FnOnce(&mut Wire<'a>) -> P + Send,
    verifier: impl FnOnce(&mut Wire<'a>) -> V + Send,
) -> (P, V) {
    run_within(WINDOW, prover, verifier)
}

/// The same, with at most `window` messages in flight each way.
pub fn run_within<'a, P: Send, V: Send>(
    window: usize,
    prover: impl FnOnce(&mut Wire<'a>) -> P + Send,
    verifier: impl FnOnce(&mut Wire<'a>) -> V + Send,
) -> (P, V) {
    let wire = |outgoing, incoming| Wire {
        outgoing,
        incoming,
        flights: 0,
        sent_lengths: vec![],
        received: 0,
        sent_after: vec![],
        alteration: None,
    };
    let ((to_verifier, from_prover), (to_prover, from_verifier)) =
        (sync_channel(window), sync_channel(window));
    thread::scope(|scope| {
        let prover = scope.spawn(move || prover(&mut wire(to_verifier, from_verifier)));
        let verifier = scope.spawn(move || verifier(&mut wire(to_prover, from_prover)));
        (prover.join().unwrap(), verifier.join().unwrap())
    })
}

pub fn blocks(seed: u64) -> impl FnMut() -> Gf128 {
    let mut rng = StdRng::seed_from_u64(seed);
    move || Gf128::new(rng.random())
}

pub fn bit(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

/// `value` with the three bits from `start` on replaced.
pub fn with_bits(value: Gf128, start: usize, bits: usize) -> Gf128 {
    Gf128::new(value.to_u128() & !(7 << start) | (bits as u128) << start)
}

pub fn correlated(bits: &[u64], macs: &[Gf128], keys: &[Gf128], delta: Gf128) -> bool {
    let offsets = [0, delta.to_u128()];
    let holds =
        |index: usize| (macs[index] + keys[index]).to_u128() == offsets[usize::from(bit(bits, index))];
    macs.len() == keys.len() && bits.len() * 64 == keys.len() && (0..keys.len()).all(holds)
}

/// Whether the ones are within six standard deviations of a half.
pub fn balanced(bits: &[u64]) -> bool {
    let ones: f64 = bits.iter().map(|word| f64::from(word.count_ones())).sum();
    let length = bits.len() as f64 * 64.0;
    (ones - length / 2.0).abs() < 3.0 * length.sqrt()
}

#[track_caller]
pub fn assert_caught<T>(result: Result<T>, check: &'static str) {
    assert_eq!(result.err(), Some(Error::CheckFailed(check)));
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Damage {
    Flip,
    Truncate,
    Extend,
}

impl Damage {
    pub fn apply(self, message: &mut Vec<u8>) {
        match self {
            Self::Flip => message[1] ^= 4,
            Self::Truncate => message.truncate(message.len() - 1),
            Self::Extend => message.push(0),
        }
    }
}
