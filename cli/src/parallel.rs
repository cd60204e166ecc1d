//! How many rules are worked on at once.

use std::num::NonZero;
use std::thread;

use clap::Args;
use crepe_core::limits::Limits;
use crepe_rules::{Progress, Work};

use crate::output::Console;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Jobs {
    /// Rules to work on at once, each within the limits [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Jobs {
    /// Does a `job` of the rule-set library, with its progress on the status line.
    pub fn run<T>(self, limits: Limits, console: &Console, job: impl FnOnce(&Work) -> T) -> T {
        let threads = self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);
        let line = &console.progress;
        job(&Work::new(limits, threads, &|Progress { stage, done, total, .. }| {
            line.count(&stage.to_string(), done, total)
        }))
    }
}
