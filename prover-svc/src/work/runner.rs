//! Runs every kind of job: its lease, its turn and memory, its retries and its end.
//!
//! The database says which jobs are unfinished. The replica that stores one takes its lease. Another takes the job
//! over if that replica is killed or drained, and goes on from the steps that are stored.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_core::{Budget, Limits, Monitor, Version};
use crepe_proto::v1::{Failure, Progress, Reason};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Ticket, each_until_failure};
use crepe_svc_common::sql::{Database, Db, Holder, Lease, Leases, Result, Standing};
use dashmap::DashSet;
use tokio::sync::Mutex;
use tokio::time::sleep;

use super::generation;
use super::job::{Job, Lane, ONLY_STEP, is_interruption};
use crate::config::Settings;

/// A step that kills the daemon must not do so for ever.
const MAX_RESUMPTIONS: u32 = 3;

pub struct Runner {
    pub daemon: Arc<Daemon>,
    pub database: Database,
    pub leases: Arc<Leases>,
    pub limits: Limits,
    pub min_protocol: Version,
    pub head_start: Duration,
    queue: Queue,
    /// Makes stepwise jobs take turns, so that together they take no more places in `queue` than one of them does.
    round: Mutex<()>,
    background: Queue,
    /// The names of the jobs in `background`. They have no lease yet to show that they are there.
    in_background: DashSet<String>,
}

impl Runner {
    pub async fn new(daemon: Arc<Daemon>, database: Database, settings: &Settings) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            leases: Leases::start(database.clone()).await?,
            limits: settings.config.limits,
            min_protocol: settings.min_protocol,
            head_start: Duration::from_secs(settings.head_start_seconds.into()),
            queue: Queue::for_jobs(&daemon.capacity, &daemon.metrics),
            round: Mutex::default(),
            background: Queue::for_older_proofs(&daemon.metrics),
            in_background: DashSet::new(),
            daemon,
            database,
        }))
    }

    /// Takes a job that is being stored. A whole job gets a place in the queue, or fails if that is full. A stepwise
    /// one is left alone if it is finished or some replica has it.
    pub fn take<J: Job>(self: &Arc<Self>, db: &Db<'_>, job: J) -> Result<Option<Hold<J>>> {
        let ticket = (J::LANE == Lane::Whole).then(|| self.queue.join()).transpose()?;
        let is_free = ticket.is_some() || self.stands(db, &job, Standing::Vacant)?;
        is_free.then(|| Hold::seize(self, db, job, ticket)).transpose()
    }

    /// Stops a job in whichever replica has it. Returns its holder if that is in this one.
    pub fn cancel(&self, db: &Db<'_>, job: &impl Job) -> Result<Option<Arc<Holder>>> {
        self.leases.revoke(db, &job.name())
    }

    /// Keeps taking over the jobs of one kind that nobody holds, until shutdown begins.
    pub fn patrol<J: Job>(self: &Arc<Self>) {
        let runner = self.clone();
        self.leases.patrol(move || runner.clone().look_for::<J>());
    }

    async fn look_for<J: Job>(self: Arc<Self>) -> Result<()> {
        let runner = self.clone();
        let reading =
            self.database.read(move |db| Ok((J::unfinished(db, &runner)?, runner.leases.standings(db)?)));
        let (unfinished, standings) = reading.await?;
        let standing = |job: &J| standings.get(&job.name()).copied().unwrap_or(Standing::Vacant);
        let mut wanted: Vec<_> = unfinished.iter().filter(|job| standing(job) == Standing::Vacant).collect();
        if J::LANE == Lane::Whole && self.daemon.memory.has_spare(self.limits.max_memory_mib) {
            // Turns to spare go to the jobs that wait elsewhere. The newest are the furthest from their turn.
            let waiting = unfinished.iter().rev().filter(|job| standing(job) == Standing::WaitingElsewhere);
            wanted.extend(waiting.take(self.queue.free_turns().saturating_sub(wanted.len())));
        }
        for job in wanted {
            if J::LANE != Lane::Background {
                let ticket =
                    if J::LANE == Lane::Whole { Some(self.queue.join_when_free().await) } else { None };
                self.take_over(job, standing(job), ticket).await?.into_iter().for_each(Hold::start);
            } else if self.in_background.insert(job.name()) {
                let (runner, job, ticket) =
                    (self.clone(), job.clone(), self.background.join_when_free().await);
                self.daemon.spawn(async move {
                    job.log_end(runner.run_in_background(&job, ticket).await.err().as_ref());
                    runner.in_background.remove(&job.name());
                });
            }
        }
        Ok(())
    }

    /// A job that has had to give its memory back keeps its turn, and starts again.
    async fn run_in_background<J: Job>(self: &Arc<Self>, job: &J, ticket: Ticket) -> Result<()> {
        let _turn = self.daemon.unless_draining(ticket.turn()).await?;
        loop {
            let spare = self.daemon.memory.reserve_spare(self.limits.max_memory_mib);
            let reserved = self.daemon.unless_draining(spare).await?;
            let Some(hold) = self.take_over(job, Standing::Vacant, None).await? else { return Ok(()) };
            let started = Instant::now();
            let outcome = hold.generate(ONLY_STEP).await;
            drop(reserved);
            if !outcome.as_ref().is_err_and(is_interruption) {
                let _ = hold.lease.unless_stopped(sleep(until_publication(started.elapsed()))).await;
                return hold.conclude(ONLY_STEP, outcome).await;
            }
            // This attempt must not count as one that killed its daemon.
            let job = job.clone();
            hold.lease.finish(move |db| job.store(db, ONLY_STEP, &outcome)).await?;
        }
    }

    /// Takes a job if it still stands as it was `seen`.
    async fn take_over<J: Job>(
        self: &Arc<Self>,
        job: &J,
        seen: Standing,
        ticket: Option<Ticket>,
    ) -> Result<Option<Hold<J>>> {
        let (runner, job) = (self.clone(), job.clone());
        let taking = self.database.write(move |db| {
            if !runner.stands(db, &job, seen)? {
                return Ok(None);
            }
            let hold =
                Hold { is_resumed: seen == Standing::Vacant, ..Hold::seize(&runner, db, job, ticket)? };
            // A waiting job moves only once, or two busy replicas could pass it back and forth.
            if !hold.is_resumed {
                hold.begin();
            }
            Ok(Some(hold))
        });
        taking.await
    }

    fn stands(&self, db: &Db<'_>, job: &impl Job, standing: Standing) -> Result<bool> {
        Ok(job.is_unfinished(db)? && self.leases.standing(db, &job.name())? == standing)
    }
}

/// This replica's hold on one job. It may start once the transaction that took it has been committed.
pub struct Hold<J> {
    pub runner: Arc<Runner>,
    pub lease: Lease,
    job: J,
    ticket: Option<Ticket>,
    is_resumed: bool,
    monitor: Arc<Monitor>,
}

impl<J: Job> Hold<J> {
    fn seize(runner: &Arc<Runner>, db: &Db<'_>, job: J, ticket: Option<Ticket>) -> Result<Self> {
        let lease = runner.leases.seize(db, &job.name())?;
        Ok(Self { runner: runner.clone(), lease, job, ticket, is_resumed: false, monitor: Arc::default() })
    }

    pub fn start(mut self) {
        self.job.log_start(self.is_resumed);
        self.runner.daemon.clone().spawn(async move {
            let ended = match self.ticket.take() {
                Some(ticket) => self.perform(ONLY_STEP, ticket).await,
                None => {
                    let ended = self.perform_rounds().await;
                    // The steps may have deleted secrets, of which the database's files must keep no copy.
                    let _ = self.runner.database.erase(|_| Ok(())).await;
                    ended
                }
            };
            self.job.log_end(ended.as_ref().err());
            ended.unwrap_or_else(|failure| self.lease.leave(failure));
        });
    }

    /// Shows the job as generating, so that no idle replica takes it. Its progress is the returned monitor's.
    pub fn begin(&self) -> Arc<Monitor> {
        let monitor = self.monitor.clone();
        self.lease.begin(move || Progress { done: monitor.lemmas(), total: 0 });
        self.monitor.clone()
    }

    /// Runs `work` on a thread, and interrupts it if the job must stop.
    pub async fn compute<T: Send + 'static>(
        &self,
        monitor: Arc<Monitor>,
        work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let Runner { daemon, limits, .. } = &*self.runner;
        let stop = async {
            if J::LANE != Lane::Background {
                return self.lease.stop().await;
            }
            self.lease.unless_stopped(daemon.memory.wanted()).await.err().unwrap_or_else(Daemon::stopping)
        };
        generation::until(stop, daemon, (*limits, monitor), work).await
    }

    async fn perform_rounds(&self) -> Result<()> {
        loop {
            let (runner, job) = (self.runner.clone(), self.job.clone());
            let advancing = self.lease.write(move |db| match job.next_round(db)? {
                none if none.is_empty() => runner.cancel(db, &job).map(|_| none),
                steps => Ok(steps),
            });
            let steps = advancing.await?;
            if steps.is_empty() {
                return Ok(());
            }
            let Runner { daemon, queue, round, .. } = &*self.runner;
            let _round = self.lease.unless_stopped(round.lock()).await?;
            let perform = |step| async move {
                self.perform(step, self.lease.unless_stopped(queue.join_when_free()).await?).await
            };
            each_until_failure(steps, daemon.capacity.max_jobs, perform).await?;
        }
    }

    /// Generates a step's outcome in its turn, and stores it. Fails only if the step stays unfinished.
    async fn perform(&self, step: u32, ticket: Ticket) -> Result<()> {
        let Runner { daemon, limits, .. } = &*self.runner;
        let admission = async { (ticket.turn().await, daemon.memory.reserve(limits.max_memory_mib).await) };
        let admitted = self.lease.unless_stopped(admission).await?;
        let outcome = self.generate(step).await;
        // Many steps of one job can wait for the database at once, so each keeps its proof within the memory budget.
        let _still_admitted = Some(admitted).filter(|_| J::LANE == Lane::Stepwise);
        self.conclude(step, outcome).await
    }

    async fn generate(&self, step: u32) -> Result<J::Output> {
        let job = self.job.clone();
        if self.is_resumed
            && self.lease.write(move |db| job.count_resumption(db, step)).await? > MAX_RESUMPTIONS
        {
            return Err(Failure::new(Reason::Internal, J::given_up(MAX_RESUMPTIONS)));
        }
        self.job.generate(self, step).await
    }

    async fn conclude(&self, step: u32, outcome: Result<J::Output>) -> Result<()> {
        match self.store(step, outcome).await {
            // There may be room for the failure where there was none for the proof.
            Err(failure) => self.store(step, Err(failure)).await,
            stored => stored,
        }
    }

    async fn store(&self, step: u32, outcome: Result<J::Output>) -> Result<()> {
        let outcome = match outcome {
            Err(failure) if is_interruption(&failure) => return Err(failure),
            outcome => Arc::new(outcome),
        };
        let (job, stored) = (self.job.clone(), outcome.clone());
        let change = move |db: &Db<'_>| job.store(db, step, &stored);
        match J::LANE {
            Lane::Stepwise => self.lease.write(change).await?,
            Lane::Whole | Lane::Background => self.lease.finish(change).await?,
        }
        self.job.report(&self.runner.daemon.metrics, &outcome);
        Ok(())
    }
}

/// A verifier that keeps asking sees when a proof appears in the background. It learns the time that the work took
/// only to the next power of two, in seconds.
fn until_publication(spent: Duration) -> Duration {
    Duration::from_secs((spent.as_secs() + 1).next_power_of_two()) - spent
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_appears_only_at_a_power_of_two() {
        for (spent_ms, seconds) in
            [(0, 1), (999, 1), (1000, 2), (2001, 4), (3999, 4), (4000, 8), (60_000, 64)]
        {
            let spent = Duration::from_millis(spent_ms);
            assert_eq!(spent + until_publication(spent), Duration::from_secs(seconds));
        }
    }
}
