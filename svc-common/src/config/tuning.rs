//! The sections whose defaults suit most operators.

use std::ops::RangeInclusive;
use std::time::Duration;

use crepe_core::Limits;
use crepe_core::zk::MAX_MESSAGE_BYTES;
use serde::{Deserialize, Serialize};

use super::ConfigError;

/// Messages that may wait to be sent on one stream.
pub(crate) const QUEUE_LENGTH: usize = 16;

/// Room for one whole protocol message and the start of the next, so that the socket never runs dry.
pub(crate) const SEND_BUFFER_BYTES: usize = 2 * MAX_MESSAGE_BYTES;

fn check(key: &str, value: u32, range: RangeInclusive<u32>) -> Result<(), ConfigError> {
    let problem = || format!("{value} is not between {} and {}", range.start(), range.end());
    if range.contains(&value) { Ok(()) } else { Err(ConfigError::at(key, problem())) }
}

const fn seconds(count: u32) -> Duration {
    Duration::from_secs(count as u64)
}

/// How much a daemon takes on at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Capacity {
    /// Memory for all jobs and runs together.
    pub memory_mib: u32,
    /// Proofs being generated.
    pub max_jobs: u32,
    pub max_queued_jobs: u32,
    /// Protocol runs with each peer.
    pub max_runs: u32,
    pub max_queued_runs: u32,
    pub max_connections: u32,
    /// Each may fill a whole connection window.
    pub max_connections_per_verifier: u32,
    /// Unanswered calls to each service, and open calls on each connection.
    pub max_calls: u32,
}

impl Default for Capacity {
    fn default() -> Self {
        Self {
            memory_mib: 8192,
            max_jobs: 2,
            max_queued_jobs: 256,
            max_runs: 4,
            max_queued_runs: 256,
            max_connections: 512,
            max_connections_per_verifier: 16,
            max_calls: 1024,
        }
    }
}

impl Capacity {
    pub fn validate(&self, limits: &Limits) -> Result<(), ConfigError> {
        const MOST: u32 = 1 << 24;
        // Each job and run holds one of tokio's 512 blocking threads.
        const MOST_THREADS: u32 = 128;
        check("capacity.memory_mib", self.memory_mib, 1..=MOST)?;
        check("capacity.max_jobs", self.max_jobs, 1..=MOST_THREADS)?;
        check("capacity.max_queued_jobs", self.max_queued_jobs, 0..=MOST)?;
        check("capacity.max_runs", self.max_runs, 1..=MOST_THREADS)?;
        check("capacity.max_queued_runs", self.max_queued_runs, 0..=MOST)?;
        check("capacity.max_connections", self.max_connections, 1..=MOST)?;
        check("capacity.max_connections_per_verifier", self.max_connections_per_verifier, 1..=MOST)?;
        check("capacity.max_calls", self.max_calls, 1..=MOST)?;
        if u64::from(self.memory_mib) < limits.max_memory_mib {
            let problem = format!("must be at least limits.max_memory_mib ({})", limits.max_memory_mib);
            return Err(ConfigError::at("capacity.memory_mib", problem));
        }
        Ok(())
    }
}

/// How long a daemon waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Timeouts {
    /// For TCP and TLS to be set up, and for a verifier to name its statement.
    pub connect_seconds: u32,
    /// For the peer to send or take one protocol message.
    pub stall_seconds: u32,
    /// For a whole run.
    pub run_seconds: u32,
    /// For running work to finish after SIGTERM.
    pub drain_seconds: u32,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self { connect_seconds: 10, stall_seconds: 60, run_seconds: 900, drain_seconds: 20 }
    }
}

impl Timeouts {
    pub fn validate(&self) -> Result<(), ConfigError> {
        const WEEK: u32 = 7 * 24 * 3600;
        check("timeouts.connect_seconds", self.connect_seconds, 1..=WEEK)?;
        check("timeouts.stall_seconds", self.stall_seconds, 1..=WEEK)?;
        check("timeouts.run_seconds", self.run_seconds, 1..=WEEK)?;
        check("timeouts.drain_seconds", self.drain_seconds, 0..=WEEK)
    }

    pub fn connect(&self) -> Duration {
        seconds(self.connect_seconds)
    }

    pub fn stall(&self) -> Duration {
        seconds(self.stall_seconds)
    }

    pub fn run(&self) -> Duration {
        seconds(self.run_seconds)
    }

    pub fn drain(&self) -> Duration {
        seconds(self.drain_seconds)
    }
}

/// How a daemon uses the database at `database_url`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DatabaseTuning {
    /// For each replica.
    pub max_connections: u32,
    /// How long a replica may be silent before others take over its work.
    pub lease_seconds: u32,
    /// For a connection, for one statement, and for the database to come back before a result is given up.
    pub timeout_seconds: u32,
}

impl Default for DatabaseTuning {
    fn default() -> Self {
        Self { max_connections: 8, lease_seconds: 15, timeout_seconds: 60 }
    }
}

impl DatabaseTuning {
    pub(crate) fn validate(&self) -> Result<(), ConfigError> {
        const DAY: u32 = 24 * 3600;
        // One for the writer and one for readers. Each holds one of tokio's blocking threads.
        check("database.max_connections", self.max_connections, 2..=128)?;
        check("database.lease_seconds", self.lease_seconds, 2..=DAY)?;
        check("database.timeout_seconds", self.timeout_seconds, 1..=DAY)
    }

    pub(crate) fn timeout(&self) -> Duration {
        seconds(self.timeout_seconds)
    }
}

/// Flow control. A stream moves at most one window in each round trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Http2 {
    pub stream_window_mib: u32,
    pub connection_window_mib: u32,
    pub max_frame_kib: u32,
    /// A silent connection is pinged after this long, and closed after as long again.
    pub keepalive_seconds: u32,
}

impl Default for Http2 {
    fn default() -> Self {
        Self { stream_window_mib: 32, connection_window_mib: 256, max_frame_kib: 1024, keepalive_seconds: 20 }
    }
}

impl Http2 {
    pub fn validate(&self) -> Result<(), ConfigError> {
        // The upper bounds are HTTP/2's own.
        check("http2.stream_window_mib", self.stream_window_mib, 2..=2047)?;
        check("http2.connection_window_mib", self.connection_window_mib, self.stream_window_mib..=2047)?;
        check("http2.max_frame_kib", self.max_frame_kib, 16..=16383)?;
        check("http2.keepalive_seconds", self.keepalive_seconds, 1..=86400)
    }

    /// The most that the buffers of one run hold, in both directions.
    pub fn buffers_mib(&self) -> u64 {
        u64::from(self.stream_window_mib)
            + (((QUEUE_LENGTH * MAX_MESSAGE_BYTES + SEND_BUFFER_BYTES) as u64) >> 20)
    }

    pub(crate) fn keepalive(&self) -> Duration {
        seconds(self.keepalive_seconds)
    }
}

/// What goes to standard error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Log {
    pub level: Level,
    pub format: LogFormat,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    Warn,
    #[default]
    Info,
    Debug,
    Trace,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Json,
    Text,
}
