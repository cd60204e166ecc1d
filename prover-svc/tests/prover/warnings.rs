use crepe_proto::v1::{self, CommitRequest, SubmissionState, SubmitRequest, Which, input};

use crate::commitments::request;
use crate::rig::*;

fn places(warnings: &[v1::Warning]) -> Vec<(Which, u32)> {
    warnings.iter().map(|warning| (warning.side(), warning.column)).collect()
}

#[tokio::test]
async fn slips_name_their_side_whatever_the_verdict() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    for (request, state, expected) in [
        (equal(hidden("a"), hidden("a{,3}")), SubmissionState::Fails, vec![(Which::Right, 2)]),
        (equal(revealed("a\u{8}"), hidden("a")), SubmissionState::Fails, vec![(Which::Left, 2)]),
        (
            equal(hidden("^a$ "), revealed(" ^b$")),
            SubmissionState::Holds,
            vec![(Which::Left, 4), (Which::Right, 1)],
        ),
    ] {
        let submission = submit(client, request).await.unwrap();
        assert_eq!((submission.state(), places(&submission.warnings)), (state, expected));
    }
}

#[tokio::test]
async fn a_commitment_that_accepts_nothing_is_pointed_out_when_it_is_made_and_when_it_is_used() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let plain_text = client.commit(CommitRequest { literal: true, ..request("^admin$ ") }).await.unwrap();
    assert_eq!(plain_text.into_inner().warnings, []);
    let made = client.commit(request("^admin$ ")).await.unwrap().into_inner();
    assert_eq!(places(&made.warnings), [(Which::Unspecified, 8)]);

    let earlier = input::Kind::Commitment(made.commitment.unwrap().sha256);
    let used = submit(client, equal(hidden("a"), earlier)).await.unwrap();
    assert_eq!(places(&used.warnings), [(Which::Right, 0)]);
    assert!(used.warnings[0].message.contains("accepts no text"));
}

#[tokio::test]
async fn an_engine_that_disagrees_is_named_only_once_the_claim_holds() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let digits = || SubmitRequest { request_id: "digits".into(), ..equal(hidden(r"\d+"), hidden("[0-9]+")) };
    let queued = submit(client, SubmitRequest { wait: false, ..digits() }).await.unwrap();
    assert_eq!(queued.warnings, []);

    let holds = watch(client, &queued.id).await.unwrap();
    assert_eq!(places(&holds.warnings)[0], (Which::Left, 1));
    assert!(holds.warnings[0].message.contains("Python"), "{:?}", holds.warnings);
    assert_eq!(submit(client, digits()).await.unwrap().warnings, holds.warnings);
    assert_eq!(submissions(client).await[0].warnings, holds.warnings);

    for quiet in
        [equal(hidden(r"\d+"), hidden("[0-9]*")), equal(hidden(r"(*ENGINE=go)\d+"), hidden("[0-9]+"))]
    {
        assert_eq!(submit(client, quiet).await.unwrap().warnings, []);
    }
}
