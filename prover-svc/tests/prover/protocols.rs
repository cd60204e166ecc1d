//! Verifiers that have upgraded, and verifiers that have not.

use crepe_core::protocol::Version;
use crepe_proto::v1::ProofState::{Disabled, Failed, Pending, Ready};
use crepe_proto::v1::{self, Failure, Reason, Submission, SubmissionState, SubmitRequest};
use crepe_prover::Settings;
use crepe_svc_common::Running;
use crepe_svc_common::client::Connection;

use crate::rig::*;
use crate::runs::{SILENT, check, check_in};

/// Protocol 1 would have to visit 2^40 pairs of derivatives.
fn beyond_protocol_1() -> SubmitRequest {
    equal(hidden("[ab]*a[ab]{40}"), hidden("(a*b*)*a(a|b){40}"))
}

/// A prover at which only being stopped ends the work on [`beyond_protocol_1`].
fn patient_rig() -> Rig {
    let mut rig = Rig::new();
    rig.config.metrics_listen = Some(rig.config.listen);
    rig.config.limits.max_steps = 1 << 30;
    rig.config.limits.max_seconds = 3600;
    rig.config.timeouts.drain_seconds = 3600;
    rig
}

fn always_waiting(settings: &mut Settings) {
    settings.head_start_seconds = u32::MAX;
}

fn never_waiting(settings: &mut Settings) {
    settings.head_start_seconds = 0;
}

fn newest_only(settings: &mut Settings) {
    settings.min_protocol = Version::NEWEST;
}

async fn usual_refusal(verifier: &Connection) -> Failure {
    let side = Some(v1::Side { kind: Some(v1::side::Kind::Sha256("00".repeat(32))) });
    let unknown = v1::Statement { claim: v1::Claim::Equal.into(), left: side.clone(), right: side };
    check_in(SILENT, verifier, &Some(unknown)).await.unwrap_err()
}

async fn settled(owner: &Connection, id: &str) -> Submission {
    wait_until("no proof is pending", async || !proof_states(owner, id).await.contains(&Pending)).await;
    watch(&mut owner.prover(), id).await.unwrap()
}

async fn until_metric(prover: &Running, line: &str) {
    wait_until(line, async || metrics(prover).await.contains(&format!("{line}\n"))).await;
}

const WORKING: &str = "crepe_reserved_memory_mib 2048";

#[tokio::test]
async fn each_verifier_gets_the_newest_protocol_that_it_speaks_at_once() {
    let rig = Rig::new();
    let prover = rig.start_with(always_waiting).await;
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let padding = Some(v1::Padding { steps: 1000, ..Default::default() });
    let submission = submit(&mut owner.prover(), SubmitRequest { padding, ..true_claim() }).await.unwrap();
    assert_eq!(submission.warnings, []);
    let proofs = details(&owner, &submission.id).await.proofs;
    assert_eq!(proofs[1].leaked_json, submission.leaked_json);

    for (spoken, expected, proof) in [
        (SILENT, Version::V1, &proofs[0]),
        (&[Version::V1], Version::V1, &proofs[0]),
        (&[Version::V2], Version::V2, &proofs[1]),
        (Version::ALL, Version::V2, &proofs[1]),
    ] {
        let verified = check_in(spoken, &verifier, &submission.statement).await.unwrap();
        assert_eq!((verified.version(), proof.protocol, proof.state()), (expected, expected.number(), Ready));
        assert_eq!(serde_json::to_string(verified.sizes()).unwrap(), proof.leaked_json);
        assert!(verified.sizes().steps[0] >= 1000);
    }
}

#[tokio::test]
async fn a_proof_that_misses_its_head_start_is_finished_in_the_background() {
    let rig = Rig::new();
    let prover = rig.start_with(never_waiting).await;
    let owner = rig.owner(&prover, "build");
    let request = SubmitRequest { verifiers: vec!["second".into()], ..true_claim() };
    let answered = submit(&mut owner.prover(), request).await.unwrap();
    let finished = settled(&owner, &answered.id).await;
    assert_eq!(finished, Submission { warnings: Vec::new(), ..answered });

    check_in(SILENT, &rig.verifier(&prover, 1), &finished.statement).await.unwrap();
    assert_eq!(
        reason(check_in(SILENT, &rig.verifier(&prover, 0), &finished.statement).await),
        Reason::Refused
    );
}

#[tokio::test]
async fn only_the_owner_hears_that_a_verifier_must_upgrade() {
    let mut rig = patient_rig();
    rig.config.limits.max_memory_mib = 128;
    let prover = rig.start_with(always_waiting).await;
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let submission = submit(&mut owner.prover(), beyond_protocol_1()).await.unwrap();
    assert_eq!(submission.state(), SubmissionState::Holds);
    let [warning] = &submission.warnings[..] else { panic!("{:?}", submission.warnings) };
    assert!(
        warning.message.contains("protocol 1 must upgrade") && warning.message.contains("max_memory_mib")
    );
    assert_eq!(submissions(&mut owner.prover()).await, std::slice::from_ref(&submission));
    let proofs = details(&owner, &submission.id).await.proofs;
    assert_eq!(
        (proofs[0].state(), &*proofs[0].failure.as_ref().unwrap().setting),
        (Failed, "max_memory_mib")
    );
    until_metric(&prover, "crepe_older_proofs_total{outcome=\"LIMIT\"} 1").await;

    let refusal = check_in(SILENT, &verifier, &submission.statement).await.unwrap_err();
    assert_eq!(refusal, usual_refusal(&verifier).await);
    assert_eq!(check(&verifier, &submission.statement).await.unwrap().version(), Version::V2);
}

#[tokio::test]
async fn background_work_gives_way_to_jobs_and_runs_and_ends_with_its_submission() {
    let mut rig = patient_rig();
    rig.config.capacity.max_jobs = 1;
    rig.config.capacity.memory_mib = 2048;
    let prover = rig.start_with(|settings| settings.head_start_seconds = 1).await;
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let hard = submit(&mut owner.prover(), beyond_protocol_1()).await.unwrap();
    assert!(hard.warnings[0].message.contains("still being generated"));
    let refusal = check_in(SILENT, &verifier, &hard.statement).await.unwrap_err();
    assert_eq!(refusal, usual_refusal(&verifier).await);

    until_metric(&prover, WORKING).await;
    assert_eq!(submit(&mut owner.prover(), true_claim()).await.unwrap().state(), SubmissionState::Holds);
    until_metric(&prover, WORKING).await;
    check(&verifier, &hard.statement).await.unwrap();
    until_metric(&prover, WORKING).await;
    assert_eq!(proof_states(&owner, &hard.id).await, [Pending, Ready]);

    owner.prover().delete_submission(v1::DeleteSubmissionRequest { id: hard.id }).await.unwrap();
    until_metric(&prover, "crepe_active{work=\"older_proof\"} 0").await;
    assert!(metrics(&prover).await.contains("crepe_older_proofs_total{outcome=\"LIMIT\"} 0\n"));
}

#[tokio::test]
async fn a_job_can_be_cancelled_during_the_head_start() {
    let rig = patient_rig();
    let prover = rig.start_with(always_waiting).await;
    let client = &mut rig.submitter(&prover, "build");
    let queued = submit(client, SubmitRequest { wait: false, ..beyond_protocol_1() }).await.unwrap();
    until_metric(&prover, WORKING).await;
    client.cancel_submission(v1::CancelSubmissionRequest { id: queued.id.clone() }).await.unwrap();
    assert_eq!(watch(client, &queued.id).await.unwrap().failure.unwrap().reason(), Reason::Cancelled);
    assert_eq!(reason(check(&rig.verifier(&prover, 0), &queued.statement).await), Reason::Refused);
}

#[tokio::test]
async fn pending_proofs_hold_up_no_shutdown_and_outlast_any_number_of_them() {
    let mut rig = patient_rig();
    let folder = rig.on_disk();
    let mut prover = rig.start_with(never_waiting).await;
    let hard = submit(&mut rig.submitter(&prover, "build"), beyond_protocol_1()).await.unwrap();
    let crashes = || query(&folder, "SELECT crashes FROM older_proofs");
    for _ in 0..5 {
        wait_until("the work has begun", async || crashes() == "1").await;
        prover.shutdown().await;
        assert_eq!(crashes(), "0");
        prover = rig.start().await;
    }
    assert_eq!(proof_states(&rig.owner(&prover, "build"), &hard.id).await, [Pending, Ready]);
}

#[tokio::test]
async fn a_proof_that_keeps_killing_its_daemon_is_given_up_and_the_next_is_made() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start_with(newest_only).await;
    let client = &mut rig.submitter(&prover, "build");
    let (fatal, next) =
        (submit(client, true_claim()).await.unwrap(), submit(client, true_claim()).await.unwrap());
    prover.shutdown().await;
    let died = "INSERT INTO older_proofs (submission, protocol_version, crashes) VALUES (1, 1, 3), (2, 1, 2)";
    query(&folder, died);

    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    assert!(settled(&owner, &fatal.id).await.warnings[0].message.contains("died 3 times"));
    assert_eq!(settled(&owner, &next.id).await, next);
}

#[tokio::test]
async fn min_protocol_turns_protocol_1_off_and_on_again() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start_with(newest_only).await;
    let submission = submit(&mut rig.submitter(&prover, "build"), true_claim()).await.unwrap();
    assert_eq!(submission.warnings, []);
    prover.shutdown().await;
    assert_eq!(query(&folder, "SELECT count(*) FROM older_proofs"), "0");

    let prover = rig.start().await;
    settled(&rig.owner(&prover, "build"), &submission.id).await;
    check_in(SILENT, &rig.verifier(&prover, 0), &submission.statement).await.unwrap();
    prover.shutdown().await;

    let prover = rig.start_with(newest_only).await;
    let verifier = rig.verifier(&prover, 0);
    assert_eq!(proof_states(&rig.owner(&prover, "build"), &submission.id).await, [Disabled, Ready]);
    let refusal = check_in(SILENT, &verifier, &submission.statement).await.unwrap_err();
    assert_eq!(refusal, usual_refusal(&verifier).await);
    check(&verifier, &submission.statement).await.unwrap();
}

#[tokio::test]
async fn asking_in_protocol_1_does_not_reach_an_earlier_submission_with_less_padding() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start_with(always_waiting).await;
    let (client, verifier) = (&mut rig.submitter(&prover, "build"), rig.verifier(&prover, 0));
    let public = || equal(revealed("a+"), revealed("aa*"));
    submit(client, public()).await.unwrap();
    let padding = Some(v1::Padding { steps: 1000, ..Default::default() });
    let padded = submit(client, SubmitRequest { padding, ..public() }).await.unwrap();
    assert!(check_in(SILENT, &verifier, &padded.statement).await.unwrap().sizes().steps[0] >= 1000);

    let unmade =
        "UPDATE older_proofs SET proof = NULL, memory_mib = NULL, leaked_json = NULL WHERE submission = 2";
    query(&folder, unmade);
    assert_eq!(reason(check_in(SILENT, &verifier, &padded.statement).await), Reason::Refused);
}
