use crepe_proto::v1::{self, Reason, Submission, SubmissionState, SubmitRequest};
use crepe_svc_common::config::DataDir;

use crate::rig::*;

/// A claim whose job only ever ends by being stopped: its shortest witness has 2·3·5···31 characters.
pub fn endless() -> SubmitRequest {
    let non_multiples =
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31].map(|n| format!("(a{{{n}}})*a{{1,{}}}", n - 1));
    SubmitRequest { wait: false, ..equal(hidden(&non_multiples.join("|")), hidden("a+")) }
}

pub fn rig_with_one_job() -> Rig {
    let mut rig = Rig::new();
    rig.config.capacity.max_jobs = 1;
    rig.config.capacity.max_queued_jobs = 1;
    rig.config.timeouts.drain_seconds = 0;
    rig.config.limits.max_steps = 1 << 30;
    rig
}

pub async fn cancel(client: &mut Client, id: &str) -> Submission {
    let cancelled = client.cancel_submission(v1::CancelSubmissionRequest { id: id.into() }).await;
    cancelled.unwrap().into_inner().submission.unwrap()
}

/// Waits for the job to be under way, or over.
pub async fn started(client: &mut Client, id: &str) -> Submission {
    let mut updates =
        client.watch_submission(v1::WatchSubmissionRequest { id: id.into() }).await.unwrap().into_inner();
    loop {
        let submission = updates.message().await.unwrap().unwrap().submission.unwrap();
        if submission.state() != SubmissionState::Queued {
            return submission;
        }
    }
}

#[tokio::test]
async fn a_full_queue_refuses_and_a_cancelled_job_makes_room() {
    let rig = rig_with_one_job();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let running = submit(client, endless()).await.unwrap();
    assert_eq!(started(client, &running.id).await.state(), SubmissionState::Generating);
    let request = SubmitRequest { request_id: "queued".into(), wait: false, ..true_claim() };
    let queued = submit(client, request.clone()).await.unwrap();
    assert_eq!(reason(submit(client, true_claim()).await), Reason::Busy);
    assert_eq!(submit(client, request.clone()).await.unwrap(), queued);

    for id in [&queued.id, &running.id] {
        assert_eq!(cancel(client, id).await.failure.unwrap().reason(), Reason::Cancelled);
    }
    let retried = submit(client, SubmitRequest { wait: true, ..request }).await.unwrap();
    assert_eq!((&retried.id, retried.state()), (&queued.id, SubmissionState::Holds));
    assert_eq!(cancel(client, &retried.id).await, retried);
    assert_eq!(submissions(client).await.len(), 2);
}

#[tokio::test]
async fn a_cancellation_is_counted_once_it_is_stored() {
    let mut rig = rig_with_one_job();
    rig.config.metrics_listen = Some(rig.config.listen);
    let folder = rig.on_disk();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let id = submit(client, endless()).await.unwrap().id;
    started(client, &id).await;

    query(&folder, "ALTER TABLE leases RENAME TO away");
    client.cancel_submission(v1::CancelSubmissionRequest { id: id.clone() }).await.unwrap_err();
    query(&folder, "ALTER TABLE away RENAME TO leases");
    for _ in 0..2 {
        assert_eq!(cancel(client, &id).await.failure.unwrap().reason(), Reason::Cancelled);
    }
    let page = metrics(&prover).await;
    assert!(page.contains("crepe_jobs_total{outcome=\"CANCELLED\"} 1\n"), "{page}");
}

#[tokio::test]
async fn deleting_a_submission_stops_its_job() {
    let rig = rig_with_one_job();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let running = submit(client, endless()).await.unwrap();
    started(client, &running.id).await;
    client.delete_submission(v1::DeleteSubmissionRequest { id: running.id }).await.unwrap();
    let next = submit(client, true_claim()).await.unwrap();
    assert_eq!(submissions(client).await, [next]);
}

#[tokio::test]
async fn a_job_stops_at_a_limit_and_names_it() {
    let mut rig = Rig::new();
    rig.config.limits.max_memory_mib = 1;
    let prover = rig.start().await;
    let stopped =
        submit(&mut rig.submitter(&prover, "build"), SubmitRequest { wait: true, ..endless() }).await;
    let failure = stopped.unwrap().failure.unwrap();
    assert_eq!((failure.reason(), &*failure.setting), (Reason::Limit, "max_memory_mib"));
}

#[tokio::test]
async fn unfinished_jobs_resume_after_a_restart() {
    let (mut rig, folder) = (rig_with_one_job(), tempfile::tempdir().unwrap());
    rig.config.data_dir = DataDir::Path(folder.path().into());
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let running = submit(client, endless()).await.unwrap();
    let queued = submit(client, SubmitRequest { wait: false, ..true_claim() }).await.unwrap();
    started(client, &running.id).await;
    prover.shutdown().await;

    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    assert_eq!(started(client, &running.id).await.state(), SubmissionState::Generating);
    cancel(client, &running.id).await;
    let resumed = watch(client, &queued.id).await.unwrap();
    assert_eq!((resumed.state(), &resumed.statement), (SubmissionState::Holds, &queued.statement));
}

#[tokio::test]
async fn a_job_that_never_survives_its_daemon_is_given_up() {
    let (mut rig, folder) = (rig_with_one_job(), tempfile::tempdir().unwrap());
    rig.config.data_dir = DataDir::Path(folder.path().into());
    let mut prover = rig.start().await;
    let id = submit(&mut rig.submitter(&prover, "build"), endless()).await.unwrap().id;
    for _ in 0..4 {
        assert_eq!(
            started(&mut rig.submitter(&prover, "build"), &id).await.state(),
            SubmissionState::Generating
        );
        prover.shutdown().await;
        prover = rig.start().await;
    }
    let given_up = watch(&mut rig.submitter(&prover, "build"), &id).await.unwrap();
    assert!(given_up.failure.unwrap().message.contains("resumed 3 times"));
}

#[tokio::test]
async fn a_proof_that_cannot_be_stored_ends_its_job_with_that_cause() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start().await;
    query(&folder, "DROP TABLE offers");
    let failure = submit(&mut rig.submitter(&prover, "build"), true_claim()).await.unwrap().failure.unwrap();
    assert!(failure.message.contains("database failed") && failure.message.contains("offers"), "{failure}");
}
