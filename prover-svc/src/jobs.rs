//! The jobs that decide submitted claims and generate their proofs.
//!
//! The database says which submissions await a result. The replica that stores one takes its lease, and queues its
//! job. Another takes the job over if that replica is killed or drained, or if it has a turn to spare.

use std::sync::Arc;

use crepe_core::limits::{Limits, Monitor, Stopped};
use crepe_core::protocol::Version;
use crepe_proto::v1::{Failure, Progress, Reason, Submission, SubmissionState};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Reservation, Ticket, Turn};
use crepe_svc_common::sql::{Database, Db, Holder, Lease, Leases, Result, Standing};

use crate::Settings;
use crate::generation::{self, Answer, Evidence};
use crate::older::{Attempt, OlderProofs};
use crate::store::{older_proofs, proofs, submissions};

/// A job that kills the daemon must not do so for ever.
const MAX_RESUMPTIONS: u32 = 3;

/// Fails once a job has been taken up again too often.
pub fn admit_resumption(count: u32) -> Result<()> {
    let message = format!("the job was resumed {MAX_RESUMPTIONS} times, and the daemon stopped each time");
    if count > MAX_RESUMPTIONS { Err(Failure::new(Reason::Internal, message)) } else { Ok(()) }
}

/// Whether work that failed so is still to be done: the daemon, its database or its lease gave way, not the claim.
pub fn is_interruption(failure: &Failure) -> bool {
    failure.reason() == Reason::Unavailable
}

pub fn is_unfinished(record: &Submission) -> bool {
    matches!(record.state(), SubmissionState::Queued | SubmissionState::Generating)
}

/// A job that is this replica's, and has not been started.
pub struct Job {
    id: String,
    lease: Lease,
    ticket: Ticket,
    is_resumed: bool,
    monitor: Arc<Monitor>,
}

impl Job {
    fn new(id: String, lease: Lease, ticket: Ticket, is_resumed: bool) -> Self {
        Self { id, lease, ticket, is_resumed, monitor: Arc::default() }
    }
}

/// From here on the job shows as generating, and no idle replica takes it.
fn begin(lease: &Lease, monitor: &Arc<Monitor>) {
    let monitor = monitor.clone();
    lease.begin(move || Progress { done: monitor.lemmas(), total: 0 });
}

/// A job's answer, and how far its proofs in older protocols have come.
type Outcome = Result<(Answer, Vec<Attempt>)>;

pub struct Jobs {
    pub daemon: Arc<Daemon>,
    pub database: Database,
    pub leases: Arc<Leases>,
    pub limits: Limits,
    pub queue: Queue,
    min_protocol: Version,
    older: Arc<OlderProofs>,
}

impl Jobs {
    pub fn new(
        daemon: Arc<Daemon>,
        database: Database,
        leases: Arc<Leases>,
        settings: &Settings,
    ) -> Arc<Self> {
        Arc::new(Self {
            older: OlderProofs::new(daemon.clone(), database.clone(), leases.clone(), settings),
            queue: Queue::for_jobs(&daemon.capacity, &daemon.metrics),
            limits: settings.config.limits,
            min_protocol: settings.min_protocol,
            daemon,
            database,
            leases,
        })
    }

    /// Takes the job of a submission that is being stored. Fails if the queue is full.
    pub fn take(&self, db: &Db<'_>, id: &str) -> Result<Job> {
        let ticket = self.queue.join()?;
        Ok(Job::new(id.into(), self.leases.seize(db, id)?, ticket, false))
    }

    /// Adds to a stored record how far its job is.
    pub fn describe(&self, db: &Db<'_>, mut record: Submission) -> Result<Submission> {
        if is_unfinished(&record)
            && let Standing::Begun(progress) = self.leases.standing(db, &record.id)?
        {
            record.set_state(SubmissionState::Generating);
            record.lemmas = progress.done;
        }
        Ok(record)
    }

    /// Ends a submission if it is unfinished. Returns its record, and its job if that was this replica's.
    pub async fn cancel(
        self: Arc<Self>,
        owner: Arc<str>,
        id: String,
    ) -> Result<(Submission, Option<Arc<Holder>>)> {
        let leases = self.leases.clone();
        let cancelling = self.database.write(move |db| {
            let record = submissions::get(db, &owner, &id)?;
            if !is_unfinished(&record) {
                return Ok((record, None));
            }
            submissions::fail(db, &id, Stopped::Cancelled.into())?;
            Ok((submissions::get(db, &owner, &id)?, Some(leases.revoke(db, &id)?)))
        });
        let (record, revoked) = cancelling.await?;
        if revoked.is_some() {
            self.note(&record.id, Some(&Stopped::Cancelled.into()));
        }
        Ok((record, revoked.flatten()))
    }

    /// Stops all work on a submission whose results are being deleted.
    pub fn forget(&self, db: &Db<'_>, id: &str) -> Result<()> {
        self.leases.revoke(db, id)?;
        self.older.cancel(db, id)
    }

    /// Queues again the submissions whose proofs may no longer be run, and starts to look for vacant jobs.
    pub async fn resume(self: &Arc<Self>) -> Result<()> {
        let min_protocol = self.min_protocol;
        let requeueing = self.database.write(move |db| {
            proofs::outdated(db, min_protocol)?
                .iter()
                .try_for_each(|id| submissions::requeue(db, id).map(drop))
        });
        requeueing.await?;
        let jobs = self.clone();
        self.leases.patrol(move || jobs.clone().take_over());
        self.older.resume().await
    }

    async fn take_over(self: Arc<Self>) -> Result<()> {
        let leases = self.leases.clone();
        let reading = self.database.read(move |db| Ok((submissions::unfinished(db)?, leases.standings(db)?)));
        let (unfinished, standings) = reading.await?;
        let standing = |id: &String| standings.get(id).copied().unwrap_or(Standing::Vacant);
        let vacant: Vec<_> = unfinished.iter().filter(|id| standing(id) == Standing::Vacant).collect();
        // The newest are the furthest from their turn.
        let waiting = unfinished.iter().rev().filter(|id| standing(id) == Standing::WaitingElsewhere);
        let has_memory = self.daemon.memory.has_spare(self.limits.max_memory_mib);
        let spare = if has_memory { self.queue.free_turns().saturating_sub(vacant.len()) } else { 0 };
        for id in vacant.into_iter().chain(waiting.take(spare)) {
            let (id, seen, leases) = (id.clone(), standing(id), self.leases.clone());
            let ticket = self.queue.join_when_free().await;
            let taking = self.database.write(move |db| {
                if !submissions::is_unfinished(db, &id)? || leases.standing(db, &id)? != seen {
                    return Ok(None);
                }
                let job = Job::new(id.clone(), leases.seize(db, &id)?, ticket, seen == Standing::Vacant);
                // A waiting job moves only once, or two busy replicas could pass it back and forth.
                if !job.is_resumed {
                    begin(&job.lease, &job.monitor);
                }
                Ok(Some(job))
            });
            taking.await?.into_iter().for_each(|job| self.start(job));
        }
        Ok(())
    }

    /// Has the proofs of a submission replaced, one of which cannot be read.
    pub async fn regenerate(self: Arc<Self>, id: String) -> Result<()> {
        let database = self.database.clone();
        let requeueing = database.write(move |db| {
            if submissions::is_unfinished(db, &id)? {
                return Ok(());
            }
            submissions::requeue(db, &id).and_then(|_| self.forget(db, &id))
        });
        requeueing.await
    }

    pub fn start(self: &Arc<Self>, Job { id, lease, ticket, is_resumed, monitor }: Job) {
        tracing::info!(submission = id, "{}", if is_resumed { "resuming a job" } else { "job queued" });
        let jobs = self.clone();
        self.daemon.spawn(async move {
            let mut stored =
                jobs.store(&id, &lease, jobs.work(&id, &lease, ticket, is_resumed, monitor).await).await;
            // There may be room for the failure where there was none for the proof.
            if let Err(failure) = stored {
                stored = jobs.store(&id, &lease, Err(failure)).await;
            }
            if let Err(failure) = stored {
                tracing::info!(submission = id, %failure, "job left");
                lease.leave(failure);
            }
        });
    }

    /// Waits for a job's turn and memory.
    pub async fn admit(&self, lease: &Lease, ticket: Ticket) -> Result<(Turn, Reservation)> {
        let admission =
            async { (ticket.turn().await, self.daemon.memory.reserve(self.limits.max_memory_mib).await) };
        lease.unless_stopped(admission).await
    }

    async fn work(
        &self,
        id: &str,
        lease: &Lease,
        ticket: Ticket,
        is_resumed: bool,
        monitor: Arc<Monitor>,
    ) -> Outcome {
        let _admitted = self.admit(lease, ticket).await?;
        let (counted, loaded) = (id.to_owned(), id.to_owned());
        if is_resumed {
            admit_resumption(lease.write(move |db| submissions::count_resumption(db, &counted)).await?)?;
        }
        begin(lease, &monitor);
        let work = self.database.read(move |db| submissions::work(db, &loaded)).await?;

        let submission = work.submission.clone();
        let answering = |budget: &_| generation::answer(work, budget);
        let answer = generation::until(lease.stop(), &self.daemon, (self.limits, monitor), answering).await?;
        let older = match answer.evidence {
            Evidence::Proof(_) => self.older.head_start(&submission, lease).await,
            Evidence::Witness { .. } => Vec::new(),
        };
        Ok((answer, older))
    }

    async fn store(&self, id: &str, lease: &Lease, outcome: Outcome) -> Result<()> {
        let outcome = match outcome {
            Err(failure) if is_interruption(&failure) => return Err(failure),
            outcome => Arc::new(outcome),
        };
        let (stored, stored_id) = (outcome.clone(), id.to_owned());
        lease.finish(move |db| conclude(db, &stored_id, &stored)).await?;
        self.note(id, outcome.as_ref().as_ref().err());
        for (version, state) in outcome.iter().flat_map(|(_, older)| older) {
            self.older.note(id, *version, state);
        }
        Ok(())
    }

    fn note(&self, id: &str, failure: Option<&Failure>) {
        self.daemon.metrics.count_job(failure);
        tracing::info!(submission = id, failure = failure.map(ToString::to_string), "job ended");
    }
}

fn conclude(db: &Db<'_>, id: &str, outcome: &Outcome) -> Result<()> {
    let (Answer { record, evidence }, older) = match outcome {
        Ok(answer) => answer,
        Err(failure) => return submissions::fail(db, id, failure.clone()),
    };
    let serial = submissions::update(db, record)?;
    match evidence {
        Evidence::Proof(proof) => proofs::insert(db, serial, &record.verifiers, proof)?,
        Evidence::Witness { shortest } => submissions::set_shortest_witness(db, serial, *shortest)?,
    }
    older.iter().try_for_each(|(version, state)| older_proofs::put(db, id, *version, state))
}
