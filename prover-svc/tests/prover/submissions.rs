use crepe_core::statement::Statement;
use crepe_proto::v1::{self, Reason, SubmissionState, SubmitRequest, Which, input};

use crate::rig::*;

#[tokio::test]
async fn a_true_claim_holds_and_a_false_one_returns_its_witness() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");

    let holds = submit(client, true_claim()).await.unwrap();
    assert_eq!(holds.state(), SubmissionState::Holds);
    assert!(holds.steps > 0 && holds.generate_ms > 0.0 && holds.leaked_json.starts_with('{'));
    let statement = Statement::from_json(holds.statement_json.as_bytes()).unwrap();
    assert_eq!(holds.statement, Some((&statement).into()));

    let fails = submit(client, equal(hidden("ab?"), revealed("a"))).await.unwrap();
    assert_eq!(fails.state(), SubmissionState::Fails);
    let found = fails.counterexample.unwrap();
    assert_eq!((&*found.witness, found.accepted_by()), ("ab", Which::Left));
}

#[tokio::test]
async fn bad_requests_name_their_cause_and_store_nothing() {
    let mut rig = Rig::new();
    rig.config.limits.max_pattern_bytes = 20;
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");

    let syntax = submit(client, equal(hidden("a"), hidden("MARKER)"))).await.unwrap_err();
    assert_eq!((syntax.reason(), syntax.side(), syntax.column), (Reason::BadInput, Which::Right, 7));
    assert!(!syntax.message.contains("MARKER"));

    let long = submit(client, equal(revealed(&"a".repeat(21)), hidden("a"))).await.unwrap_err();
    assert_eq!(
        (long.reason(), long.side(), &*long.setting),
        (Reason::Limit, Which::Left, "max_pattern_bytes")
    );

    let huge = Some(v1::Shape { nodes: u32::MAX, classes: u32::MAX, ranges: u32::MAX });
    let padded = input::Kind::Hidden(v1::HiddenPattern { at_least: huge, ..hidden_pattern("a") });
    for (request, expected) in [
        (equal(padded, hidden("a")), Reason::Limit),
        (equal(hidden("a"), input::Kind::Commitment("00".repeat(32))), Reason::NotFound),
        (equal(hidden("a"), input::Kind::Commitment("nonsense".into())), Reason::BadInput),
        (SubmitRequest::default(), Reason::BadInput),
        (SubmitRequest { left: None, ..true_claim() }, Reason::BadInput),
        (SubmitRequest { multiplex: 99, ..true_claim() }, Reason::BadInput),
        (SubmitRequest { verifiers: vec!["third".into()], ..true_claim() }, Reason::BadInput),
        (SubmitRequest { request_id: "x".repeat(129), ..true_claim() }, Reason::BadInput),
    ] {
        assert_eq!(reason(submit(client, request).await), expected);
    }
    assert_eq!((submissions(client).await, commitments(client).await), (vec![], vec![]));
}

#[tokio::test]
async fn retries_share_one_record_even_when_they_race() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let [first, second] = &mut [(); 2].map(|()| rig.submitter(&prover, "build"));
    let request = SubmitRequest { request_id: "'; DROP TABLE submissions; --".into(), ..true_claim() };

    let (one, other) = tokio::join!(submit(first, request.clone()), submit(second, request.clone()));
    assert_eq!(one.as_ref().unwrap(), &other.unwrap());
    assert_eq!(submit(first, SubmitRequest { wait: false, ..request.clone() }).await, one);
    assert_eq!((submissions(first).await.len(), commitments(first).await.len()), (1, 2));

    let different = SubmitRequest { request_id: request.request_id, ..equal(hidden("a"), hidden("a")) };
    assert_eq!(reason(submit(first, different).await), Reason::RequestIdReused);
}

#[tokio::test]
async fn one_submitter_cannot_reach_anothers_records() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let (owner, other) = (&mut rig.submitter(&prover, "build"), &mut rig.submitter(&prover, "other"));
    let request = SubmitRequest { request_id: "shared".into(), ..true_claim() };
    let submission = submit(owner, request.clone()).await.unwrap();
    let commitment = commitments(owner).await.remove(0);
    let (id, sha256) = (|| submission.id.clone(), || commitment.sha256.clone());

    assert_eq!((submissions(other).await, commitments(other).await), (vec![], vec![]));
    let reasons = [
        reason(other.get_submission(v1::GetSubmissionRequest { id: id() }).await),
        reason(watch(other, &id()).await),
        reason(other.cancel_submission(v1::CancelSubmissionRequest { id: id() }).await),
        reason(other.delete_submission(v1::DeleteSubmissionRequest { id: id() }).await),
        reason(other.get_commitment(v1::GetCommitmentRequest { sha256: sha256() }).await),
        reason(other.export_opening(v1::ExportOpeningRequest { sha256: sha256() }).await),
        reason(other.delete_commitment(v1::DeleteCommitmentRequest { sha256: sha256() }).await),
        reason(submit(other, equal(input::Kind::Commitment(sha256()), revealed("a*"))).await),
    ];
    assert_eq!(reasons, [Reason::NotFound; 8]);
    assert_ne!(submit(other, request).await.unwrap().id, id());
    assert_eq!(submissions(owner).await, [submission]);
}

#[tokio::test]
async fn a_listing_goes_on_past_a_deleted_record() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    for label in ["1", "2", "3"] {
        submit(client, SubmitRequest { label: label.into(), ..equal(hidden("a"), hidden("b")) })
            .await
            .unwrap();
    }
    let page = |page_token| v1::ListSubmissionsRequest { page_size: 2, page_token };
    let first = client.list_submissions(page(String::new())).await.unwrap().into_inner();
    client
        .delete_submission(v1::DeleteSubmissionRequest { id: first.submissions[1].id.clone() })
        .await
        .unwrap();
    let second = client.list_submissions(page(first.next_page_token)).await.unwrap().into_inner();

    let labels: Vec<_> =
        first.submissions.iter().chain(&second.submissions).map(|record| &*record.label).collect();
    assert_eq!((labels, &*second.next_page_token), (vec!["3", "2", "1"], ""));
    assert_eq!(reason(client.list_submissions(page("nonsense".into())).await), Reason::BadInput);
}
