//! Frozen databases of each schema.

use crepe_core::protocol::Version;
use crepe_proto::v1::ProofState::{Disabled, Failed, NotMade, Ready};
use crepe_proto::v1::{SubmissionState, input};

use crate::commitments::{export, opens_to};
use crate::files::proof_file;
use crate::history::history;
use crate::rig::*;
use crate::runs::{SILENT, check, check_in};

/// The sample's proof is for no protocol, so it is also generated again from the stored openings.
#[tokio::test]
async fn a_version_1_database_still_opens_and_proves() {
    let (rig, _folder) = restored(include_str!("samples/prover-v1.sql"));
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");

    let [fails, holds] = &submissions(client).await[..] else { panic!("the sample has two submissions") };
    assert_eq!(fails.counterexample.as_ref().unwrap().witness, "ab");
    assert_eq!(watch(client, &holds.id).await.unwrap().state(), SubmissionState::Holds);
    check(&rig.verifier(&prover, 0), &holds.statement).await.unwrap();
    let oldest = commitments(client).await.pop().unwrap();
    assert!(opens_to(&export(client, &oldest.sha256).await.unwrap(), "(a*a)*"));
}

#[tokio::test]
async fn a_version_1_databases_proof_is_served_as_it_is_to_every_verifier() {
    let (rig, folder) = restored(include_str!("samples/prover-v1-proof.sql"));
    let prover = rig.start().await;
    let stored = || query(&folder, "SELECT proof FROM proofs");
    let before = stored();
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let client = &mut owner.prover();

    let [fails, holds] = &submissions(client).await[..] else { panic!("the sample has two submissions") };
    assert_eq!(details(&owner, &fails.id).await.shortest_witness, Some(true));
    assert_eq!((proof_states(&owner, &holds.id).await, &holds.warnings), (vec![Ready, NotMade], &vec![]));
    for spoken in [SILENT, Version::ALL] {
        assert_eq!(check_in(spoken, &verifier, &holds.statement).await.unwrap().version(), Version::V1);
    }
    assert_eq!(Some(proof_file(&owner, &holds.id).await.unwrap().statement().into()), holds.statement);
    assert_eq!(stored(), before);

    let sha256 = commitments(client).await.remove(0).sha256;
    assert_eq!(reading(&owner, &sha256).await, None);
    let later = submit(client, equal(input::Kind::Commitment(sha256), hidden("a*a"))).await.unwrap();
    assert_eq!(check(&verifier, &later.statement).await.unwrap().version(), Version::NEWEST);
}

#[tokio::test]
async fn a_proof_below_min_protocol_is_replaced_by_a_newer_one() {
    let (rig, _folder) = restored(include_str!("samples/prover-v1-proof.sql"));
    let prover = rig.start_with(|settings| settings.min_protocol = Version::V2).await;
    let owner = rig.owner(&prover, "build");
    let id = submissions(&mut owner.prover()).await.remove(1).id;
    let holds = watch(&mut owner.prover(), &id).await.unwrap();
    assert_eq!(proof_states(&owner, &id).await, [Disabled, Ready]);
    assert_eq!(check(&rig.verifier(&prover, 0), &holds.statement).await.unwrap().version(), Version::V2);
}

#[tokio::test]
async fn a_version_2_database_keeps_its_details_and_its_pending_work() {
    let (rig, _folder) = restored(include_str!("samples/prover-v2.sql"));
    let prover = rig.start().await;
    let (owner, verifier) = (rig.owner(&prover, "build"), rig.verifier(&prover, 0));
    let client = &mut owner.prover();
    let [pending, fails, beyond, digits] = &submissions(client).await[..] else {
        panic!("the sample has four submissions")
    };

    assert!(digits.warnings[0].message.contains("Python"));
    check_in(SILENT, &verifier, &digits.statement).await.unwrap();
    assert_eq!(proof_states(&owner, &beyond.id).await, [Failed, Ready]);
    assert!(beyond.warnings[0].message.contains("max_memory_mib = 128"));
    assert_eq!(details(&owner, &fails.id).await.shortest_witness, Some(false));
    wait_until("the pending proof is made", async || {
        proof_states(&owner, &pending.id).await == [Ready, Ready]
    })
    .await;
    check_in(SILENT, &verifier, &pending.statement).await.unwrap();

    let read = reading(&owner, &commitments(client).await[0].sha256).await.unwrap();
    assert_eq!((&*read.engine, read.bytes, read.search, read.unicode), ("python", true, true, false));
}

/// The sample's proof is emptied, so it is also generated again from the stored opening.
async fn assert_keeps_its_history_and_proves(rig: Rig) {
    let prover = rig.start().await;
    let (owner, verifier) = (rig.owner(&prover, "local"), rig.verifier(&prover, 0));
    let ([submission], [entry]) =
        (&submissions(&mut owner.prover()).await[..], &history(&owner, "").await[..])
    else {
        panic!("the sample has one submission and one run")
    };
    assert_eq!((&*submission.request_id, &entry.submission_id), ("sample", &submission.id));
    assert_eq!((&*entry.verifier, entry.runs_finished), ("local", 1));
    check(&verifier, &submission.statement).await.unwrap_err();
    watch(&mut owner.prover(), &submission.id).await.unwrap();
    check(&verifier, &submission.statement).await.unwrap();
}

#[tokio::test]
async fn a_version_4_database_keeps_its_history_and_proves() {
    let (rig, _folder) = restored(include_str!("samples/prover-v4.sql"));
    assert_keeps_its_history_and_proves(rig).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn version_1_in_postgresql_keeps_its_history_and_proves() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    crepe_test_store::restore_postgres(folder.path(), include_str!("samples/prover-postgres-v1.sql"));
    assert_keeps_its_history_and_proves(rig).await;
}
