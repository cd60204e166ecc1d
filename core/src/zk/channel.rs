//! The protocol's only contact with the outside: whole messages, in order.

use std::sync::mpsc::{Receiver, Sender, channel};

use bytes::Bytes;

use super::{Error, Result};

/// No protocol message is longer; longer data is streamed in several.
pub const MAX_MESSAGE_BYTES: usize = 1 << 20;

/// The kind of work that a party is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// The first oblivious transfers, which use public-key cryptography.
    BaseOt,
    /// Making the random correlations with which bits are committed.
    Vole,
    /// Committing the witness.
    Commitment,
    /// Checking that a hidden side hashes to its commitment.
    Hashing,
    /// Checking the accesses to the proof's tables.
    Memory,
    /// Checking everything else.
    Constraints,
}

/// A reliable, ordered, blocking pipe to the other party.
pub trait Channel {
    /// Sends one whole message.
    fn send(&mut self, message: Vec<u8>) -> Result<()>;

    /// Waits for the next whole message.
    fn receive(&mut self) -> Result<Bytes>;

    /// Receives the message called `name`, which must be exactly `length` bytes long.
    fn receive_exact(&mut self, length: usize, name: &'static str) -> Result<Bytes> {
        let message = self.receive()?;
        if message.len() == length { Ok(message) } else { Err(Error::Malformed(name)) }
    }

    /// Notes that the work from here on belongs to `phase`.
    fn enter(&mut self, _phase: Phase) {}

    /// Notes that `done` of the run's `total` bits are committed. Both follow from public sizes.
    fn progress(&mut self, _done: u64, _total: u64) {}
}

/// One end of a channel between two threads.
#[derive(Debug)]
pub struct MemoryChannel {
    outgoing: Sender<Vec<u8>>,
    incoming: Receiver<Vec<u8>>,
}

impl MemoryChannel {
    /// Two ends that are joined to each other.
    pub fn pair() -> (Self, Self) {
        let (to_second, from_first) = channel();
        let (to_first, from_second) = channel();
        (
            Self { outgoing: to_second, incoming: from_second },
            Self { outgoing: to_first, incoming: from_first },
        )
    }
}

fn hung_up<E>(_: E) -> Error {
    Error::Transport("the peer hung up".into())
}

impl Channel for MemoryChannel {
    fn send(&mut self, message: Vec<u8>) -> Result<()> {
        self.outgoing.send(message).map_err(hung_up)
    }

    fn receive(&mut self) -> Result<Bytes> {
        self.incoming.recv().map(Bytes::from).map_err(hung_up)
    }
}
