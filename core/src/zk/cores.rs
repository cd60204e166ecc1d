//! Lends idle cores to a run. One party often waits while the other works, but a loaded daemon has none to spare.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError, mpsc};
use std::thread;

use super::tally;

/// With one core, no thread is ever started.
static CORES: LazyLock<Cores> = LazyLock::new(|| {
    let available = || thread::available_parallelism().map_or(1, NonZero::get);
    Cores::new(if cfg!(feature = "threads") { available() } else { 1 })
});

pub fn count() -> usize {
    CORES.count
}

/// Runs `lead` on this thread, and `help` on each of up to `most` others. There may be none, so `lead` must be
/// able to do all the work.
pub fn with_helpers<A, B: Send>(
    most: usize,
    lead: impl FnOnce() -> A,
    help: impl Fn() -> B + Sync,
) -> (A, Vec<B>) {
    CORES.with_helpers(most, lead, help)
}

/// Jobs that each go to whichever thread asks first.
pub struct Queue<I>(Mutex<I>);

impl<I: Iterator> Queue<I> {
    pub fn new(jobs: I) -> Self {
        Self(Mutex::new(jobs))
    }

    pub fn take(&self) -> Option<I::Item> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).next()
    }
}

struct Cores {
    count: usize,
    /// The helpers, and the threads that asked for them.
    busy: AtomicUsize,
}

/// Counts one thread as busy until it is dropped.
struct Seat<'a>(&'a AtomicUsize);

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

impl Cores {
    fn new(count: usize) -> Self {
        Self { count, busy: AtomicUsize::new(0) }
    }

    /// Also says whether its core was free.
    fn seat(&self) -> (Seat<'_>, bool) {
        (Seat(&self.busy), self.busy.fetch_add(1, Ordering::Relaxed) < self.count)
    }

    fn with_helpers<A, B: Send>(
        &self,
        most: usize,
        lead: impl FnOnce() -> A,
        help: impl Fn() -> B + Sync,
    ) -> (A, Vec<B>) {
        let (_own, help) = (self.seat(), &help);
        let (done, results) = mpsc::channel();
        // The scope waits for the helpers' work. Joining them would also wait while the system takes their threads down.
        let led = thread::scope(|scope| {
            for _ in 0..most {
                let ((seat, is_free), done) = (self.seat(), done.clone());
                let work = move || {
                    let _seat = seat;
                    done.send(tally::of(help)).expect("the receiver outlives the helpers");
                };
                if !is_free || thread::Builder::new().spawn_scoped(scope, work).is_err() {
                    break;
                }
            }
            lead()
        });
        let count = |(result, work)| {
            tally::add(work);
            result
        };
        (led, results.try_iter().map(count).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::RwLock;

    use super::*;

    #[test]
    fn helpers_take_only_free_cores_and_give_them_back() {
        let cores = Cores::new(3);
        let helpers = |most| cores.with_helpers(most, || (), || ()).1.len();
        for _ in 0..2 {
            let gate = RwLock::new(());
            let closed = gate.write().unwrap();
            let lead = || (helpers(5), drop(closed)).0;
            let (meanwhile, helped) = cores.with_helpers(5, lead, || drop(gate.read()));
            assert_eq!((helped.len(), meanwhile), (2, 0));
        }
        assert_eq!((helpers(0), helpers(1)), (0, 1));
    }

    #[test]
    fn a_helpers_work_counts_as_its_callers() {
        let run = || Cores::new(3).with_helpers(1, || tally::products(1), || tally::products(10));
        assert_eq!(tally::of(run).1.products, 11);
    }
}
