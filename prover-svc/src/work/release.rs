//! The job that proves a release. Each changed rule is a step, numbered by its position in the new manifest.

use std::sync::Arc;

use crepe_core::{ProofSystem, Unproved, Version, prove_relation};
use crepe_proto::v1::{Failure, Reason};
use crepe_svc_common::metrics::Metrics;
use crepe_svc_common::sql::{Db, Result};

use super::job::{Job, Lane};
use super::runner::{Hold, Runner};
use crate::store::release_rules::{self, Finding};
use crate::store::releases;

/// The job of the release with this id.
#[derive(Clone)]
pub struct ReleaseJob(pub String);

impl Job for ReleaseJob {
    const LANE: Lane = Lane::Stepwise;
    type Output = Finding;

    fn name(&self) -> String {
        self.0.clone()
    }

    fn unfinished(db: &Db<'_>, _: &Runner) -> Result<Vec<Self>> {
        Ok(releases::unfinished(db)?.into_iter().map(Self).collect())
    }

    fn is_unfinished(&self, db: &Db<'_>) -> Result<bool> {
        releases::is_unfinished(db, &self.0)
    }

    fn next_round(&self, db: &Db<'_>) -> Result<Vec<u32>> {
        releases::next_round(db, &self.0)
    }

    fn count_resumption(&self, db: &Db<'_>, position: u32) -> Result<u32> {
        release_rules::count_resumption(db, &self.0, position)
    }

    async fn generate(&self, hold: &Hold<Self>, position: u32) -> Result<Finding> {
        let (id, database) = (self.0.clone(), &hold.runner.database);
        let reading = database
            .read(move |db| Ok((release_rules::openings(db, &id, position)?, releases::recipe(db, &id)?)));
        let ([old, new], recipe) = reading.await?;
        let system = ProofSystem::Run(Version::V2);
        let prove = move |budget: &_| match prove_relation(system, [&old, &new], recipe, budget) {
            Ok((relation, proof)) => Ok(Finding::Proved(relation, (&proof).into())),
            Err(Unproved::Failed(error)) => Err(error.into()),
            Err(unproved) => Ok(Finding::Different(Failure::new(Reason::Rejected, unproved.to_string()))),
        };
        hold.compute(Arc::default(), prove).await
    }

    fn store(&self, db: &Db<'_>, position: u32, outcome: &Result<Finding>) -> Result<()> {
        release_rules::conclude(db, &self.0, position, outcome)
    }

    fn report(&self, metrics: &Metrics, outcome: &Result<Finding>) {
        metrics.count_job(outcome.as_ref().err());
    }

    fn log_start(&self, is_resumed: bool) {
        if is_resumed {
            tracing::info!(release = self.0, "resuming a release");
        }
    }

    fn log_end(&self, failure: Option<&Failure>) {
        tracing::info!(release = self.0, failure = failure.map(ToString::to_string), "release ended");
    }
}

/// Deletes a release, and stops the work on it.
pub fn delete(runner: &Runner, db: &Db<'_>, owner: &str, id: &str) -> Result<()> {
    releases::delete(db, owner, id)?;
    runner.cancel(db, &ReleaseJob(id.into())).map(drop)
}

/// Has a rule's proof replaced that cannot be read.
pub fn regenerate(db: &Db<'_>, id: &str, position: u32) -> Result<()> {
    release_rules::requeue(db, id, position).and_then(|()| releases::reopen(db, id, false))
}
