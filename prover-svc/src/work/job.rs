//! What a kind of job tells the runner about itself.

use crepe_proto::v1::{Failure, Reason};
use crepe_svc_common::metrics::Metrics;
use crepe_svc_common::sql::{Db, Result};

use super::runner::{Hold, Runner};

/// How a kind of job waits for a turn and for memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// The job is one step, with a place in the queue from the start. While it waits, an idle replica may take it.
    Whole,
    /// The job has [rounds](Job::next_round) of steps, each of which joins that same queue.
    Stepwise,
    /// The job is one step, and is any replica's until its turn comes. Such jobs run one at a time, in memory that
    /// no other work wants, and hold up no shutdown.
    Background,
}

/// The number of the step of a job that has no others.
pub const ONLY_STEP: u32 = 0;

/// Work that the database lists as unfinished, and that one replica at a time holds a lease on. It has numbered
/// steps, each of which takes one turn and stores one outcome.
pub trait Job: Clone + Send + Sync + 'static {
    const LANE: Lane;
    type Output: Send + Sync + 'static;

    /// What its lease is on.
    fn name(&self) -> String;

    /// The jobs of this kind that are still to be done, oldest first.
    fn unfinished(db: &Db<'_>, runner: &Runner) -> Result<Vec<Self>>;

    fn is_unfinished(&self, db: &Db<'_>) -> Result<bool>;

    /// The steps that a stepwise job needs next. If there are none, it is finished from now on.
    fn next_round(&self, _: &Db<'_>) -> Result<Vec<u32>> {
        Ok(Vec::new())
    }

    /// Notes that a step is taken up again, and returns how often it has been.
    fn count_resumption(&self, db: &Db<'_>, step: u32) -> Result<u32>;

    /// Why a step is given up, once it has been taken up again `most` times in vain.
    fn given_up(most: u32) -> String {
        format!("the job was resumed {most} times, and the daemon stopped each time")
    }

    fn generate(&self, hold: &Hold<Self>, step: u32) -> impl Future<Output = Result<Self::Output>> + Send;

    /// Only a job in the background is asked to store an [interruption](is_interruption).
    fn store(&self, db: &Db<'_>, step: u32, outcome: &Result<Self::Output>) -> Result<()>;

    /// Counts and logs an outcome that has been stored.
    fn report(&self, metrics: &Metrics, outcome: &Result<Self::Output>);

    fn log_start(&self, _is_resumed: bool) {}

    /// Logs that this replica has let go of the job, with the cause if it is unfinished.
    fn log_end(&self, failure: Option<&Failure>);
}

/// Whether work that failed so is still to be done: the daemon, its database or its lease gave way, not the claim.
pub fn is_interruption(failure: &Failure) -> bool {
    failure.reason() == Reason::Unavailable
}
