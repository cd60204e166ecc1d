//! The protocol's blocking [`Channel`] on a gRPC stream.
//!
//! The protocol's thread reads the stream itself, so HTTP/2's window is the only buffer for what comes in. A
//! short queue holds what goes out. Neither side can make the other hold more.

use std::sync::Arc;
use std::time::Instant;

use bytes::Bytes;
use crepe_core::zk::{self, Channel, MAX_MESSAGE_BYTES, Phase};
use crepe_proto::v1::{
    Failure, ProveRequest, ProveResponse, Reason, RunStats, prove_request, prove_response,
};
use tokio::runtime::Handle;
use tokio::time::timeout_at;
use tonic::{Status, Streaming};

use crate::Daemon;
use crate::meter::Meter;
use crate::outbox::Outbox;

/// The longest gRPC message that holds one protocol message.
pub const MAX_FRAME_BYTES: usize = MAX_MESSAGE_BYTES + 16;

/// How much of a peer's own words are repeated.
const MAX_QUOTE_CHARS: usize = 300;

/// What tells the prover's end of the stream from the verifier's.
pub trait End {
    type Incoming;
    type Outgoing;
    /// The party at the other end.
    const PEER: &'static str;
    /// Round trips that opening the stream took.
    const OPENING_ROUND_TRIPS: u32;

    fn wrap(data: Bytes) -> Self::Outgoing;
    fn unwrap(message: Self::Incoming) -> Option<Bytes>;
}

pub enum ProverEnd {}

impl End for ProverEnd {
    type Incoming = ProveRequest;
    type Outgoing = Result<ProveResponse, Status>;
    const PEER: &'static str = "verifier";
    const OPENING_ROUND_TRIPS: u32 = 0;

    fn wrap(data: Bytes) -> Self::Outgoing {
        Ok(ProveResponse { kind: Some(prove_response::Kind::Data(data)) })
    }

    fn unwrap(message: ProveRequest) -> Option<Bytes> {
        if let Some(prove_request::Kind::Data(data)) = message.kind { Some(data) } else { None }
    }
}

pub enum VerifierEnd {}

impl End for VerifierEnd {
    type Incoming = ProveResponse;
    type Outgoing = ProveRequest;
    const PEER: &'static str = "prover";
    const OPENING_ROUND_TRIPS: u32 = 1;

    fn wrap(data: Bytes) -> ProveRequest {
        ProveRequest { kind: Some(prove_request::Kind::Data(data)) }
    }

    fn unwrap(message: ProveResponse) -> Option<Bytes> {
        if let Some(prove_response::Kind::Data(data)) = message.kind { Some(data) } else { None }
    }
}

/// Restates an error from the other organisation's daemon. It chose both the reason and the words, so only
/// reasons that describe it are kept, and the words are cut short and stripped of control characters.
pub fn peer_failure(peer: &str, failure: impl Into<Failure>) -> Failure {
    let failure = failure.into();
    let reason = match failure.reason() {
        kept @ (Reason::Refused | Reason::Busy | Reason::TimedOut) => kept,
        _ => Reason::Unavailable,
    };
    let printable =
        |character: char| if character == ' ' || character.is_ascii_graphic() { character } else { '?' };
    let words: String = failure.message.chars().take(MAX_QUOTE_CHARS).map(printable).collect();
    Failure::new(reason, format!("{peer}: {words}"))
}

/// Ends a run that stalls, takes too long or outlasts its daemon.
pub struct Watchdog {
    daemon: Arc<Daemon>,
    opened: Instant,
}

impl Watchdog {
    /// Starts the run's clock.
    pub fn start(daemon: Arc<Daemon>) -> Self {
        Self { daemon, opened: Instant::now() }
    }

    /// Fails if the run must end.
    pub fn check(&self) -> Result<(), Failure> {
        if self.daemon.is_interrupted() {
            Err(Daemon::stopping())
        } else if self.opened.elapsed() >= self.daemon.timeouts.run() {
            Err(self.too_long())
        } else {
            Ok(())
        }
    }

    fn too_long(&self) -> Failure {
        timed_out("the run took too long", "run_seconds", self.daemon.timeouts.run_seconds)
    }

    /// Waits for `future` as long as the run may last.
    pub async fn within_run<T>(&self, future: impl Future<Output = T>) -> Result<T, Failure> {
        // A timeout alone would never fire on a peer that always has a message ready.
        self.check()?;
        let deadline = self.opened + self.daemon.timeouts.run();
        tokio::select! {
            biased;
            () = self.daemon.interrupted() => Err(Daemon::stopping()),
            result = timeout_at(deadline.into(), future) => result.map_err(|_| self.too_long()),
        }
    }

    /// The same, for something that `peer` must do.
    pub async fn within_stall<T>(&self, peer: &str, future: impl Future<Output = T>) -> Result<T, Failure> {
        let timeouts = &self.daemon.timeouts;
        (self.within_run(tokio::time::timeout(timeouts.stall(), future)).await?)
            .map_err(|_| timed_out(&format!("the {peer} stalled"), "stall_seconds", timeouts.stall_seconds))
    }
}

fn timed_out(what: &str, setting: &str, seconds: u32) -> Failure {
    Failure::new(Reason::TimedOut, format!("{what} ({setting} = {seconds})")).with_setting(setting)
}

/// One party's end of a run. Its methods block, so it belongs on a blocking thread.
pub struct StreamChannel<E: End> {
    incoming: Streaming<E::Incoming>,
    outgoing: Outbox<E::Outgoing>,
    runtime: Handle,
    watchdog: Watchdog,
    meter: Meter,
    on_progress: Box<dyn FnMut(u64, u64) + Send>,
    /// Why the stream broke, which `zk::Error::Transport` keeps only as text.
    broke: Option<Failure>,
}

impl<E: End> StreamChannel<E> {
    /// Takes over a stream whose opening messages have been exchanged.
    pub fn new(incoming: Streaming<E::Incoming>, outgoing: Outbox<E::Outgoing>, watchdog: Watchdog) -> Self {
        let meter = Meter::new(watchdog.opened, E::OPENING_ROUND_TRIPS);
        let (runtime, on_progress) = (Handle::current(), Box::new(|_, _| {}));
        Self { incoming, outgoing, runtime, watchdog, meter, on_progress, broke: None }
    }

    pub fn on_progress(self, on_progress: impl FnMut(u64, u64) + Send + 'static) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// Says what it means that the protocol ended with `error`.
    pub fn explain(&self, error: &zk::Error) -> Failure {
        match (error, &self.broke) {
            (zk::Error::Transport(_), Some(failure)) => failure.clone(),
            (zk::Error::Transport(_), None) => Failure::new(Reason::Unavailable, error.to_string()),
            _ => Failure::new(Reason::Rejected, format!("the {}'s messages were rejected: {error}", E::PEER)),
        }
    }

    /// Lets go of the stream, and reports what the run cost.
    pub fn finish(self) -> RunStats {
        let (account, daemon) = (self.meter.finish(), self.watchdog.daemon);
        daemon.metrics.measure_run(&account.stats);
        if let Some(on_run) = &daemon.hooks.on_run {
            on_run(&account.stats);
        }
        if let Some(observer) = daemon.accountant.get() {
            observer(&account);
        }
        account.stats
    }

    fn next_message(&mut self) -> Result<E::Incoming, Failure> {
        self.meter.begin_wait();
        let message = self.runtime.block_on(self.watchdog.within_stall(E::PEER, self.incoming.message()));
        self.meter.end_wait();
        message?.map_err(|status| peer_failure(E::PEER, status))?.ok_or_else(Self::hung_up)
    }

    fn hung_up() -> Failure {
        Failure::new(Reason::Unavailable, format!("the {} hung up before the proof ended", E::PEER))
    }

    fn fail(&mut self, failure: Failure) -> zk::Error {
        zk::Error::Transport(self.broke.insert(failure).message.clone())
    }
}

impl<E: End> Channel for StreamChannel<E> {
    fn send(&mut self, message: Vec<u8>) -> zk::Result<()> {
        self.meter.sent(message.len());
        self.meter.begin_wait();
        let sending = self.outgoing.send(E::wrap(message.into()));
        let sent = self.runtime.block_on(self.watchdog.within_stall(E::PEER, sending));
        self.meter.end_wait();
        let failure = match sent {
            Ok(Ok(())) => return Ok(()),
            // The peer's reason for closing, if it gave one, is next on the stream.
            Ok(Err(_)) => self.next_message().err().unwrap_or_else(Self::hung_up),
            Err(failure) => failure,
        };
        Err(self.fail(failure))
    }

    fn receive(&mut self) -> zk::Result<Bytes> {
        let message = self.next_message().map_err(|failure| self.fail(failure))?;
        let data = E::unwrap(message).filter(|data| data.len() <= MAX_MESSAGE_BYTES);
        let data = data.ok_or(zk::Error::Malformed("stream message"))?;
        self.meter.received(data.len());
        Ok(data)
    }

    fn enter(&mut self, phase: Phase) {
        self.meter.enter(phase);
    }

    fn progress(&mut self, done: u64, total: u64) {
        (self.on_progress)(done, total);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_chooses_neither_the_verdict_nor_what_a_terminal_does() {
        let words = format!("\u{1b}[2J\n{}", "x".repeat(10_000));
        let failure = peer_failure("prover", Failure::new(Reason::Rejected, words));
        assert_eq!(failure.reason(), Reason::Unavailable);
        assert_eq!(failure.message, format!("prover: ?[2J?{}", "x".repeat(MAX_QUOTE_CHARS - 5)));
    }
}
