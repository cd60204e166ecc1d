use std::sync::Arc;

use crepe_core::protocol::ProofKind;
use crepe_proto::v1::{self, AttestRequest, AttestationState, Reason};
use crepe_svc_common::Hooks;
use crepe_svc_common::config::{DataDir, Http2};
use crepe_verifier::attestation::{Attestation, open};

use crate::rig::*;

#[tokio::test]
async fn a_proof_is_attested_and_both_parties_account_for_it() {
    let rig = Rig::new();
    let (report, mut reports) = tokio::sync::mpsc::unbounded_channel();
    let on_run = Arc::new(move |stats: &v1::RunStats| report.send(stats.clone()).unwrap());
    let (prover, request) = rig.start_prover(Hooks { on_run: Some(on_run), ..Hooks::default() }).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;

    let record = attest(&operator, &request).await.unwrap();
    let Attestation { attested, proof, .. } = open(record.envelope_json.as_bytes(), &[rig.key]).unwrap();
    assert_eq!(Some((&attested.statement).into()), request.statement);
    assert_eq!((&attested.id, &*attested.prover), (&record.id, "vendor"));
    assert_eq!(protocol(&record), 2);
    assert_eq!(proof, ProofKind::Interactive);
    assert_eq!(attested.leaked, serde_json::from_str::<serde_json::Value>(&record.leaked_json).unwrap());
    let stored =
        operator.verifier().get_attestation(v1::GetAttestationRequest { id: record.id.clone() }).await;
    assert_eq!(stored.unwrap().into_inner().attestation.as_ref(), Some(&record));

    let (ours, theirs) = (record.stats.unwrap(), reports.recv().await.unwrap());
    assert_eq!((ours.bytes_sent, ours.bytes_received), (theirs.bytes_received, theirs.bytes_sent));
    assert!(
        ours.round_trips > 1
            && ours.phase_ms.contains_key("vole")
            && theirs.phase_ms.contains_key("transport")
    );
}

#[tokio::test]
async fn concurrent_runs_share_one_connection_and_a_small_window() {
    let mut rig = Rig::new();
    let narrow =
        Http2 { stream_window_mib: 2, connection_window_mib: 2, max_frame_kib: 16, ..Http2::default() };
    (rig.prover.http2, rig.verifier.http2) = (narrow, narrow);
    rig.prover.capacity.max_connections_per_verifier = 1;
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;

    let mut runs = tokio::task::JoinSet::new();
    for _ in 0..6 {
        let (operator, request) =
            (operator.clone(), AttestRequest { request_id: String::new(), ..request.clone() });
        runs.spawn(async move { attest(&operator, &request).await.unwrap() });
    }
    runs.join_all().await;
    assert_eq!(
        records(&operator).await.iter().map(|record| record.state()).collect::<Vec<_>>(),
        [AttestationState::Attested; 6]
    );
}

#[tokio::test]
async fn retries_share_one_record_even_when_they_race() {
    let rig = Rig::new();
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;

    let (one, other) = tokio::join!(attest(&operator, &request), attest(&operator, &request));
    assert_eq!(one, other);
    prover.shutdown().await;
    assert_eq!(attest(&operator, &request).await, one);
    assert_eq!(only_record(&operator).await, one.unwrap());

    let mut different = request;
    different.statement.as_mut().unwrap().set_claim(v1::Claim::Subset);
    assert_eq!(attest(&operator, &different).await.unwrap_err().reason(), Reason::RequestIdReused);
}

#[tokio::test]
async fn a_retry_succeeds_in_the_same_record_once_the_prover_is_back() {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    rig.prover.data_dir = DataDir::Path(folder.path().into());
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;
    rig.prover.listen = prover.local_addr();
    prover.shutdown().await;

    assert_eq!(attest(&operator, &request).await.unwrap_err().reason(), Reason::Unavailable);
    let failed = only_record(&operator).await;
    assert_eq!((failed.state(), &*failed.envelope_json), (AttestationState::Error, ""));

    let _prover = rig.start_prover(Hooks::default()).await;
    let attested = attest(&operator, &request).await.unwrap();
    assert_eq!((&attested.id, &attested.failure), (&failed.id, &None));
    assert_eq!(only_record(&operator).await, attested);
}

#[tokio::test]
async fn requests_that_cannot_be_met_say_why() {
    let rig = Rig::new();
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;
    let request = AttestRequest { request_id: String::new(), ..request };
    let unsubmitted = request
        .statement
        .clone()
        .map(|statement| v1::Statement { claim: v1::Claim::Subset.into(), ..statement });

    for (request, expected) in [
        (AttestRequest { prover: prover.local_addr().to_string(), ..request.clone() }, Reason::BadInput),
        (AttestRequest { statement: None, ..request.clone() }, Reason::BadInput),
        (AttestRequest { statement: unsubmitted, ..request }, Reason::Refused),
    ] {
        assert_eq!(attest(&operator, &request).await.unwrap_err().reason(), expected);
    }
    assert_eq!(only_record(&operator).await.failure.unwrap().reason(), Reason::Refused);
}

#[tokio::test]
async fn a_proof_beyond_the_verifiers_limits_is_refused_by_name() {
    let mut rig = Rig::new();
    rig.padding.steps = 512;
    rig.verifier.limits.max_steps = 256;
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;
    let failure = attest(&operator, &request).await.unwrap_err();
    assert_eq!((failure.reason(), &*failure.setting), (Reason::Limit, "max_steps"));
}
