//! The work on releases. The database says which rules are pending, so a replica that takes a release over goes on
//! where the last one stopped. A replica's releases take turns, and their rules wait in the queue of all its jobs.

use std::sync::Arc;

use crepe_core::owner::{Unproved, prove_rule};
use crepe_proto::v1::{Failure, Reason};
use crepe_svc_common::capacity::each_until_failure;
use crepe_svc_common::sql::{Db, Lease, Result};
use tokio::sync::Mutex;

use crate::generation;
use crate::jobs::{Jobs, admit_resumption, is_interruption};
use crate::store::release_rules::{self, Outcome};
use crate::store::releases;

pub struct ReleaseJobs {
    pub jobs: Arc<Jobs>,
    turn: Mutex<()>,
}

impl ReleaseJobs {
    pub fn new(jobs: Arc<Jobs>) -> Arc<Self> {
        Arc::new(Self { jobs, turn: Mutex::default() })
    }

    /// Starts to look for vacant releases.
    pub fn resume(self: &Arc<Self>) {
        let releases = self.clone();
        self.jobs.leases.patrol(move || releases.clone().take_over());
    }

    async fn take_over(self: Arc<Self>) -> Result<()> {
        let leases = self.jobs.leases.clone();
        let reading =
            self.jobs.database.read(move |db| Ok((releases::unfinished(db)?, leases.standings(db)?)));
        let (unfinished, held) = reading.await?;
        for id in unfinished.into_iter().filter(|id| !held.contains_key(id)) {
            let (releases, taken) = (self.clone(), id.clone());
            if let Some(lease) = self.jobs.database.write(move |db| releases.take(db, &taken)).await? {
                tracing::info!(release = id, "resuming a release");
                self.start(id, lease, true);
            }
        }
        Ok(())
    }

    /// Takes a release that is unfinished, unless some replica has it.
    pub fn take(&self, db: &Db<'_>, id: &str) -> Result<Option<Lease>> {
        if releases::is_unfinished(db, id)? { self.jobs.leases.take(db, id) } else { Ok(None) }
    }

    /// Deletes a release, and stops the work on it.
    pub fn delete(&self, db: &Db<'_>, owner: &str, id: &str) -> Result<()> {
        releases::delete(db, owner, id)?;
        self.jobs.leases.revoke(db, id).map(drop)
    }

    /// Has a proof replaced that cannot be read.
    pub async fn regenerate(&self, id: String, position: u32) -> Result<()> {
        let requeueing = self.jobs.database.write(move |db| {
            release_rules::requeue(db, &id, position).and_then(|()| releases::reopen(db, &id, false))
        });
        requeueing.await
    }

    pub fn start(self: &Arc<Self>, id: String, lease: Lease, is_resumed: bool) {
        let releases = self.clone();
        self.jobs.daemon.spawn(async move {
            let failure = releases.work(&id, &lease, is_resumed).await.err();
            tracing::info!(
                release = id,
                failure = failure.as_ref().map(ToString::to_string),
                "release ended"
            );
            // The openings of rules that turned out to differ have been deleted.
            let _ = releases.jobs.database.erase(|_| Ok(())).await;
            if let Some(failure) = failure {
                lease.leave(failure);
            }
        });
    }

    async fn work(&self, id: &str, lease: &Lease, is_resumed: bool) -> Result<()> {
        loop {
            let (release, leases) = (id.to_owned(), self.jobs.leases.clone());
            let advancing = lease.write(move |db| {
                let pending = releases::next_round(db, &release)?;
                if pending.is_empty() {
                    leases.revoke(db, &release)?;
                }
                Ok(pending)
            });
            let pending = advancing.await?;
            if pending.is_empty() {
                return Ok(());
            }
            let _turn = lease.unless_stopped(self.turn.lock()).await?;
            let rule = |position| self.rule(id.to_owned(), position, lease, is_resumed);
            each_until_failure(pending, self.jobs.daemon.capacity.max_jobs, rule).await?;
        }
    }

    /// Fails only if the rule stays pending.
    async fn rule(&self, id: String, position: u32, lease: &Lease, is_resumed: bool) -> Result<()> {
        let ticket = lease.unless_stopped(self.jobs.queue.join_when_free()).await?;
        let _admitted = self.jobs.admit(lease, ticket).await?;
        let outcome = match self.prove(id.clone(), position, lease, is_resumed).await {
            Err(failure) if is_interruption(&failure) => return Err(failure),
            outcome => outcome.unwrap_or_else(Outcome::Failed),
        };
        let failure = if let Outcome::Failed(failure) = &outcome { Some(failure) } else { None };
        self.jobs.daemon.metrics.count_job(failure);
        let store = |outcome| {
            let id = id.clone();
            lease.write(move |db| release_rules::conclude(db, &id, position, &outcome))
        };
        match store(outcome).await {
            // There may be room for the failure where there was none for the proof.
            Err(failure) if !is_interruption(&failure) => store(Outcome::Failed(failure)).await,
            stored => stored,
        }
    }

    async fn prove(&self, id: String, position: u32, lease: &Lease, is_resumed: bool) -> Result<Outcome> {
        let (Jobs { daemon, database, limits, .. }, counted) = (&*self.jobs, id.clone());
        if is_resumed {
            admit_resumption(
                lease.write(move |db| release_rules::count_resumption(db, &counted, position)).await?,
            )?;
        }
        let work = database
            .read(move |db| Ok((release_rules::openings(db, &id, position)?, releases::recipe(db, &id)?)));
        let ([old, new], recipe) = work.await?;
        let prove = move |budget: &_| match prove_rule([&old, &new], recipe, budget) {
            Ok((relation, proof)) => Ok(Outcome::Proved(relation, (&proof).into())),
            Err(Unproved::Failed(error)) => Err(error.into()),
            Err(unproved) => Ok(Outcome::Different(Failure::new(Reason::Rejected, unproved.to_string()))),
        };
        generation::until(lease.stop(), daemon, (*limits, Arc::default()), prove).await
    }
}
