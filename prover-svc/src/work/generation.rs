//! The heavy work on a submission, each piece on a thread that can be stopped.

use std::sync::Arc;
use std::time::Instant;

use crepe_core::{Budget, Limits, Monitor, PreparedProof, ProofSystem, Verdict, Version};
use crepe_proto::v1::{self, Failure, Reason, Submission, SubmissionState};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::milliseconds;

use crate::store::{proofs, submissions};

/// What a job found.
pub struct Answer {
    pub record: Submission,
    pub evidence: Evidence,
}

pub enum Evidence {
    Proof(proofs::New),
    /// The witness itself is in the record.
    Witness {
        shortest: bool,
    },
}

/// Runs `work` on a thread. Once `stop` completes, the work fails with that, unless it finishes first.
///
/// This returns only when the thread has let go of its memory.
pub async fn until<T: Send + 'static>(
    stop: impl Future<Output = Failure>,
    daemon: &Daemon,
    (limits, monitor): (Limits, Arc<Monitor>),
    work: impl FnOnce(&Budget) -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let stop_thread = StopOnDrop(monitor.clone());
    let mut working = std::pin::pin!(daemon.blocking(move || work(&Budget::monitored(limits, monitor))));
    let stopped = tokio::select! {
        result = &mut working => return result,
        stopped = stop => stopped,
    };
    drop(stop_thread);
    working.await.map_err(|_| stopped)
}

struct StopOnDrop(Arc<Monitor>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Decides a claim and, if it holds, proves it in the newest protocol.
pub fn answer(work: submissions::Work, budget: &Budget) -> Result<Answer, Failure> {
    let submissions::Work { mut record, submission, read_ms } = work;
    let started = Instant::now();
    let system = ProofSystem::Run(Version::NEWEST);
    let verdict = submission.derive(system, budget)?;
    record.generate_ms = read_ms + milliseconds(started.elapsed());
    let evidence = match verdict {
        Verdict::Holds(tables) => {
            let prepared = system.prepare(&submission, &tables, budget.limits())?;
            let proof = proofs::New::from(&prepared);
            record.set_state(SubmissionState::Holds);
            record.steps = prepared.step_count();
            record.leaked_json = proof.leaked_json.clone();
            Evidence::Proof(proof)
        }
        Verdict::Fails(found) => {
            record.set_state(SubmissionState::Fails);
            let accepted_by = v1::Which::from(found.accepted_by).into();
            record.counterexample = Some(v1::Counterexample { witness: found.witness.clone(), accepted_by });
            Evidence::Witness { shortest: found.shortest }
        }
    };
    Ok(Answer { record, evidence })
}

/// Proves in another protocol a claim that is known to hold.
pub fn prove_again(
    version: Version,
    submission: &crepe_core::Submission,
    budget: &Budget,
) -> Result<PreparedProof, Failure> {
    let system = ProofSystem::Run(version);
    let Verdict::Holds(tables) = submission.derive(system, budget)? else {
        return Err(Failure::new(
            Reason::Internal,
            "two protocols disagree on the claim, which is a fault in Crêpe",
        ));
    };
    Ok(system.prepare(submission, &tables, budget.limits())?)
}
