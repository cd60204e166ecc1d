//! The job that makes a proof for verifiers that have not upgraded.
//!
//! A submission's job answers in the newest protocol. The same claim is then proved in each older protocol that the
//! owner allows: first for a short head start before the answer is published, which is enough for most claims, and
//! otherwise afresh in the background. A run never generates anything, as its timing would show the secret.

use std::sync::Arc;
use std::time::Instant;

use crepe_core::{Budget, Version};
use crepe_proto::v1::Failure;
use crepe_svc_common::Daemon;
use crepe_svc_common::metrics::Metrics;
use crepe_svc_common::sql::{Db, Result};
use tokio::time::timeout;

use super::generation;
use super::job::{Job, Lane, is_interruption};
use super::runner::{Hold, Runner};
use crate::store::older_proofs::{self, State};
use crate::store::{proofs, submissions};

#[derive(Clone)]
pub struct OlderProofJob {
    submission: String,
    version: Version,
}

/// A job, and what came of its head start. If that was interrupted, the proof is pending.
pub type Attempt = (OlderProofJob, Result<proofs::New>);

/// The older protocols that the owner allows.
pub fn versions(min_protocol: Version) -> Vec<Version> {
    Version::ALL.iter().copied().filter(|version| (min_protocol..Version::NEWEST).contains(version)).collect()
}

/// Works in the turn and memory of the submission's job, until the head start is over or that job must stop.
pub async fn head_start(
    hold: &Hold<impl Job>,
    id: &str,
    submission: &Arc<crepe_core::Submission>,
) -> Vec<Attempt> {
    let (runner, started, mut attempts) = (&hold.runner, Instant::now(), Vec::new());
    for version in versions(runner.min_protocol).into_iter().rev() {
        let left = runner.head_start.saturating_sub(started.elapsed());
        let outcome = if left.is_zero() {
            Err(Daemon::stopping())
        } else {
            let stop =
                async { timeout(left, hold.lease.stop()).await.unwrap_or_else(|_| Daemon::stopping()) };
            let proving = prove(version, submission.clone());
            generation::until(stop, &runner.daemon, (runner.limits, Arc::default()), proving).await
        };
        attempts.push((OlderProofJob { submission: id.into(), version }, outcome));
    }
    attempts
}

/// Stops the work on a submission whose answer is being deleted.
pub fn cancel(runner: &Runner, db: &Db<'_>, id: &str) -> Result<()> {
    let job = |&version| OlderProofJob { submission: id.into(), version };
    Version::ALL.iter().try_for_each(|version| runner.cancel(db, &job(version)).map(drop))
}

fn prove(
    version: Version,
    submission: Arc<crepe_core::Submission>,
) -> impl FnOnce(&Budget) -> Result<proofs::New> {
    move |budget| generation::prove_again(version, &submission, budget).map(|proof| (&proof).into())
}

fn state(outcome: &Result<proofs::New>) -> State<&proofs::New> {
    match outcome {
        Ok(proof) => State::Ready(proof),
        Err(failure) if is_interruption(failure) => State::Pending,
        Err(failure) => State::Failed(failure.clone()),
    }
}

impl Job for OlderProofJob {
    const LANE: Lane = Lane::Background;
    type Output = proofs::New;

    fn name(&self) -> String {
        format!("{}/{}", self.submission, self.version.number())
    }

    fn unfinished(db: &Db<'_>, runner: &Runner) -> Result<Vec<Self>> {
        let allowed = versions(runner.min_protocol);
        let pending = older_proofs::pending(db)?.into_iter().filter(|(_, version)| allowed.contains(version));
        Ok(pending.map(|(submission, version)| Self { submission, version }).collect())
    }

    fn is_unfinished(&self, db: &Db<'_>) -> Result<bool> {
        older_proofs::is_pending(db, &self.submission, self.version)
    }

    fn count_resumption(&self, db: &Db<'_>, _: u32) -> Result<u32> {
        older_proofs::count_attempt(db, &self.submission, self.version)
    }

    fn given_up(most: u32) -> String {
        format!("the daemon died {most} times while generating it")
    }

    async fn generate(&self, hold: &Hold<Self>, _: u32) -> Result<proofs::New> {
        let id = self.submission.clone();
        let work = hold.runner.database.read(move |db| submissions::work(db, &id)).await?;
        hold.compute(Arc::default(), prove(self.version, work.submission)).await
    }

    fn store(&self, db: &Db<'_>, _: u32, outcome: &Result<proofs::New>) -> Result<()> {
        older_proofs::put(db, &self.submission, self.version, state(outcome))
    }

    fn report(&self, metrics: &Metrics, outcome: &Result<proofs::New>) {
        let (submission, protocol) = (&self.submission, self.version.number());
        match state(outcome) {
            State::Pending => tracing::info!(submission, protocol, "an older protocol's proof is pending"),
            State::Ready(_) => {
                metrics.count_older_proof(None);
                tracing::info!(submission, protocol, "an older protocol's proof is ready");
            }
            State::Failed(failure) => {
                metrics.count_older_proof(Some(&failure));
                tracing::warn!(submission, protocol, %failure, "no proof in this protocol; its verifiers must upgrade");
            }
        }
    }

    fn log_end(&self, failure: Option<&Failure>) {
        let (submission, protocol) = (&self.submission, self.version.number());
        failure.inspect(|failure| tracing::info!(submission, protocol, %failure, "a proof was left"));
    }
}
