//! The jobs that decide submitted claims and generate their proofs.
//!
//! The database says which submissions await a result, and this module holds the job of each. A daemon that
//! is killed or drained leaves them awaiting, and resumes them when it starts again.

use std::sync::Arc;

use crepe_core::limits::{Limits, Monitor, Stopped};
use crepe_core::protocol::Version;
use crepe_proto::v1::{Failure, Reason, Submission, SubmissionState};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Ticket};
use crepe_svc_common::database::Database;
use dashmap::DashMap;
use tokio::sync::{Mutex, MutexGuard, watch};
use tokio_util::sync::CancellationToken;

use crate::Settings;
use crate::generation::{self, Answer, Evidence};
use crate::older::{Attempt, OlderProofs};
use crate::store::{older_proofs, proofs, submissions};

/// A job that kills the daemon must not do so for ever.
pub const MAX_RESUMPTIONS: u32 = 3;

pub fn resumed_too_often() -> Failure {
    let message = format!("the job was resumed {MAX_RESUMPTIONS} times, and the daemon stopped each time");
    Failure::new(Reason::Internal, message)
}

#[derive(Clone, Debug)]
enum Stage {
    Queued,
    Generating,
    /// The result is in the database, or could not be put there.
    Ended(Result<(), Failure>),
}

/// A handle on an unfinished job.
#[derive(Clone)]
pub struct Job {
    stage: watch::Receiver<Stage>,
    monitor: Arc<Monitor>,
    cancelled: CancellationToken,
}

impl Job {
    pub fn cancel(&self) {
        self.cancelled.cancel();
    }

    /// Adds what the database does not hold to the record of this job's submission.
    pub fn describe(&self, record: &mut Submission) {
        let is_unfinished = matches!(record.state(), SubmissionState::Queued | SubmissionState::Generating);
        if is_unfinished && !matches!(*self.stage.borrow(), Stage::Queued) {
            record.set_state(SubmissionState::Generating);
            record.lemmas = self.monitor.lemmas();
        }
    }

    /// Waits until the result is stored.
    pub async fn ended(&self) -> Result<(), Failure> {
        match self.stage.clone().wait_for(|stage| matches!(stage, Stage::Ended(_))).await.as_deref() {
            Ok(Stage::Ended(stored)) => stored.clone(),
            _ => Err(Daemon::stopping()),
        }
    }
}

/// Held while a submission's row and its job change together.
pub struct Transition<'a> {
    _guard: MutexGuard<'a, ()>,
}

/// A job's answer, and how far its proofs in older protocols have come.
type Outcome = Result<(Answer, Vec<Attempt>), Failure>;

pub struct Jobs {
    daemon: Arc<Daemon>,
    database: Database,
    limits: Limits,
    min_protocol: Version,
    older: Arc<OlderProofs>,
    pub queue: Queue,
    live: DashMap<String, Job>,
    transitions: Mutex<()>,
}

impl Jobs {
    pub fn new(daemon: Arc<Daemon>, database: Database, settings: &Settings) -> Arc<Self> {
        let queue = Queue::for_jobs(&daemon.capacity, &daemon.metrics);
        Arc::new(Self {
            older: OlderProofs::new(daemon.clone(), database.clone(), settings),
            daemon,
            database,
            limits: settings.config.limits,
            min_protocol: settings.min_protocol,
            queue,
            live: DashMap::new(),
            transitions: Mutex::default(),
        })
    }

    pub async fn lock(&self) -> Transition<'_> {
        Transition { _guard: self.transitions.lock().await }
    }

    pub fn get(&self, id: &str) -> Option<Job> {
        self.live.get(id).map(|job| job.clone())
    }

    /// Stops all work on a submission that has been deleted.
    pub fn forget(&self, _: &Transition<'_>, id: &str) {
        self.get(id).iter().for_each(Job::cancel);
        self.older.cancel(id);
    }

    /// Starts the jobs that the last process left unfinished, and those whose proofs may no longer be run.
    pub async fn resume(self: &Arc<Self>, transition: &Transition<'_>) -> Result<(), Failure> {
        let min_protocol = self.min_protocol;
        let unfinished = self.database.write(move |db| {
            proofs::outdated(db, min_protocol)?
                .iter()
                .try_for_each(|id| submissions::requeue(db, id).map(drop))?;
            submissions::unfinished(db)
        });
        for id in unfinished.await? {
            tracing::info!(submission = id, "resuming a job");
            self.start(transition, id, None);
        }
        self.older.resume().await
    }

    /// Replaces the proofs of a submission, one of which cannot be read.
    pub async fn regenerate(self: &Arc<Self>, id: String) -> Result<(), Failure> {
        let transition = self.lock().await;
        if self.get(&id).is_none() {
            let record = self.database.write(move |db| submissions::requeue(db, &id)).await?;
            self.older.cancel(&record.id);
            self.start(&transition, record.id, None);
        }
        Ok(())
    }

    /// Starts the job of a stored submission. A resumed job has no `ticket`, and waits for one.
    pub fn start(self: &Arc<Self>, _: &Transition<'_>, id: String, ticket: Option<Ticket>) -> Job {
        let (stage, watched) = watch::channel(Stage::Queued);
        let job = Job { stage: watched, monitor: Arc::default(), cancelled: CancellationToken::new() };
        self.live.insert(id.clone(), job.clone());
        let (jobs, handle) = (self.clone(), job.clone());
        self.daemon.spawn(async move {
            let answer = jobs.work(&id, ticket, &job, &stage).await;
            let _transition = jobs.lock().await;
            let stored = match answer {
                Err(failure) if failure == Daemon::stopping() => Err(failure),
                answer => jobs.store(id.clone(), answer).await,
            };
            jobs.live.remove(&id);
            stage.send_replace(Stage::Ended(stored));
        });
        handle
    }

    async fn work(
        &self,
        id: &str,
        ticket: Option<Ticket>,
        job: &Job,
        stage: &watch::Sender<Stage>,
    ) -> Outcome {
        let is_resumed = ticket.is_none();
        let admission = async {
            let ticket = match ticket {
                Some(ticket) => ticket,
                None => self.queue.join_when_free().await,
            };
            (ticket.turn().await, self.daemon.memory.reserve(self.limits.max_memory_mib).await)
        };
        let admitted = job.cancelled.run_until_cancelled(self.daemon.unless_draining(admission)).await;
        let _admitted = admitted.ok_or(Stopped::Cancelled)??;
        stage.send_replace(Stage::Generating);

        let (counted, loaded) = (id.to_owned(), id.to_owned());
        if is_resumed
            && self.database.write(move |db| submissions::count_resumption(db, &counted)).await?
                > MAX_RESUMPTIONS
        {
            return Err(resumed_too_often());
        }
        let work = self.database.read(move |db| submissions::work(db, &loaded)).await?;

        let submission = work.submission.clone();
        let stop = async {
            tokio::select! {
                () = job.cancelled.cancelled() => Stopped::Cancelled.into(),
                () = self.daemon.interrupted() => Daemon::stopping(),
            }
        };
        let budget = (self.limits, job.monitor.clone());
        let answer =
            generation::until(stop, &self.daemon, budget, |budget| generation::answer(work, budget)).await?;
        let older = match answer.evidence {
            Evidence::Proof(_) => self.older.head_start(&submission, &job.cancelled).await,
            Evidence::Witness { .. } => Vec::new(),
        };
        if job.cancelled.is_cancelled() { Err(Stopped::Cancelled.into()) } else { Ok((answer, older)) }
    }

    async fn store(&self, id: String, outcome: Outcome) -> Result<(), Failure> {
        let failure = outcome.as_ref().err();
        self.daemon.metrics.count_job(failure);
        tracing::info!(submission = id, failure = failure.map(ToString::to_string), "job ended");
        let stored = id.clone();
        let older = self.database.write(move |db| match outcome {
            Ok((Answer { record, evidence }, older)) => {
                let serial = submissions::update(db, &record)?;
                match evidence {
                    Evidence::Proof(proof) => proofs::insert(db, serial, &record.verifiers, &proof)?,
                    Evidence::Witness { shortest } => {
                        submissions::set_shortest_witness(db, serial, shortest)?
                    }
                }
                older
                    .iter()
                    .try_for_each(|(version, state)| older_proofs::put(db, &stored, *version, state))?;
                Ok(older)
            }
            Err(failure) => {
                let state = SubmissionState::Error.into();
                let record =
                    Submission { state, failure: Some(failure), ..submissions::of_job(db, &stored)? };
                submissions::update(db, &record).map(|_| Vec::new())
            }
        });
        older.await?.iter().for_each(|attempt| self.older.follow_up(&id, attempt));
        Ok(())
    }
}
