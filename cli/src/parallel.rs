//! How many rules are worked on at once.

use std::num::NonZero;
use std::thread;

use clap::Args;
use crepe_core::Limits;
use crepe_rules::{Progress, Work};

use crate::limits::mib_under_ulimit;
use crate::output::Console;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Jobs {
    /// Rules to work on at once, each within the limits [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

/// Twice a thread's stack, so that the stacks leave room for the work.
const MIB_PER_THREAD: u64 = 4;

impl Jobs {
    /// Under a ulimit that leaves `room_mib`, the default is as many rules as fit if each takes all that it may.
    fn threads(self, limits: &Limits, room_mib: Option<u64>) -> usize {
        let (wanted, mib_each) = match self.jobs {
            Some(jobs) => (jobs.get(), MIB_PER_THREAD),
            None => (
                thread::available_parallelism().map_or(1, NonZero::get),
                limits.max_memory_mib.max(MIB_PER_THREAD),
            ),
        };
        room_mib.map_or(wanted, |room| wanted.min((room / mib_each).max(1) as usize))
    }

    /// Does a `job` of the rule-set library, with its progress on the status line.
    pub fn run<T>(self, limits: Limits, console: &Console, job: impl FnOnce(&Work) -> T) -> T {
        let line = &console.progress;
        job(&Work::new(
            limits,
            self.threads(&limits, mib_under_ulimit()),
            &|Progress { stage, done, total, .. }| line.count(&stage.to_string(), done, total),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_ulimit_lowers_the_number_of_threads() {
        let limits = Limits { max_memory_mib: 53, ..Limits::default() };
        let threads = |jobs, room_mib| Jobs { jobs: NonZero::new(jobs) }.threads(&limits, room_mib);
        assert_eq!(threads(0, None), thread::available_parallelism().unwrap().get());
        assert_eq!([threads(500, None), threads(500, Some(53)), threads(8, Some(53))], [500, 13, 8]);
        assert_eq!([threads(0, Some(53)), threads(8, Some(1))], [1, 1]);
    }
}
