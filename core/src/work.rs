//! How a job on a whole rule set is carried out: its limits, its threads, and who is told of its progress.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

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
    /// The part of its work that the succinct prover is starting, such as `quotients`.
    pub phase: Option<&'static str>,
}

/// The means that a job may use. The default has the default limits, one thread, and reports to nobody.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Work<'a> {
    /// The limits for each pattern.
    pub limits: Limits,
    /// How many patterns are worked on at once. Without the cargo feature `threads`, it is always one.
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
        (self.on_progress)(Progress { stage, done, total, phase: None });
    }

    /// Does `job` for each item, and returns the results in the order of `items`.
    #[doc(hidden)]
    pub fn map<'i, I: Sync, T: Send>(
        &self,
        stage: Stage,
        items: &'i [I],
        job: impl Fn(&'i I) -> T + Sync,
    ) -> Vec<T> {
        let (done, total) = (AtomicU64::new(0), items.len() as u64);
        let counted = |item| {
            let result = job(item);
            self.report(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total);
            result
        };
        self.report(stage, 0, total);
        #[cfg(feature = "threads")]
        if let Some(results) = in_parallel(self.threads, items, counted) {
            return results;
        }
        items.iter().map(counted).collect()
    }
}

/// Returns `None`, having done no job, if one thread is enough or if the system will not start that many.
#[cfg(feature = "threads")]
fn in_parallel<'i, I: Sync, T: Send>(
    threads: usize,
    items: &'i [I],
    job: impl Fn(&'i I) -> T + Send + Sync,
) -> Option<Vec<T>> {
    use rayon::prelude::*;

    /// Each idle thread of a pool polls all the others, so a larger pool would spend its time on that.
    const MOST_THREADS: usize = 512;

    let threads = threads.min(items.len()).min(MOST_THREADS);
    if threads < 2 {
        return None;
    }
    // One pattern can take a million times as long as the next, so items are handed out singly.
    let run = || items.par_iter().with_max_len(1).map(job).collect();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    builder.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(run)).ok()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Mutex;
    use std::thread;

    use super::*;

    #[test]
    fn results_keep_their_order_and_each_is_counted_once_on_no_more_threads_than_were_allowed() {
        for threads in [0, 1, 3, usize::MAX] {
            let (items, counts) = (Vec::from_iter(0..100), Mutex::new(Vec::new()));
            let record = |progress: Progress| counts.lock().unwrap().push((progress.done, progress.total));
            let work = Work::new(Limits::default(), threads, &record);
            let results = work.map(Stage::Comparing, &items, |&item| (item, thread::current().id()));
            let (results, used): (Vec<u64>, HashSet<_>) = results.into_iter().unzip();
            assert_eq!(results, items);
            assert!(used.len() <= threads.max(1));
            assert_eq!(used.contains(&thread::current().id()), threads < 2 || !cfg!(feature = "threads"));
            let mut counts = counts.into_inner().unwrap();
            counts.sort_unstable();
            assert_eq!(counts, Vec::from_iter((0..=100).map(|done| (done, 100))));
        }
    }
}
