//! Which verifier has had which statement proved.

use crepe_core::protocol::Version;
use crepe_core::statement::Statement;
use crepe_proto::v1::{self, HistoryEntry, Reason, SubmitRequest};
use crepe_svc_common::client::Connection;

use crate::rig::*;
use crate::runs::{ask_in, check};

pub async fn history(owner: &Connection, verifier: &str) -> Vec<HistoryEntry> {
    let mut request = v1::ListHistoryRequest::default();
    request.verifier = verifier.into();
    owner.history().list_history(request).await.unwrap().into_inner().entries
}

#[tokio::test]
async fn only_the_owner_sees_each_verifiers_runs_even_after_a_deletion() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let (owner, [first, second]) = (rig.owner(&prover, "build"), [0, 1].map(|n| rig.verifier(&prover, n)));
    let open = submit(&mut owner.prover(), true_claim()).await.unwrap();
    let request = SubmitRequest { verifiers: vec!["first".into()], ..true_claim() };
    let closed = submit(&mut owner.prover(), request).await.unwrap();
    for _ in 0..2 {
        check(&first, &open.statement).await.unwrap();
    }
    drop(ask_in(Version::ALL, &second, &open.statement).await.unwrap());
    assert_eq!(reason(check(&second, &closed.statement).await), Reason::Refused);
    owner.prover().delete_submission(v1::DeleteSubmissionRequest { id: open.id.clone() }).await.unwrap();

    wait_until("both runs have ended", async || history(&owner, "first").await[0].runs_finished == 2).await;
    let entries = history(&owner, "").await;
    let runs: Vec<_> =
        entries.iter().map(|entry| (&*entry.verifier, entry.runs_begun, entry.runs_finished)).collect();
    assert_eq!(runs, [("second", 1, 0), ("first", 2, 2)]);
    let digest = Statement::try_from(open.statement.unwrap()).unwrap().digest().to_string();
    for entry in &entries {
        assert_eq!((&entry.submission_id, &entry.statement_sha256, entry.protocol), (&open.id, &digest, 2));
    }
    assert_eq!(history(&owner, "second").await, entries[..1]);
    assert_eq!(history(&rig.owner(&prover, "other"), "").await, []);
}

#[tokio::test]
async fn a_run_that_cannot_be_put_on_record_does_not_begin() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start().await;
    let submission = submit(&mut rig.submitter(&prover, "build"), true_claim()).await.unwrap();
    query(&folder, "DROP TABLE history");
    let asked = ask_in(Version::ALL, &rig.verifier(&prover, 0), &submission.statement).await;
    assert_eq!(reason(asked.map(drop)), Reason::Unavailable);
}
