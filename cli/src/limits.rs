//! The limit flags, and how they are fitted to the address space that the process is allowed.

use std::os::unix::process::CommandExt;
use std::process::Command;

use clap::Args;
use crepe_core::limits::{Limit, Limits};
use rustix::process::{Resource, getrlimit};

/// Address space that code, stacks and buffers take before any work starts.
const RESERVED_MIB: u64 = 96;
/// A growing table holds its old and its doubled buffer at once, and `prove` runs both parties.
const HEADROOM: u64 = 3;
/// The parser keeps no count of its memory, which the expanded size bounds at this rate.
const PARSER_BYTES_PER_NODE: u64 = 256;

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
    /// Memory for one claim; lowered to fit under `ulimit -v`
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_memory_mib, value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    max_memory_mib: u64,
}

impl LimitArgs {
    pub fn limits(self) -> Limits {
        let fitted = |setting: u64, limit: Limit| setting.min(ceiling(limit.key()).unwrap_or(u64::MAX));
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

/// How to get past the limit with this configuration key.
pub fn advice(key: &str) -> String {
    let flag = format!("--{}", key.replace('_', "-"));
    match ceiling(key) {
        Some(ceiling) => format!("{flag} raises it, but this process's ulimit holds it to {ceiling}"),
        None => format!("{flag} raises it"),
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

/// The highest setting of this key that the process's address space has room for.
fn ceiling(key: &str) -> Option<u64> {
    let bytes =
        [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min()?;
    let free_mib = (bytes >> 20).saturating_sub(RESERVED_MIB).max(HEADROOM);
    if key == Limit::MemoryMib.key() {
        Some(free_mib / HEADROOM)
    } else {
        (key == Limit::ExpandedSize.key()).then_some((free_mib << 20) / PARSER_BYTES_PER_NODE)
    }
}

/// glibc reserves 64 MiB of address space for each thread that allocates, which `ulimit -v` counts as used.
/// The setting that stops it is read at start-up only, so under such a limit the program starts again.
pub fn restart_with_one_arena() {
    const SETTING: &str = "MALLOC_ARENA_MAX";
    if getrlimit(Resource::As).current.is_none() || std::env::var_os(SETTING).is_some() {
        return;
    }
    if let Ok(program) = std::env::current_exe() {
        // `exec` returns only if it failed, and then this process carries on as it is.
        let _ = Command::new(program).args(std::env::args_os().skip(1)).env(SETTING, "1").exec();
    }
}

/// Bounds what is read to be sent to a daemon. The daemon's own, configured limits then apply.
pub fn for_daemon() -> Limits {
    Limits { max_pattern_bytes: 64 << 20, ..Limits::default() }
}
