//! The limit flags, and how they are fitted to the memory that the process is allowed.

use std::sync::{Mutex, PoisonError};

use clap::Args;
use crepe_core::{Limit, Limits};
use crepe_svc_common::memory::Ceiling;
pub use crepe_svc_common::memory::restart_with_one_arena;
use rustix::process::{Resource, getrlimit};

/// The keys whose flags asked for more than there is room for.
static LOWERED: Mutex<Vec<&str>> = Mutex::new(Vec::new());

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Length of one pattern
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_pattern_bytes)]
    max_pattern_bytes: u64,
    /// Depth of groups and repetitions
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_nesting)]
    max_nesting: u64,
    /// Nodes and ranges in one pattern, with counted repetitions written out
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_expanded_size)]
    max_expanded_size: u64,
    /// Steps in a proof
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_steps)]
    max_steps: u64,
    /// Time to decide one claim and generate its proof
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_seconds)]
    max_seconds: u64,
    /// Memory for one claim; lowered to fit under `ulimit -v` or a container's limit
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_memory_mib, value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    max_memory_mib: u64,
}

impl LimitArgs {
    pub fn limits(self) -> Limits {
        let fitted = |setting: u64, limit: Limit| match ceiling(limit.key()) {
            Some((most, _)) if most < setting => {
                LOWERED.lock().unwrap_or_else(PoisonError::into_inner).push(limit.key());
                most
            }
            _ => setting,
        };
        Limits {
            max_expanded_size: fitted(self.max_expanded_size, Limit::ExpandedSize),
            max_memory_mib: fitted(self.max_memory_mib, Limit::MemoryMib),
            ..self.asked()
        }
    }

    fn asked(self) -> Limits {
        let Self {
            max_pattern_bytes,
            max_nesting,
            max_expanded_size,
            max_steps,
            max_seconds,
            max_memory_mib,
        } = self;
        Limits { max_pattern_bytes, max_nesting, max_expanded_size, max_steps, max_seconds, max_memory_mib }
    }

    pub(crate) fn are_default(self) -> bool {
        self.asked() == Limits::default()
    }
}

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Limits")]
pub(crate) struct ShardArgs {
    /// Memory to prove one shard; more gives fewer shards, and so a smaller file [default: --max-memory-mib]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    shard_memory_mib: Option<u64>,
}

impl ShardArgs {
    /// Lowered to what the process has room for, as the limit on memory is.
    pub fn memory_mib(self) -> Option<u64> {
        let most = ceiling(Limit::MemoryMib.key()).map_or(u64::MAX, |(most, _)| most);
        self.shard_memory_mib.map(|asked| asked.min(most))
    }

    /// How to get a larger shard.
    pub fn advice(self, limits: &Limits) -> String {
        let advice = "--shard-memory-mib makes shards larger";
        match ceiling(Limit::MemoryMib.key()) {
            Some((most, ceiling)) if most <= self.shard_memory_mib.unwrap_or(limits.max_memory_mib) => {
                let cause = if ceiling.is_ulimit() {
                    "this process's ulimit"
                } else {
                    "the container's memory limit"
                };
                format!("{advice}, but {cause} holds it to {most}")
            }
            _ => format!("{advice}, up to about a million steps"),
        }
    }
}

/// How to get past the limit with this configuration key.
pub fn advice(key: &str) -> String {
    let flag = format!("--{}", key.replace('_', "-"));
    let is_lowered = LOWERED.lock().unwrap_or_else(PoisonError::into_inner).contains(&key);
    match ceiling(key) {
        Some((most, ceiling)) if ceiling.is_ulimit() => {
            format!("{flag} raises it, but this process's ulimit holds it to {most}")
        }
        // Most machines have some such limit, far above the flag.
        Some((most, _)) if is_lowered => {
            format!("{flag} raises it, but the container's memory limit holds it to {most}")
        }
        _ => format!("{flag} raises it"),
    }
}

/// What else to try when the search for an answer or a proof ends at the limit with this key.
pub(crate) fn ways_around(key: &str) -> &'static str {
    if [Limit::Steps, Limit::Seconds, Limit::MemoryMib].map(Limit::key).contains(&key) {
        "; or make the claim smaller: prove each changed alternative on its own, \
         or narrow a counted gap such as .{0,100}"
    } else {
        ""
    }
}

/// The highest setting of this key that the process has room for, and what holds it there.
fn ceiling(key: &str) -> Option<(u64, Ceiling)> {
    let most = match key {
        _ if key == Limit::MemoryMib.key() => Ceiling::max_memory_mib,
        _ if key == Limit::ExpandedSize.key() => Ceiling::max_expanded_size,
        _ => return None,
    };
    Ceiling::all().iter().map(|&ceiling| (most(ceiling), ceiling)).min_by_key(|&(most, _)| most)
}

/// The highest `max_memory_mib` that the process's ulimit has room for, if it has one.
pub(crate) fn mib_under_ulimit() -> Option<u64> {
    Ceiling::all().iter().find(|ceiling| ceiling.is_ulimit()).map(|ulimit| ulimit.max_memory_mib())
}

/// The process's lowest ulimit on memory, in MiB, and the command that sets it.
pub(crate) fn ulimit() -> Option<(u64, &'static str)> {
    let kinds = [(Resource::As, "ulimit -v"), (Resource::Data, "ulimit -d")];
    kinds.into_iter().filter_map(|(kind, command)| Some((getrlimit(kind).current? >> 20, command))).min()
}

/// How to get past a daemon's limit with this key.
pub(crate) fn daemon_advice(key: &str) -> &'static str {
    if [Limit::MemoryMib, Limit::ExpandedSize].map(Limit::key).contains(&key) {
        "that key of the daemon's configuration raises it, as far as the daemon's ulimit or container allows"
    } else {
        "that key of the daemon's configuration raises it"
    }
}

/// Bounds what is read to be sent to a daemon. The daemon's own, configured limits then apply.
pub fn for_daemon() -> Limits {
    Limits { max_pattern_bytes: 64 << 20, ..Limits::default() }
}
