//! Two verifiers on one database. These need `integration-tests/scripts/with-postgres`.

use crepe_proto::v1::{AttestRequest, AttestationState, Reason};
use crepe_svc_common::Hooks;
use crepe_test_store::{query, wait_until};
use crepe_verifier::Config;
use tempfile::TempDir;

use crate::bad_provers::{SILENT, start_relay};
use crate::rig::*;

fn shared() -> (Rig, TempDir) {
    assert!(crepe_test_store::is_postgres());
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    (rig, folder)
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_request_that_reaches_both_makes_one_attestation() {
    let (rig, _folder) = shared();
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (one, other) = (rig.start_verifier(&prover).await, rig.start_verifier(&prover).await);
    for n in 0..5 {
        let request = AttestRequest { request_id: n.to_string(), ..request.clone() };
        let (first, second) = tokio::join!(attest(&one.1, &request), attest(&other.1, &request));
        assert_eq!(first.unwrap(), second.unwrap());
    }
    assert_eq!(records(&one.1).await.len(), 5);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_run_is_closed_only_once_its_lease_has_run_out_and_its_replica_is_then_fenced() {
    let (mut rig, folder) = shared();
    rig.verifier.timeouts.drain_seconds = 0;
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let relay = start_relay(&rig, &prover, SILENT).await;
    let (stale, operator) = rig.start_verifier(&relay).await;
    let _watching = operator.verifier().attest(request.clone()).await.unwrap();

    let (_survivor, operator) = rig.start_verifier(&prover).await;
    let becomes =
        async |state| wait_until("the state", async || only_record(&operator).await.state() == state).await;
    becomes(AttestationState::Running).await;
    query::<Config>(folder.path(), "UPDATE leases SET replica = 'cut off', expires_ms = expires_ms - 16000");
    becomes(AttestationState::Error).await;
    assert_eq!(only_record(&operator).await.failure.unwrap().reason(), Reason::Unavailable);

    let attested = attest(&operator, &request).await.unwrap();
    stale.shutdown().await;
    assert_eq!(only_record(&operator).await, attested);
}
