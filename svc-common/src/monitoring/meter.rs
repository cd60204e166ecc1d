//! Accounts for the time, operations, bytes and round trips of one run.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crepe_core::zk::Phase;
use crepe_core::zk::tally::{self, Work};
use crepe_proto::v1::RunStats;

use crate::clock::milliseconds;

const SETUP: &str = "setup";
/// The phase in which a party is blocked on its peer or the network.
pub const TRANSPORT: &str = "transport";

/// What one run cost one party.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Account {
    pub stats: RunStats,
    /// By phase, under the names of `stats.phase_ms`.
    pub work: BTreeMap<&'static str, Work>,
}

fn name(phase: Phase) -> &'static str {
    match phase {
        Phase::BaseOt => "base_ot",
        Phase::Vole => "vole",
        Phase::Commitment => "commitment",
        Phase::Hashing => "hashing",
        Phase::Memory => "memory",
        Phase::Constraints => "constraints",
    }
}

pub(crate) struct Meter {
    phase: &'static str,
    /// All time before this is in `times`.
    booked_until: Instant,
    times: BTreeMap<&'static str, Duration>,
    /// The tally of the protocol's thread at that time, once that thread has taken over.
    tallied: Option<Work>,
    work: BTreeMap<&'static str, Work>,
    awaits_reply: bool,
    stats: RunStats,
}

impl Meter {
    /// Starts the account of a stream that was opened at `opened`, and has only been waited for since.
    pub(crate) fn new(opened: Instant, round_trips: u32) -> Self {
        let stats = RunStats { round_trips, ..RunStats::default() };
        let mut meter = Self {
            phase: SETUP,
            booked_until: opened,
            times: BTreeMap::new(),
            tallied: None,
            work: BTreeMap::new(),
            awaits_reply: false,
            stats,
        };
        meter.book_time(TRANSPORT);
        meter
    }

    fn book(&mut self, name: &'static str) {
        let so_far = tally::so_far();
        *self.work.entry(name).or_default() += so_far - self.tallied.replace(so_far).unwrap_or(so_far);
        self.book_time(name);
    }

    fn book_time(&mut self, name: &'static str) {
        let now = Instant::now();
        *self.times.entry(name).or_default() += now - self.booked_until;
        self.booked_until = now;
    }

    pub(crate) fn enter(&mut self, phase: Phase) {
        if self.phase != name(phase) {
            self.book(self.phase);
            self.phase = name(phase);
        }
    }

    pub(crate) fn begin_wait(&mut self) {
        self.book(self.phase);
    }

    pub(crate) fn end_wait(&mut self) {
        self.book(TRANSPORT);
    }

    pub(crate) fn sent(&mut self, bytes: usize) {
        self.stats.bytes_sent += bytes as u64;
        self.awaits_reply = true;
    }

    pub(crate) fn received(&mut self, bytes: usize) {
        self.stats.bytes_received += bytes as u64;
        self.stats.round_trips += u32::from(std::mem::take(&mut self.awaits_reply));
    }

    pub(crate) fn finish(mut self) -> Account {
        self.book(self.phase);
        let stats = RunStats {
            zk_ms: milliseconds(self.times.values().sum()),
            phase_ms: self.times.into_iter().map(|(name, time)| (name.into(), milliseconds(time))).collect(),
            ..self.stats
        };
        Account { stats, work: self.work }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_trip_is_a_turn_from_sending_to_receiving() {
        let mut meter = Meter::new(Instant::now(), 1);
        meter.received(1);
        meter.enter(Phase::Vole);
        meter.sent(10);
        meter.sent(20);
        meter.received(2);
        meter.received(3);
        meter.sent(30);
        let stats = meter.finish().stats;
        assert_eq!((stats.bytes_sent, stats.bytes_received, stats.round_trips), (60, 6, 2));
        assert_eq!(stats.phase_ms.keys().collect::<Vec<_>>(), ["setup", "transport", "vole"]);
        assert!((stats.phase_ms.values().sum::<f64>() - stats.zk_ms).abs() < 1e-6);
    }

    #[test]
    fn each_phase_gets_the_operations_done_in_it() {
        let mut aes =
            crepe_core::zk::vole::kernels::all().into_iter().find(|kernel| kernel.name == "aes").unwrap();
        let blocks = aes.blocks as u64;
        let mut meter = Meter::new(Instant::now(), 0);
        for (phase, runs) in [(Phase::BaseOt, 2), (Phase::Vole, 0), (Phase::Memory, 1), (Phase::BaseOt, 1)] {
            meter.enter(phase);
            (0..runs).for_each(|_| aes.run());
        }
        let work = meter.finish().work;
        assert_eq!(
            ["setup", "base_ot", "vole", "memory"].map(|name| work[name].aes_blocks),
            [0, 3 * blocks, 0, blocks]
        );
    }
}
