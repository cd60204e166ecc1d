//! The memory that the system allows this process, and a daemon's settings fitted under it.
//!
//! Past that ceiling a process is aborted or killed, so work that would pass it has to be refused first.

mod cgroup;
pub(crate) mod heap;

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use crepe_core::{Limit, Limits};
use crepe_proto::v1::Failure;
use rustix::process::{Resource, getrlimit};
use tokio::runtime::{Builder, Runtime};

use crate::config::Capacity;

/// What code, stacks and buffers take before any work starts.
const RESERVED_MIB: u64 = 96;
/// The parser keeps no count of its memory, which the expanded size bounds at this rate.
const PARSER_BYTES_PER_NODE: u64 = 256;
/// A thread's stack takes 2 MiB of address space, so the stacks get a sixteenth.
const MIB_PER_THREAD: u64 = 32;

/// Memory that the process cannot go past, less what it needs when idle.
#[derive(Clone, Copy, Debug)]
pub struct Ceiling {
    free_mib: u64,
    /// Whether it counts all that is mapped, and not only what is touched.
    is_address_space: bool,
}

impl Ceiling {
    /// Each that this process is under.
    pub fn all() -> &'static [Self] {
        static ALL: OnceLock<Vec<Ceiling>> = OnceLock::new();
        ALL.get_or_init(|| {
            let ulimit =
                [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min();
            let group = cgroup::limit_bytes(Path::new("/"));
            let ceilings =
                [ulimit.map(|bytes| Self::new(bytes, true)), group.map(|bytes| Self::new(bytes, false))];
            ceilings.into_iter().flatten().collect()
        })
    }

    fn new(bytes: u64, is_address_space: bool) -> Self {
        Self { free_mib: (bytes >> 20).saturating_sub(RESERVED_MIB).max(3), is_address_space }
    }

    pub fn is_ulimit(self) -> bool {
        self.is_address_space
    }

    /// The highest `max_memory_mib` for a process that does one thing at a time. A growing table holds its old and
    /// its doubled buffer at once, but the part of them that it has not touched counts only as address space.
    pub fn max_memory_mib(self) -> u64 {
        (self.free_mib * if self.is_address_space { 1 } else { 2 } / 3).max(1)
    }

    /// The highest `max_expanded_size` for such a process.
    pub fn max_expanded_size(self) -> u64 {
        (self.free_mib << 20) / PARSER_BYTES_PER_NODE
    }

    /// The parsers get up to a quarter, and jobs and runs the rest.
    fn fit(self, limits: &mut Limits, capacity: &mut Capacity, parsers: u32) {
        let parsers = u64::from(parsers.max(1));
        limits.max_expanded_size = limits.max_expanded_size.min(self.max_expanded_size() / 4 / parsers);
        let parsers_mib = (limits.max_expanded_size * parsers * PARSER_BYTES_PER_NODE) >> 20;
        let work_mib = Self { free_mib: self.free_mib - parsers_mib, ..self }.max_memory_mib();
        limits.max_memory_mib = limits.max_memory_mib.min(work_mib);
        capacity.memory_mib = capacity.memory_mib.min(work_mib.try_into().unwrap_or(u32::MAX));
    }
}

/// The most that one piece of work may need, in a process whose daemon has been fitted.
static MOST_MIB: OnceLock<u64> = OnceLock::new();

/// Lowers the settings of the daemon that this process is for, which reads `parsers` patterns at once.
pub fn fit(limits: &mut Limits, capacity: &mut Capacity, parsers: u32) {
    let asked = (*limits, *capacity);
    Ceiling::all().iter().for_each(|ceiling| ceiling.fit(limits, capacity, parsers));
    if (*limits, *capacity) != asked {
        tracing::warn!(
            memory_mib = capacity.memory_mib,
            max_memory_mib = limits.max_memory_mib,
            max_expanded_size = limits.max_expanded_size,
            "lowered the limits to fit under the process's ulimit or its container's memory limit"
        );
    }
    let (mut most, mut all) = (Limits { max_memory_mib: u64::MAX, ..*limits }, *capacity);
    Ceiling::all().iter().for_each(|ceiling| ceiling.fit(&mut most, &mut all, parsers));
    let _ = MOST_MIB.set(most.max_memory_mib);
}

/// Refuses a stored proof that needs `mib`, if it was made where there was more room than here.
pub fn admit(mib: u64) -> Result<(), Failure> {
    let max_memory_mib = MOST_MIB.get().copied().unwrap_or(u64::MAX);
    Ok(Limits { max_memory_mib, ..Limits::default() }.admit(Limit::MemoryMib, mib)?)
}

/// A daemon's runtime, with no more threads than there is address space for.
pub(crate) fn runtime() -> std::io::Result<Runtime> {
    let mut builder = Builder::new_multi_thread();
    if let Some(ceiling) = Ceiling::all().iter().find(|ceiling| ceiling.is_address_space) {
        let threads = (ceiling.free_mib / MIB_PER_THREAD).clamp(16, 512) as usize;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        builder.worker_threads(cores.min(threads / 4)).max_blocking_threads(threads);
    }
    builder.enable_all().build()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_lowered_only_as_far_as_the_ceiling_asks() {
        let fitted = |mib: u64, is_address_space| {
            let (mut limits, mut capacity) = (Limits::default(), Capacity::default());
            Ceiling::new(mib << 20, is_address_space).fit(&mut limits, &mut capacity, 2);
            capacity.validate(&limits).unwrap();
            (capacity.memory_mib, limits.max_memory_mib, limits.max_expanded_size)
        };
        assert_eq!(fitted(13 << 10, false), (8192, 2048, 524_288));
        assert_eq!(fitted(10_240, false), (6592, 2048, 524_288));
        assert_eq!(fitted(512, false), (208, 208, 212_992));
        assert_eq!(fitted(512, true), (104, 104, 212_992));
        assert_eq!(fitted(0, true), (1, 1, 1536));
    }

    #[test]
    fn the_shipped_deployments_have_room_for_their_settings() {
        fn number_between(text: &str, start: &str, end: &str) -> u32 {
            text.split_once(start).and_then(|(_, rest)| rest.split_once(end)?.0.parse().ok()).expect(start)
        }
        let defaults = Capacity::default();
        for (role, parsers) in [("prover", defaults.max_jobs), ("verifier", defaults.max_runs)] {
            let [manifest, unit] =
                [format!("kubernetes/{role}.yaml"), format!("systemd/crepe-{role}.service")]
                    .map(|file| std::fs::read_to_string(Path::new("../deploy").join(file)).unwrap());
            let pod = (
                number_between(&manifest, "limits: {memory: ", "Gi}"),
                number_between(&manifest, "MEMORY_MIB, value: \"", "\""),
            );
            for (gib, memory_mib) in
                [pod, (number_between(&unit, "\nMemoryMax=", "G\n"), defaults.memory_mib)]
            {
                let asked = (Limits::default(), Capacity { memory_mib, ..defaults });
                let (mut limits, mut capacity) = asked;
                Ceiling::new(u64::from(gib) << 30, false).fit(&mut limits, &mut capacity, parsers);
                assert_eq!((limits, capacity), asked, "the {role} under {gib} GiB");
            }
        }
    }
}
