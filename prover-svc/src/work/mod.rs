//! The work that outlasts a call: deciding claims and generating their proofs.
//!
//! One [`Runner`] does all of it. [`job`] says what it needs to know of a kind of job, and there are three kinds:
//!
//! | Kind | Generates |
//! |---|---|
//! | [`submission`] | the answer to one claim, and its proof in the newest protocol |
//! | [`older`] | the proof of that claim in one older protocol |
//! | [`release`] | the proof of each changed rule of a release |

pub mod generation;
mod job;
mod older;
pub mod release;
mod runner;
pub mod submission;

use std::sync::Arc;

use crepe_svc_common::sql::Result;

use crate::store::{older_proofs, proofs, submissions};
pub use runner::Runner;

/// Asks for the proofs that a change of `min_protocol` calls for, and starts to look for jobs that nobody holds.
pub async fn resume(runner: &Arc<Runner>) -> Result<()> {
    let min_protocol = runner.min_protocol;
    let asking = runner.database.write(move |db| {
        for id in proofs::outdated(db, min_protocol)? {
            submissions::requeue(db, &id)?;
        }
        older_proofs::reconcile(db, &older::versions(min_protocol))
    });
    asking.await?;
    runner.patrol::<submission::SubmissionJob>();
    runner.patrol::<older::OlderProofJob>();
    runner.patrol::<release::ReleaseJob>();
    Ok(())
}
