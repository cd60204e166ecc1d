//! Two provers on one database. These need `integration-tests/scripts/with-postgres`.

use crepe_proto::v1::ProofState::Ready;
use crepe_proto::v1::{self, Reason, SubmissionState, SubmitRequest};
use crepe_svc_common::Running;
use tempfile::TempDir;

use crate::jobs::{cancel, endless, rig_with_one_job, started};
use crate::rig::*;
use crate::runs::{SILENT, check, check_in};

fn shared() -> (Rig, TempDir) {
    assert!(crepe_test_store::is_postgres());
    let mut rig = rig_with_one_job();
    rig.config.metrics_listen = Some(rig.config.listen);
    rig.config.limits.max_seconds = 3600;
    let folder = rig.on_disk();
    (rig, folder)
}

async fn until_jobs(prover: &Running, count: u32) {
    let line = format!("crepe_active{{work=\"job\"}} {count}\n");
    wait_until(&line, async || metrics(prover).await.contains(&line)).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_request_that_reaches_both_makes_one_record_which_either_proves() {
    let (rig, _folder) = shared();
    let replica = async || rig.start_with(|settings| settings.head_start_seconds = 0).await;
    let provers = [replica().await, replica().await];
    let [mut one, mut other] = provers.each_ref().map(|prover| rig.submitter(prover, "build"));
    let request = SubmitRequest { request_id: "once".into(), ..true_claim() };
    let (first, second) = tokio::join!(submit(&mut one, request.clone()), submit(&mut other, request));
    let (first, second) = (first.unwrap(), second.unwrap());
    assert_eq!((&first.id, first.state()), (&second.id, SubmissionState::Holds));
    assert_eq!((submissions(&mut one).await.len(), commitments(&mut other).await.len()), (1, 2));

    let owner = rig.owner(&provers[0], "build");
    wait_until("both proofs are made", async || proof_states(&owner, &first.id).await == [Ready, Ready])
        .await;
    for verifier in provers.each_ref().map(|prover| rig.verifier(prover, 0)) {
        check(&verifier, &first.statement).await.unwrap();
        check_in(SILENT, &verifier, &first.statement).await.unwrap();
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn one_watches_cancels_and_deletes_the_others_job() {
    let (rig, _folder) = shared();
    let provers = [rig.start().await, rig.start().await];
    let [mut worker, mut other] = provers.each_ref().map(|prover| rig.submitter(prover, "build"));
    let id = submit(&mut worker, endless()).await.unwrap().id;
    assert_eq!(started(&mut other, &id).await.state(), SubmissionState::Generating);
    let (watched, cancelled) = tokio::join!(watch(&mut worker, &id), cancel(&mut other, &id));
    assert_eq!(watched.as_ref(), Ok(&cancelled));
    assert_eq!(cancelled.failure.unwrap().reason(), Reason::Cancelled);
    until_jobs(&provers[0], 0).await;

    let id = submit(&mut worker, endless()).await.unwrap().id;
    until_jobs(&provers[0], 1).await;
    other.delete_submission(v1::DeleteSubmissionRequest { id }).await.unwrap();
    until_jobs(&provers[0], 0).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_idle_replica_takes_a_queued_job_and_leaves_a_running_one() {
    let (rig, folder) = shared();
    let (busy, _idle) = (rig.start().await, rig.start().await);
    let client = &mut rig.submitter(&busy, "build");
    let running = submit(client, endless()).await.unwrap();
    started(client, &running.id).await;
    assert_eq!(submit(client, true_claim()).await.unwrap().state(), SubmissionState::Holds);
    assert_eq!(query(&folder, "SELECT resumptions FROM submissions WHERE unfinished"), "0");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_dead_replicas_job_is_taken_over() {
    let (rig, _folder) = shared();
    let dying = rig.start_with(|settings| settings.database.lease_seconds = 4).await;
    let client = &mut rig.submitter(&dying, "build");
    let id = submit(client, endless()).await.unwrap().id;
    started(client, &id).await;
    drop(dying);

    let survivor = rig.start().await;
    until_jobs(&survivor, 1).await;
    let cancelled = cancel(&mut rig.submitter(&survivor, "build"), &id).await;
    assert_eq!(cancelled.failure.unwrap().reason(), Reason::Cancelled);
}
