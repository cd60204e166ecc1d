//! One job for each rule, on all cores.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use clap::Args;

use crate::output::Progress;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Jobs {
    /// Rules to work on at once, each within the limits [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Jobs {
    pub fn count(self) -> usize {
        self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
    }

    /// The results are in the order of `items`.
    pub fn map<I: Sync, T: Send>(
        self,
        items: &[I],
        activity: &str,
        progress: &Progress,
        job: impl Fn(&I) -> T + Sync,
    ) -> Vec<T> {
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let show = |done: usize| progress.count(activity, done as u64, items.len() as u64);
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return results };
                results.push((index, job(item)));
                show(done.fetch_add(1, Ordering::Relaxed) + 1);
            }
        };
        show(0);
        let mut results = thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.count().min(items.len())).map_while(spawn).collect();
            let mut results = work();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            results
        });
        results.sort_unstable_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
