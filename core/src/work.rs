//! How a job on a whole rule set is carried out: its limits, its threads, and who is told of its progress.

use std::fmt;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::thread;

use crate::limits::Limits;

/// What a job is doing at the moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Comparing the two versions of each pattern.
    Comparing,
    /// Committing to each pattern.
    Sealing,
    /// Finding the largest proof, so that all can be padded to its size.
    Measuring,
    /// Finding a proof for each changed pattern.
    Proving,
    /// Writing the proofs.
    Writing,
    /// Checking the proofs.
    Checking,
    /// Holding each commitment to its pattern.
    Auditing,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Comparing => "comparing",
            Self::Sealing => "sealing",
            Self::Measuring => "measuring",
            Self::Proving => "proving",
            Self::Writing => "writing the proof",
            Self::Checking => "checking the proof",
            Self::Auditing => "opening the commitments",
        })
    }
}

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub stage: Stage,
    /// How many patterns this stage has finished.
    pub done: u64,
    /// How many it has in all.
    pub total: u64,
}

/// The means that a job may use. The default has the default limits, one thread, and reports to nobody.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Work<'a> {
    /// The limits for each pattern.
    pub limits: Limits,
    /// How many patterns are worked on at once.
    pub threads: usize,
    /// Is called from any of the threads.
    pub on_progress: &'a (dyn Fn(Progress) + Sync),
}

impl Default for Work<'_> {
    fn default() -> Self {
        Self::new(Limits::default(), 1, &|_| ())
    }
}

impl<'a> Work<'a> {
    /// Work within these limits, on up to so many threads.
    pub fn new(limits: Limits, threads: usize, on_progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { limits, threads, on_progress }
    }

    #[doc(hidden)]
    pub fn report(&self, stage: Stage, done: u64, total: u64) {
        (self.on_progress)(Progress { stage, done, total });
    }

    /// Does `job` for each item, and returns the results in the order of `items`.
    #[doc(hidden)]
    pub fn map<'i, I: Sync, T: Send>(
        &self,
        stage: Stage,
        items: &'i [I],
        job: impl Fn(&'i I) -> T + Sync,
    ) -> Vec<T> {
        let (next, done, total) = (AtomicUsize::new(0), AtomicU64::new(0), items.len() as u64);
        let work = || {
            let mut results = Vec::new();
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return results };
                results.push((index, job(item)));
                self.report(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total);
            }
        };
        self.report(stage, 0, total);
        let mut results = thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..self.threads.min(items.len())).map_while(spawn).collect();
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
