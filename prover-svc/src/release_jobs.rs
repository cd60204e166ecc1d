//! The work on releases. The database says which rules are pending, so a restarted daemon goes on where the last
//! one stopped. Releases take turns, and their rules wait in the queue of all jobs.

use std::sync::Arc;

use crepe_core::generator::{Unproved, prove_rule};
use crepe_core::limits::{Limits, Stopped};
use crepe_proto::v1::{Failure, Reason};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, each_until_failure};
use crepe_svc_common::database::Database;
use dashmap::DashMap;
use tokio::sync::{Mutex, watch};
use tokio_util::sync::CancellationToken;

use crate::generation;
use crate::jobs::{MAX_RESUMPTIONS, resumed_too_often};
use crate::store::release_rules::{self, Outcome};
use crate::store::releases;

/// How a release's work has ended, once it has.
pub type Ending = watch::Receiver<Option<Result<(), Failure>>>;

pub struct ReleaseJobs {
    daemon: Arc<Daemon>,
    database: Database,
    limits: Limits,
    queue: Queue,
    live: DashMap<String, (CancellationToken, Ending)>,
    turn: Mutex<()>,
    /// Held while a release's rows and its work change together.
    pub transitions: Mutex<()>,
}

impl ReleaseJobs {
    pub fn new(daemon: Arc<Daemon>, database: Database, limits: Limits, queue: Queue) -> Arc<Self> {
        let (live, turn, transitions) = Default::default();
        Arc::new(Self { daemon, database, limits, queue, live, turn, transitions })
    }

    pub async fn resume(self: &Arc<Self>) -> Result<(), Failure> {
        let _transition = self.transitions.lock().await;
        for id in self.database.read(releases::unfinished).await? {
            tracing::info!(release = id, "resuming a release");
            self.start(id, true);
        }
        Ok(())
    }

    /// Replaces a proof that cannot be read.
    pub async fn regenerate(self: &Arc<Self>, id: String, position: u32) -> Result<(), Failure> {
        let (_transition, release) = (self.transitions.lock().await, id.clone());
        let requeue = move |db: &rusqlite::Transaction<'_>| {
            release_rules::requeue(db, &release, position)
                .and_then(|()| releases::reopen(db, &release, false))
        };
        self.database.write(requeue).await?;
        self.start(id, false);
        Ok(())
    }

    pub fn cancel(&self, id: &str) {
        self.live.get(id).iter().for_each(|work| work.0.cancel());
    }

    /// Sees to it that a release is worked on. The caller holds [`Self::transitions`].
    pub fn start(self: &Arc<Self>, id: String, is_resumed: bool) -> Ending {
        if let Some(work) = self.live.get(&id) {
            return work.1.clone();
        }
        let (jobs, cancelled, (ended, ending)) =
            (self.clone(), CancellationToken::new(), watch::channel(None));
        self.live.insert(id.clone(), (cancelled.clone(), ending.clone()));
        self.daemon.spawn(async move {
            let result = loop {
                let transition = jobs.transitions.lock().await;
                let release = id.clone();
                let pending = match jobs.database.write(move |db| releases::next_round(db, &release)).await {
                    Ok(pending) if !pending.is_empty() => pending,
                    last => break (transition, last.map(drop)),
                };
                drop(transition);
                if let Err(failure) = jobs.round(&id, pending, is_resumed, &cancelled).await {
                    break (jobs.transitions.lock().await, Err(failure));
                }
            };
            let (_transition, result) = result;
            tracing::info!(
                release = id,
                failure = result.as_ref().err().map(ToString::to_string),
                "release ended"
            );
            jobs.live.remove(&id);
            ended.send_replace(Some(result));
        });
        ending
    }

    async fn round(
        &self,
        id: &str,
        pending: Vec<u32>,
        is_resumed: bool,
        cancelled: &CancellationToken,
    ) -> Result<(), Failure> {
        let _turn = self.admit(self.turn.lock(), cancelled).await?;
        let rule = |position| self.rule(id.to_owned(), position, is_resumed, cancelled);
        each_until_failure(pending, self.daemon.capacity.max_jobs, rule).await
    }

    async fn admit<T>(
        &self,
        admission: impl Future<Output = T>,
        cancelled: &CancellationToken,
    ) -> Result<T, Failure> {
        cancelled
            .run_until_cancelled(self.daemon.unless_draining(admission))
            .await
            .ok_or(Stopped::Cancelled)?
    }

    /// Fails only if the rule stays pending.
    async fn rule(
        &self,
        id: String,
        position: u32,
        is_resumed: bool,
        cancelled: &CancellationToken,
    ) -> Result<(), Failure> {
        let admission = async {
            (
                self.queue.join_when_free().await.turn().await,
                self.daemon.memory.reserve(self.limits.max_memory_mib).await,
            )
        };
        let _admitted = self.admit(admission, cancelled).await?;
        let outcome = match self.prove(id.clone(), position, is_resumed, cancelled).await {
            Err(failure) if failure == Daemon::stopping() || cancelled.is_cancelled() => return Err(failure),
            outcome => outcome.unwrap_or_else(Outcome::Failed),
        };
        self.daemon.metrics.count_job(if let Outcome::Failed(failure) = &outcome {
            Some(failure)
        } else {
            None
        });
        self.database.write(move |db| release_rules::conclude(db, &id, position, &outcome)).await
    }

    async fn prove(
        &self,
        id: String,
        position: u32,
        is_resumed: bool,
        cancelled: &CancellationToken,
    ) -> Result<Outcome, Failure> {
        let counted = id.clone();
        if is_resumed
            && self.database.write(move |db| release_rules::count_resumption(db, &counted, position)).await?
                > MAX_RESUMPTIONS
        {
            return Err(resumed_too_often());
        }
        let work = self
            .database
            .read(move |db| Ok((release_rules::openings(db, &id, position)?, releases::recipe(db, &id)?)));
        let ([old, new], recipe) = work.await?;
        let stop = async {
            tokio::select! {
                () = cancelled.cancelled() => Stopped::Cancelled.into(),
                () = self.daemon.interrupted() => Daemon::stopping(),
            }
        };
        let prove = move |budget: &_| match prove_rule([&old, &new], recipe, budget) {
            Ok((relation, proof)) => Ok(Outcome::Proved(relation, (&proof).into())),
            Err(Unproved::Failed(error)) => Err(error.into()),
            Err(unproved) => Ok(Outcome::Different(Failure::new(Reason::Rejected, unproved.to_string()))),
        };
        generation::until(stop, &self.daemon, (self.limits, Arc::default()), prove).await
    }
}
