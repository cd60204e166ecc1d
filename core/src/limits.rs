//! The limits on input size and work, and the budget that enforces them while a proof is sought.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

/// Upper bounds on what one claim may cost. Each field is a configuration key and a command-line flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Length of one pattern's text.
    pub max_pattern_bytes: u64,
    /// Depth of groups and repetitions.
    pub max_nesting: u64,
    /// Nodes and character ranges in one pattern, with its counted repetitions written out.
    pub max_expanded_size: u64,
    /// Steps in a proof, and rows in each of its tables.
    pub max_steps: u64,
    /// Time to read a claim's patterns, decide it and generate its proof. It needs the `clock` feature.
    pub max_seconds: u64,
    /// Memory to generate a proof, and for each party to check it.
    pub max_memory_mib: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pattern_bytes: 1 << 20,
            max_nesting: 1000,
            max_expanded_size: 1 << 19,
            max_steps: 1 << 21,
            max_seconds: 60,
            max_memory_mib: 2048,
        }
    }
}

/// Names one field of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The length of one pattern's text.
    PatternBytes,
    /// The depth of groups and repetitions.
    Nesting,
    /// The size of one pattern with its counted repetitions written out.
    ExpandedSize,
    /// The number of steps in a proof.
    Steps,
    /// The time for one claim.
    Seconds,
    /// The memory for one claim.
    MemoryMib,
}

impl Limit {
    /// The configuration key that sets this limit.
    pub fn key(self) -> &'static str {
        match self {
            Self::PatternBytes => "max_pattern_bytes",
            Self::Nesting => "max_nesting",
            Self::ExpandedSize => "max_expanded_size",
            Self::Steps => "max_steps",
            Self::Seconds => "max_seconds",
            Self::MemoryMib => "max_memory_mib",
        }
    }

    fn subject(self) -> &'static str {
        match self {
            Self::PatternBytes => "pattern length",
            Self::Nesting => "nesting",
            Self::ExpandedSize => "expanded size",
            Self::Steps => "step",
            Self::Seconds => "time",
            Self::MemoryMib => "memory",
        }
    }
}

impl Limits {
    pub(crate) const NONE: Self = Self {
        max_pattern_bytes: u64::MAX,
        max_nesting: u64::MAX,
        max_expanded_size: u64::MAX,
        max_steps: u64::MAX,
        max_seconds: u64::MAX,
        max_memory_mib: u64::MAX,
    };

    /// The setting of `limit`.
    pub fn get(&self, limit: Limit) -> u64 {
        match limit {
            Limit::PatternBytes => self.max_pattern_bytes,
            Limit::Nesting => self.max_nesting,
            Limit::ExpandedSize => self.max_expanded_size,
            Limit::Steps => self.max_steps,
            Limit::Seconds => self.max_seconds,
            Limit::MemoryMib => self.max_memory_mib,
        }
    }

    /// The error for passing `limit`.
    pub fn exceeded(&self, limit: Limit) -> LimitExceeded {
        LimitExceeded { limit, setting: self.get(limit) }
    }

    /// Fails if `amount` is above `limit`.
    pub fn admit(&self, limit: Limit, amount: u64) -> Result<(), LimitExceeded> {
        if amount > self.get(limit) { Err(self.exceeded(limit)) } else { Ok(()) }
    }
}

/// A limit was passed. The message holds the setting only, never a measure of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {} limit was reached ({} = {setting})", limit.subject(), limit.key())]
pub struct LimitExceeded {
    /// Which limit it was.
    pub limit: Limit,
    /// The value that the limit had.
    pub setting: u64,
}

/// Why work ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stopped {
    /// The work reached a limit.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// [`Monitor::cancel`] was called.
    #[error("the work was cancelled")]
    Cancelled,
}

/// Lets another thread watch and cancel the work that holds a [`Budget`].
#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    lemmas: AtomicU64,
}

impl Monitor {
    /// Makes the work stop soon, with [`Stopped::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// How many lemmas the search has derived so far.
    pub fn lemmas(&self) -> u64 {
        self.lemmas.load(Ordering::Relaxed)
    }
}

/// The limits of one piece of work, with its clock started.
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    #[cfg(feature = "clock")]
    started: std::time::Instant,
    monitor: Arc<Monitor>,
    /// Units of work so far. Unlike the clock, they are the same on every machine.
    spent: Arc<AtomicU64>,
    /// The value of `spent` at which an attempt is given up.
    allowance: u64,
}

impl Budget {
    /// Starts the clock for work that nobody watches.
    pub fn new(limits: Limits) -> Self {
        Self::monitored(limits, Arc::default())
    }

    /// Starts the clock for work that `monitor` can watch and cancel.
    pub fn monitored(limits: Limits, monitor: Arc<Monitor>) -> Self {
        Self {
            limits,
            #[cfg(feature = "clock")]
            started: std::time::Instant::now(),
            monitor,
            spent: Arc::default(),
            allowance: u64::MAX,
        }
    }

    /// The limits that the work must keep to.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The same piece of work under other limits. Its clock keeps running.
    pub(crate) fn with_limits(&self, limits: Limits) -> Self {
        Self { limits, ..self.clone() }
    }

    /// Fails once the time is up.
    pub(crate) fn check_time(&self) -> Result<(), LimitExceeded> {
        #[cfg(feature = "clock")]
        if self.started.elapsed().as_secs() >= self.limits.max_seconds {
            return Err(self.limits.exceeded(Limit::Seconds));
        }
        Ok(())
    }

    /// Gives `work` about `effort` units, and returns `None` if it needs more.
    pub(crate) fn attempt<T>(
        &self,
        effort: u64,
        work: impl FnOnce(&Self) -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let allowance = self.spent.load(Ordering::Relaxed).saturating_add(effort).min(self.allowance);
        match work(&Self { allowance, ..self.clone() }) {
            Err(Stopped::Cancelled) if !self.monitor.cancelled.load(Ordering::Relaxed) => {
                self.spend(0).map(|()| None)
            }
            result => result.map(Some),
        }
    }

    /// Counts work, and cancels an attempt that has had its share.
    pub(crate) fn spend(&self, units: u64) -> Result<(), Stopped> {
        let spent = self.spent.fetch_add(units, Ordering::Relaxed) + units;
        if spent > self.allowance { Err(Stopped::Cancelled) } else { Ok(()) }
    }

    /// Reports progress, and fails once the work is cancelled, out of time or holding too many `bytes`.
    pub fn checkpoint(&self, lemmas: u64, bytes: u64) -> Result<(), Stopped> {
        self.monitor.lemmas.store(lemmas, Ordering::Relaxed);
        if self.monitor.cancelled.load(Ordering::Relaxed) {
            return Err(Stopped::Cancelled);
        }
        self.check_time()?;
        Ok(self.limits.admit(Limit::MemoryMib, bytes.div_ceil(1 << 20))?)
    }
}
