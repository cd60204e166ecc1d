//! Bounded queues, concurrency and memory.

use std::sync::Arc;
use std::time::Duration;

use crepe_proto::v1::{Failure, Reason};
use futures_util::stream::{FuturesUnordered, StreamExt};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};

use crate::config::Capacity;
use crate::metrics::{Metrics, Raised};

/// How often work that waits for spare memory looks for it.
const SPARE_MEMORY_INTERVAL: Duration = Duration::from_millis(250);

async fn acquire(semaphore: &Arc<Semaphore>, permits: u32) -> OwnedSemaphorePermit {
    semaphore.clone().acquire_many_owned(permits).await.expect("these semaphores are never closed")
}

/// Lets a fixed amount of work run, a fixed amount wait in order, and refuses the rest.
#[derive(Clone, Debug)]
pub struct Queue {
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    setting: &'static str,
    queued: Gauge,
    active: Gauge,
}

/// A place in a [`Queue`].
#[derive(Debug)]
pub struct Ticket {
    queue: Queue,
    place: OwnedSemaphorePermit,
    _queued: Raised,
}

/// The right to run, until it is dropped.
#[derive(Debug)]
pub struct Turn {
    _permits: [OwnedSemaphorePermit; 2],
    _active: Raised,
}

impl Queue {
    pub fn for_jobs(capacity: &Capacity, metrics: &Metrics) -> Self {
        Self::new(capacity.max_jobs, capacity.max_queued_jobs, "max_queued_jobs", "job", metrics)
    }

    /// Each peer gets its own, so that one cannot shut out the others.
    pub fn for_runs(capacity: &Capacity, metrics: &Metrics) -> Self {
        Self::new(capacity.max_runs, capacity.max_queued_runs, "max_queued_runs", "run", metrics)
    }

    /// One at a time. The work has been acknowledged and waits in a database, so there is a place for all of it.
    pub fn for_older_proofs(metrics: &Metrics) -> Self {
        Self::new(1, 1 << 28, "", "older_proof", metrics)
    }

    fn new(running: u32, waiting: u32, setting: &'static str, work: &'static str, metrics: &Metrics) -> Self {
        Self {
            places: Arc::new(Semaphore::new(running as usize + waiting as usize)),
            turns: Arc::new(Semaphore::new(running as usize)),
            setting,
            queued: metrics.queued.get_or_create_owned(&[("work", work)]),
            active: metrics.active.get_or_create_owned(&[("work", work)]),
        }
    }

    /// Takes a place, or fails at once if there is none.
    pub fn join(&self) -> Result<Ticket, Failure> {
        let place = self.places.clone().try_acquire_owned().map_err(|_| busy(self.setting))?;
        Ok(self.ticket(place))
    }

    /// Waits for a place, for work that has already been acknowledged.
    pub async fn join_when_free(&self) -> Ticket {
        self.ticket(acquire(&self.places, 1).await)
    }

    /// How much more work would run at once.
    pub fn free_turns(&self) -> usize {
        self.turns.available_permits()
    }

    fn ticket(&self, place: OwnedSemaphorePermit) -> Ticket {
        Ticket { queue: self.clone(), place, _queued: Raised::new(&self.queued, 1) }
    }
}

impl Ticket {
    pub async fn turn(self) -> Turn {
        let turn = acquire(&self.queue.turns, 1).await;
        Turn { _permits: [self.place, turn], _active: Raised::new(&self.queue.active, 1) }
    }
}

/// Does `work` for each item, `at_once` at a time. After a failure no more is started, and what has started ends in
/// its own time. A rejection is reported before any other failure, since it is a verdict.
pub async fn each_until_failure<T, F: Future<Output = Result<(), Failure>>>(
    items: impl IntoIterator<Item = T>,
    at_once: u32,
    work: impl Fn(T) -> F,
) -> Result<(), Failure> {
    let (mut items, mut running, mut failed) = (items.into_iter(), FuturesUnordered::new(), None::<Failure>);
    loop {
        let room = if failed.is_none() { (at_once as usize).max(1) - running.len() } else { 0 };
        for item in items.by_ref().take(room) {
            running.push(work(item));
        }
        match running.next().await {
            None => return failed.map_or(Ok(()), Err),
            Some(Err(failure)) if failed.is_none() || failure.reason() == Reason::Rejected => {
                failed = Some(failure)
            }
            Some(_) => {}
        }
    }
}

pub(crate) fn busy(setting: &str) -> Failure {
    Failure::new(Reason::Busy, format!("the service is busy ({setting} was reached); retry later"))
        .with_setting(setting)
}

/// The memory that all of a daemon's jobs and runs share.
#[derive(Debug)]
pub struct MemoryBudget {
    free_mib: Arc<Semaphore>,
    total_mib: u32,
    /// How many calls of [`Self::reserve`] are waiting.
    waiting: watch::Sender<usize>,
    reserved: Gauge,
}

/// Memory set aside, until it is dropped.
#[derive(Debug)]
pub struct Reservation {
    _permit: OwnedSemaphorePermit,
    _reserved: Raised,
}

impl MemoryBudget {
    pub(crate) fn new(total_mib: u32, metrics: &Metrics) -> Self {
        let free_mib = Arc::new(Semaphore::new(total_mib as usize));
        Self { free_mib, total_mib, waiting: watch::Sender::new(0), reserved: metrics.reserved_mib.clone() }
    }

    /// Waits until `mib` are free. Work that is larger than the whole budget runs alone.
    pub async fn reserve(&self, mib: u64) -> Reservation {
        if let Some(reservation) = self.try_reserve(mib) {
            return reservation;
        }
        let _waiting = Waiting::new(&self.waiting);
        self.reservation(acquire(&self.free_mib, self.permits(mib)).await)
    }

    /// Waits until `mib` are free that no other work is waiting for. Give them back once they are
    /// [wanted](Self::wanted).
    pub async fn reserve_spare(&self, mib: u64) -> Reservation {
        loop {
            if let Some(reservation) = self.try_reserve(mib).filter(|_| *self.waiting.borrow() == 0) {
                return reservation;
            }
            tokio::time::sleep(SPARE_MEMORY_INTERVAL).await;
        }
    }

    /// Whether `mib` could be had at once.
    pub fn has_spare(&self, mib: u64) -> bool {
        self.free_mib.available_permits() >= self.permits(mib) as usize
    }

    /// Completes when some work has to wait for memory.
    pub async fn wanted(&self) {
        let _ = self.waiting.subscribe().wait_for(|&waiting| waiting > 0).await;
    }

    /// Overtakes no one: the semaphore gives what is freed to those who wait.
    fn try_reserve(&self, mib: u64) -> Option<Reservation> {
        Some(self.reservation(self.free_mib.clone().try_acquire_many_owned(self.permits(mib)).ok()?))
    }

    fn permits(&self, mib: u64) -> u32 {
        mib.min(self.total_mib.into()) as u32
    }

    fn reservation(&self, permit: OwnedSemaphorePermit) -> Reservation {
        Reservation { _reserved: Raised::new(&self.reserved, permit.num_permits() as i64), _permit: permit }
    }
}

/// Counts one waiter for as long as it lives.
struct Waiting<'a>(&'a watch::Sender<usize>);

impl<'a> Waiting<'a> {
    fn new(count: &'a watch::Sender<usize>) -> Self {
        count.send_modify(|count| *count += 1);
        Self(count)
    }
}

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.send_modify(|count| *count -= 1);
    }
}

#[cfg(test)]
mod tests {
    use std::pin::{Pin, pin};
    use std::task::{Context, Waker};

    use super::*;

    fn is_waiting(future: Pin<&mut impl Future>) -> bool {
        future.poll(&mut Context::from_waker(Waker::noop())).is_pending()
    }

    #[tokio::test]
    async fn a_queue_runs_some_holds_some_and_refuses_the_rest() {
        let capacity = Capacity { max_jobs: 1, max_queued_jobs: 1, ..Capacity::default() };
        let queue = Queue::for_jobs(&capacity, &Metrics::new());
        let first = queue.join().unwrap().turn().await;
        let mut second = pin!(queue.join().unwrap().turn());
        assert!(is_waiting(second.as_mut()));
        let refusal = queue.join().unwrap_err();
        assert_eq!((refusal.reason(), &*refusal.setting), (Reason::Busy, "max_queued_jobs"));

        drop(first);
        let _second = second.await;
        assert_eq!((queue.active.get(), queue.queued.get()), (1, 0));
        assert!(queue.join().is_ok());
    }

    #[tokio::test]
    async fn work_waits_for_memory() {
        let budget = MemoryBudget::new(100, &Metrics::new());
        let first = budget.reserve(60).await;
        let mut second = pin!(budget.reserve(u64::MAX));
        assert!(is_waiting(second.as_mut()));
        drop(first);
        let _second = second.await;
        assert_eq!(budget.reserved.get(), 100);
    }

    #[tokio::test]
    async fn spare_memory_is_wanted_back_only_when_work_waits() {
        let budget = MemoryBudget::new(100, &Metrics::new());
        let spare = budget.reserve_spare(60).await;
        let _fits = budget.reserve(40).await;
        assert!(is_waiting(pin!(budget.wanted())));

        let (mut more_spare, mut job) = (pin!(budget.reserve_spare(10)), pin!(budget.reserve(60)));
        assert!(is_waiting(more_spare.as_mut()) && is_waiting(job.as_mut()));
        budget.wanted().await;
        drop(spare);
        let job = job.await;
        assert!(is_waiting(pin!(budget.wanted())) && is_waiting(more_spare.as_mut()));
        drop(job);
        let _more_spare = more_spare.await;
        assert_eq!(budget.reserved.get(), 50);
    }
}
