use crepe_core::limits::Limits;
use crepe_core::pattern::{ReadOptions, parse};
use crepe_core::statement::Opening;
use crepe_proto::v1::{self, CommitRequest, Failure, Reason, SubmissionState, input};

use crate::rig::*;

pub fn request(text: &str) -> CommitRequest {
    CommitRequest { hidden: Some(hidden_pattern(text)), ..CommitRequest::default() }
}

pub async fn commit(client: &mut Client, request: CommitRequest) -> Result<String, Failure> {
    Ok(client.commit(request).await?.into_inner().commitment.unwrap().sha256)
}

pub async fn export(client: &mut Client, sha256: &str) -> Result<Opening, Failure> {
    let exported = client.export_opening(v1::ExportOpeningRequest { sha256: sha256.into() }).await?;
    Ok(Opening::from_json(exported.get_ref().opening_json.as_bytes()).unwrap())
}

pub fn opens_to(opening: &Opening, pattern: &str) -> bool {
    opening.matches(&parse(pattern, ReadOptions::default(), &Limits::default()).unwrap().regex)
}

#[tokio::test]
async fn a_commitment_outlives_its_submissions_until_it_is_deleted_by_name() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let sha256 = commit(client, request("a+")).await.unwrap();
    let delete = || v1::DeleteCommitmentRequest { sha256: sha256.clone() };

    for rewrite in ["aa*", "a*a"] {
        let submission =
            submit(client, equal(revealed(rewrite), input::Kind::Commitment(sha256.clone()))).await.unwrap();
        assert_eq!(submission.state(), SubmissionState::Holds);
        assert_eq!(reason(client.delete_commitment(delete()).await), Reason::InUse);
        let deleted =
            client.delete_submission(v1::DeleteSubmissionRequest { id: submission.id }).await.unwrap();
        assert_eq!(deleted.into_inner().kept_commitments, [&*sha256]);
    }
    let opening = export(client, &sha256).await.unwrap();
    assert!(opening.digest().to_string() == sha256 && opens_to(&opening, "a+"));

    client.delete_commitment(delete()).await.unwrap();
    assert_eq!(reason(export(client, &sha256).await), Reason::NotFound);
}

#[tokio::test]
async fn a_retried_commit_keeps_its_salt() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    let with_id = |text| CommitRequest { request_id: "v1".into(), ..request(text) };
    let first = commit(client, with_id("a+")).await.unwrap();
    assert_eq!(commit(client, with_id("a+")).await.unwrap(), first);
    assert_eq!(reason(commit(client, with_id("b+")).await), Reason::RequestIdReused);
    assert_ne!(commit(client, request("a+")).await.unwrap(), first);
}

#[tokio::test]
async fn membership_needs_a_commitment_to_plain_text() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");
    for (literal, expected) in [(true, SubmissionState::Holds), (false, SubmissionState::Error)] {
        let sha256 = commit(client, CommitRequest { literal, ..request("a+") }).await.unwrap();
        let mut claim = equal(input::Kind::Commitment(sha256), revealed("[a+]*"));
        claim.set_claim(v1::Claim::Member);
        assert_eq!(submit(client, claim).await.unwrap().state(), expected);
    }
}
