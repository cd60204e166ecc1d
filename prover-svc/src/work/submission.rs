//! The job that decides a submitted claim and, if it holds, proves it in the newest protocol.

use std::sync::Arc;

use crepe_core::Stopped;
use crepe_proto::v1::{Failure, Submission, SubmissionState};
use crepe_svc_common::metrics::Metrics;
use crepe_svc_common::sql::{Db, Holder, Result, Standing};

use super::generation::{self, Answer, Evidence};
use super::job::{Job, Lane, ONLY_STEP};
use super::older::{self, Attempt};
use super::runner::{Hold, Runner};
use crate::store::{proofs, submissions};

/// The job of the submission with this id.
#[derive(Clone)]
pub struct SubmissionJob(pub String);

impl Job for SubmissionJob {
    const LANE: Lane = Lane::Whole;
    /// The answer, and how far its proofs in older protocols have come.
    type Output = (Answer, Vec<Attempt>);

    fn name(&self) -> String {
        self.0.clone()
    }

    fn unfinished(db: &Db<'_>, _: &Runner) -> Result<Vec<Self>> {
        Ok(submissions::unfinished(db)?.into_iter().map(Self).collect())
    }

    fn is_unfinished(&self, db: &Db<'_>) -> Result<bool> {
        submissions::is_unfinished(db, &self.0)
    }

    fn count_resumption(&self, db: &Db<'_>, _: u32) -> Result<u32> {
        submissions::count_resumption(db, &self.0)
    }

    async fn generate(&self, hold: &Hold<Self>, _: u32) -> Result<Self::Output> {
        let (monitor, id) = (hold.begin(), self.0.clone());
        let work = hold.runner.database.read(move |db| submissions::work(db, &id)).await?;
        let submission = work.submission.clone();
        let answer = hold.compute(monitor, |budget| generation::answer(work, budget)).await?;
        let older = match answer.evidence {
            Evidence::Proof(_) => older::head_start(hold, &self.0, &submission).await,
            Evidence::Witness { .. } => Vec::new(),
        };
        Ok((answer, older))
    }

    fn store(&self, db: &Db<'_>, _: u32, outcome: &Result<Self::Output>) -> Result<()> {
        let (Answer { record, evidence }, older) = match outcome {
            Ok(answer) => answer,
            Err(failure) => return submissions::fail(db, &self.0, failure.clone()),
        };
        let serial = submissions::update(db, record)?;
        match evidence {
            Evidence::Proof(proof) => proofs::insert(db, serial, &record.verifiers, proof)?,
            Evidence::Witness { shortest } => submissions::set_shortest_witness(db, serial, *shortest)?,
        }
        older.iter().try_for_each(|(job, outcome)| job.store(db, ONLY_STEP, outcome))
    }

    fn report(&self, metrics: &Metrics, outcome: &Result<Self::Output>) {
        let failure = outcome.as_ref().err();
        metrics.count_job(failure);
        tracing::info!(submission = self.0, failure = failure.map(ToString::to_string), "job ended");
        outcome.iter().flat_map(|(_, older)| older).for_each(|(job, outcome)| job.report(metrics, outcome));
    }

    fn log_start(&self, is_resumed: bool) {
        tracing::info!(submission = self.0, "{}", if is_resumed { "resuming a job" } else { "job queued" });
    }

    fn log_end(&self, failure: Option<&Failure>) {
        failure.inspect(|failure| tracing::info!(submission = self.0, %failure, "job left"));
    }
}

pub fn is_unfinished(record: &Submission) -> bool {
    matches!(record.state(), SubmissionState::Queued | SubmissionState::Generating)
}

/// Adds to a stored record how far its job is.
pub fn describe(runner: &Runner, db: &Db<'_>, mut record: Submission) -> Result<Submission> {
    if is_unfinished(&record)
        && let Standing::Begun(progress) = runner.leases.standing(db, &record.id)?
    {
        record.set_state(SubmissionState::Generating);
        record.lemmas = progress.done;
    }
    Ok(record)
}

/// Ends a submission if it is unfinished. Returns its record, and its job's holder if that was in this replica.
pub async fn cancel(
    runner: Arc<Runner>,
    owner: Arc<str>,
    id: String,
) -> Result<(Submission, Option<Arc<Holder>>)> {
    let (job, writer) = (SubmissionJob(id.clone()), runner.clone());
    let cancelling = runner.database.write(move |db| {
        let record = submissions::get(db, &owner, &id)?;
        if !is_unfinished(&record) {
            return Ok((record, None));
        }
        submissions::fail(db, &id, Stopped::Cancelled.into())?;
        Ok((submissions::get(db, &owner, &id)?, Some(writer.cancel(db, &SubmissionJob(id))?)))
    });
    let (record, cancelled) = cancelling.await?;
    if cancelled.is_some() {
        job.report(&runner.daemon.metrics, &Err(Stopped::Cancelled.into()));
    }
    Ok((record, cancelled.flatten()))
}

/// Stops all work on a submission whose results are being deleted.
pub fn forget(runner: &Runner, db: &Db<'_>, id: &str) -> Result<()> {
    runner.cancel(db, &SubmissionJob(id.into()))?;
    older::cancel(runner, db, id)
}

/// Has the proofs of a submission replaced, one of which cannot be read.
pub fn regenerate(runner: &Runner, db: &Db<'_>, id: &str) -> Result<()> {
    if submissions::is_unfinished(db, id)? {
        return Ok(());
    }
    submissions::requeue(db, id).and_then(|_| forget(runner, db, id))
}
