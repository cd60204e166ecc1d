//! A channel between two threads that records each message, may alter it, and cannot hang.
//!
//! Sending never fails, and receiving fails in one way once no message can arrive. So what each party does
//! depends on the messages alone, not on how the threads are scheduled.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};

use bytes::Bytes;
use crepe_core::limits::Limits;
use crepe_core::protocol::{PreparedProof, Verified, VerifyError, prove, verify_in};
use crepe_core::statement::Statement;
use crepe_core::zk::{self, Channel, MAX_MESSAGE_BYTES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Prover,
    Verifier,
}

/// What the peer gets in place of the message that a party sends as its n-th.
pub type Tamper<'a> = &'a mut (dyn FnMut(Party, usize, Vec<u8>) -> Vec<Vec<u8>> + Send);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Sent(usize),
    Awaited,
}

/// What one party did.
#[derive(Default)]
pub struct Log {
    /// Before any alteration.
    pub sent: Vec<Vec<u8>>,
    /// The party's own name for each message that it waited for.
    pub awaited: Vec<&'static str>,
    pub events: Vec<Event>,
}

pub struct Run {
    pub proved: zk::Result<()>,
    pub verified: Result<Verified, VerifyError>,
    logs: [Log; 2],
}

impl Run {
    pub fn log(&self, party: Party) -> &Log {
        &self.logs[party as usize]
    }

    /// What the receiver calls each of `sender`'s messages.
    pub fn names(&self, sender: Party) -> &[&'static str] {
        &self.logs[1 - sender as usize].awaited
    }
}

struct State<'a> {
    inboxes: [VecDeque<Vec<u8>>; 2],
    waiting: [bool; 2],
    gone: [bool; 2],
    tamper: Tamper<'a>,
}

struct End<'a, 'b> {
    party: Party,
    state: &'a Mutex<State<'b>>,
    changed: &'a Condvar,
    log: Log,
}

impl End<'_, '_> {
    fn next(&mut self, name: &'static str) -> zk::Result<Bytes> {
        self.log.awaited.push(name);
        self.log.events.push(Event::Awaited);
        let (me, peer) = (self.party as usize, 1 - self.party as usize);
        let mut state = self.state.lock().unwrap();
        loop {
            if let Some(message) = state.inboxes[me].pop_front() {
                return Ok(message.into());
            }
            if state.gone[peer] || state.waiting[peer] && state.inboxes[peer].is_empty() {
                return Err(zk::Error::Transport("no message will come".into()));
            }
            state.waiting[me] = true;
            state = self.changed.wait(state).unwrap();
            state.waiting[me] = false;
        }
    }
}

impl Channel for End<'_, '_> {
    fn send(&mut self, message: Vec<u8>) -> zk::Result<()> {
        assert!(message.len() <= MAX_MESSAGE_BYTES);
        let mut state = self.state.lock().unwrap();
        let delivered = (state.tamper)(self.party, self.log.sent.len(), message.clone());
        state.inboxes[1 - self.party as usize].extend(delivered);
        self.log.events.push(Event::Sent(message.len()));
        self.log.sent.push(message);
        self.changed.notify_all();
        Ok(())
    }

    fn receive(&mut self) -> zk::Result<Bytes> {
        self.next("hello")
    }

    fn receive_exact(&mut self, length: usize, name: &'static str) -> zk::Result<Bytes> {
        Some(self.next(name)?).filter(|message| message.len() == length).ok_or(zk::Error::Malformed(name))
    }
}

/// Also on a panic, so that the other party ends and the test reports it.
impl Drop for End<'_, '_> {
    fn drop(&mut self) {
        self.state.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).gone[self.party as usize] = true;
        self.changed.notify_all();
    }
}

pub fn run_tampered(proof: &PreparedProof, statement: &Statement, tamper: Tamper) -> Run {
    let state =
        Mutex::new(State { inboxes: Default::default(), waiting: [false; 2], gone: [false; 2], tamper });
    let changed = Condvar::new();
    let end = |party| End { party, state: &state, changed: &changed, log: Log::default() };
    std::thread::scope(|scope| {
        let prover = scope.spawn(|| {
            let mut end = end(Party::Prover);
            (prove(&mut end, proof), std::mem::take(&mut end.log))
        });
        let (verified, verifier_log) = {
            let mut end = end(Party::Verifier);
            (
                verify_in(proof.version(), &mut end, statement, &Limits::default()),
                std::mem::take(&mut end.log),
            )
        };
        let (proved, prover_log) = prover.join().unwrap();
        Run { proved, verified, logs: [prover_log, verifier_log] }
    })
}

pub fn run(proof: &PreparedProof) -> Run {
    run_tampered(proof, proof.statement(), &mut |_, _, message| vec![message])
}
