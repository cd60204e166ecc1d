use crepe_proto::v1::{self, CommitRequest, DescribeCommitmentsRequest, DescribeSubmissionsRequest, Reason};

use crate::commitments::{commit, request};
use crate::rig::*;

/// Engine, bytes, search, unicode and literal.
fn fields(reading: Option<v1::Reading>) -> (String, [bool; 4]) {
    let v1::Reading { engine, bytes, search, unicode, literal, .. } = reading.unwrap();
    (engine, [bytes, search, unicode, literal])
}

#[tokio::test]
async fn a_commitment_keeps_its_reading() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    let client = &mut owner.prover();
    for (text, [search, unicode, literal], engine, expected) in [
        ("a", [false, false, false], "", [false, false, false, false]),
        ("(*ENGINE=pcre)a", [false, true, false], "pcre", [false, false, true, false]),
        ("(*ENGINE=python)(*BYTES)a", [true, false, false], "python", [true, true, false, false]),
        ("(*BYTES)a", [false, false, false], "", [true, false, false, false]),
        // Plain text has no directives and no options.
        ("(*ENGINE=go)a", [true, true, true], "", [false, false, false, true]),
    ] {
        let pattern = Some(v1::Pattern { text: text.into(), search, unicode });
        let hidden = Some(v1::HiddenPattern { pattern, at_least: None });
        let sha256 = commit(client, CommitRequest { hidden, literal, ..Default::default() }).await.unwrap();
        assert_eq!(fields(reading(&owner, &sha256).await), (engine.into(), expected), "{text}");
    }

    let mut member = equal(hidden("a"), hidden("(*ENGINE=rust)a"));
    member.set_claim(v1::Claim::Member);
    submit(client, member).await.unwrap();
    let made = commitments(client).await;
    assert_eq!(fields(reading(&owner, &made[0].sha256).await), ("rust".into(), [false; 4]));
    assert_eq!(fields(reading(&owner, &made[1].sha256).await), ("".into(), [false, false, false, true]));
}

#[tokio::test]
async fn a_refutation_says_whether_its_witness_is_a_shortest_one() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    let gaps = |last| format!("(?s:.*)a.{{0,200}}b.{{0,200}}c.{{0,{last}}}d(?s:.*)");
    for (request, shortest, protocols) in [
        (equal(hidden("ab?"), hidden("a")), Some(true), 0),
        (equal(hidden(&gaps(200)), hidden(&gaps(199))), Some(false), 0),
        (true_claim(), None, 2),
    ] {
        let details = details(&owner, &submit(&mut owner.prover(), request).await.unwrap().id).await;
        assert_eq!((details.shortest_witness, details.proofs.len()), (shortest, protocols));
    }
}

#[tokio::test]
async fn a_page_is_described_in_order_without_what_is_not_the_callers() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let (mut ids, mut sha256s) = (vec!["unknown".to_owned()], vec!["00".repeat(32)]);
    for name in ["build", "other", "build"] {
        let client = &mut rig.submitter(&prover, name);
        ids.insert(0, submit(client, equal(revealed("a"), revealed("b"))).await.unwrap().id);
        sha256s.insert(0, commit(client, request("a")).await.unwrap());
    }
    let mut client = rig.owner(&prover, "build").details();
    let found =
        client.describe_submissions(DescribeSubmissionsRequest::new(&ids)).await.unwrap().into_inner();
    assert_eq!(found.submissions.iter().map(|found| &found.id).collect::<Vec<_>>(), [&ids[0], &ids[2]]);
    let found =
        client.describe_commitments(DescribeCommitmentsRequest::new(&sha256s)).await.unwrap().into_inner();
    let found: Vec<_> = found.commitments.iter().map(|found| &found.sha256).collect();
    assert_eq!(found, [&sha256s[0], &sha256s[2]]);
}

#[tokio::test]
async fn only_a_submitter_may_ask_and_only_for_a_page() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let digest = "00".repeat(32);
    let names = |count| std::iter::repeat_n(&digest, count);
    let (mut owner, mut verifier) =
        (rig.owner(&prover, "build").details(), rig.verifier(&prover, 0).details());

    owner.describe_submissions(DescribeSubmissionsRequest::new(names(1000))).await.unwrap();
    owner.describe_commitments(DescribeCommitmentsRequest::new(names(1000))).await.unwrap();
    let reasons = [
        reason(owner.describe_submissions(DescribeSubmissionsRequest::new(names(1001))).await),
        reason(owner.describe_commitments(DescribeCommitmentsRequest::new(names(1001))).await),
        reason(owner.describe_commitments(DescribeCommitmentsRequest::new(["nonsense"])).await),
        reason(verifier.describe_submissions(DescribeSubmissionsRequest::new(names(1))).await),
        reason(verifier.describe_commitments(DescribeCommitmentsRequest::new(names(1))).await),
    ];
    assert_eq!(
        reasons,
        [Reason::BadInput, Reason::BadInput, Reason::BadInput, Reason::WrongRole, Reason::WrongRole]
    );
}

#[tokio::test]
async fn a_whole_page_of_the_longest_details_is_far_within_what_any_client_accepts() {
    let rig = Rig::new();
    let prover = rig.start_with(|settings| settings.head_start_seconds = u32::MAX).await;
    let owner = rig.owner(&prover, "build");
    let request = v1::SubmitRequest { multiplex: v1::Multiplex::None.into(), ..true_claim() };
    let mut longest = details(&owner, &submit(&mut owner.prover(), request).await.unwrap().id).await;
    assert!(longest.proofs.iter().all(|proof| proof.state() == v1::ProofState::Ready));
    for proof in &mut longest.proofs {
        let numbers = proof.leaked_json.matches(',').count() + 1;
        proof.leaked_json += &u32::MAX.to_string().repeat(numbers);
    }
    assert!(prost::Message::encoded_len(&longest) * 1000 < 3 << 20);
}
