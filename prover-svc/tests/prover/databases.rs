//! Frozen databases of each schema.

use crepe_proto::v1::SubmissionState;

use crate::commitments::{export, opens_to};
use crate::rig::*;
use crate::runs::check;

/// The sample's proof is for no protocol, so it is also generated again from the stored openings.
#[tokio::test]
async fn a_version_1_database_still_opens_and_proves() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    database(&folder).execute_batch(include_str!("samples/prover-v1.sql")).unwrap();
    let prover = rig.start().await;
    let client = &mut rig.submitter(&prover, "build");

    let [fails, holds] = &submissions(client).await[..] else { panic!("the sample has two submissions") };
    assert_eq!(fails.counterexample.as_ref().unwrap().witness, "ab");
    assert_eq!(watch(client, &holds.id).await.unwrap().state(), SubmissionState::Holds);
    check(&rig.verifier(&prover, 0), &holds.statement).await.unwrap();
    let oldest = commitments(client).await.pop().unwrap();
    assert!(opens_to(&export(client, &oldest.sha256).await.unwrap(), "(a*a)*"));
}
