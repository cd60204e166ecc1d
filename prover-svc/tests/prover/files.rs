//! Proof files for the owner.

use std::io::Cursor;

use crepe_core::limits::Limits;
use crepe_core::protocol::Verified;
use crepe_core::protocol::file::ProofFile;
use crepe_proto::v1::{self, Failure, Reason, WriteProofFileRequest};
use crepe_svc_common::client::Connection;

use crate::jobs::{endless, rig_with_one_job};
use crate::rig::*;

/// Fetches a file, and checks it against what the prover said of it.
pub async fn proof_file(owner: &Connection, id: &str) -> Result<Verified, Failure> {
    let mut pieces = owner.proof_files().write_proof_file(WriteProofFileRequest::new(id)).await?.into_inner();
    let (mut summary, mut bytes) = (None, Vec::new());
    while let Some(piece) = pieces.message().await? {
        assert!(piece.summary.is_none() || (summary.is_none() && bytes.is_empty()));
        summary = summary.or(piece.summary);
        bytes.extend(piece.data);
    }
    let summary = summary.unwrap();
    assert_eq!(summary.bytes, bytes.len() as u64);
    let verified = ProofFile::open(Cursor::new(bytes), &Limits::default())?.verify(&mut |_, _| ())?;
    assert_eq!(summary.leaked_json, serde_json::to_string(verified.sizes()).unwrap());
    Ok(verified)
}

#[tokio::test]
async fn only_the_owner_gets_a_file_and_only_of_a_claim_that_holds() {
    let rig = Rig::new();
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    let holds = submit(&mut owner.prover(), true_claim()).await.unwrap();
    let verified = proof_file(&owner, &holds.id).await.unwrap();
    assert_eq!(Some(verified.statement().into()), holds.statement);
    assert_eq!(serde_json::to_string(verified.sizes()).unwrap(), holds.leaked_json);

    assert_eq!(reason(proof_file(&rig.owner(&prover, "other"), &holds.id).await), Reason::NotFound);
    assert_eq!(reason(proof_file(&rig.verifier(&prover, 0), &holds.id).await), Reason::WrongRole);
    let fails = submit(&mut owner.prover(), equal(hidden("a"), hidden("b"))).await.unwrap();
    let refusal = proof_file(&owner, &fails.id).await.unwrap_err();
    assert_eq!(
        (refusal.reason(), &*refusal.message),
        (Reason::BadInput, "the submission has no proof: its claim fails")
    );
}

#[tokio::test]
async fn a_file_of_an_undecided_claim_is_worth_asking_for_again() {
    let rig = rig_with_one_job();
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    let undecided = submit(&mut owner.prover(), endless()).await.unwrap();
    assert_eq!(reason(proof_file(&owner, &undecided.id).await), Reason::Unavailable);
}

#[tokio::test]
async fn a_damaged_stored_proof_is_not_written_but_made_again() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    let prover = rig.start().await;
    let owner = rig.owner(&prover, "build");
    let holds = submit(&mut owner.prover(), true_claim()).await.unwrap();
    query(&folder, "UPDATE proofs SET proof = substr(proof, 1, length(proof) - 40)");
    assert_eq!(Some(proof_file(&owner, &holds.id).await.unwrap().statement().into()), holds.statement);
}

#[tokio::test]
async fn an_owner_who_hangs_up_gives_back_the_turn() {
    let mut rig = Rig::new();
    (rig.config.capacity.max_runs, rig.config.capacity.max_queued_runs) = (1, 1);
    rig.config.metrics_listen = Some(([127, 0, 0, 1], 0).into());
    let prover = rig.start_with(|settings| settings.min_protocol = crepe_core::protocol::Version::V2).await;
    let owner = rig.owner(&prover, "build");
    let padding = Some(v1::Padding { steps: 20_000, ..v1::Padding::default() });
    let large = submit(&mut owner.prover(), v1::SubmitRequest { padding, ..true_claim() }).await.unwrap();
    drop(owner.proof_files().write_proof_file(WriteProofFileRequest::new(&large.id)).await.unwrap());

    let small = submit(&mut owner.prover(), true_claim()).await.unwrap();
    proof_file(&owner, &small.id).await.unwrap();
    assert!(metrics(&prover).await.contains("crepe_runs_total{outcome=\"CANCELLED\"} 1"));
}
