//! Proof files that an operator uploads, to a verifier that knows no prover.

use crepe_core::protocol::ProofKind;
use crepe_core::statement::Digest;
use crepe_proto::v1::{self, AttestFileRequest, Attestation, AttestationState, Failure, Reason};
use crepe_svc_common::Running;
use crepe_svc_common::client::{self, Connection};
use crepe_svc_common::config::DataDir;
use crepe_verifier::attestation;
use ring::digest::{SHA256, digest};
use tokio_stream::StreamExt;

use crate::rig::*;

const FILE: &[u8] = include_bytes!("../../../core/tests/proof_file/samples/equal-none-graph-full.proof");
const OTHER: &[u8] = include_bytes!("../../../core/tests/proof_file/samples/subset-left-graph-grouped.proof");

fn named(request_id: &str) -> AttestFileRequest {
    let mut first = AttestFileRequest::default();
    first.request_id = request_id.into();
    first
}

fn pieces(first: AttestFileRequest, file: &[u8]) -> Vec<AttestFileRequest> {
    [first]
        .into_iter()
        .chain(file.chunks(50_000).map(|piece| AttestFileRequest::piece(piece.to_vec())))
        .collect()
}

async fn upload(
    operator: &Connection,
    first: AttestFileRequest,
    file: &[u8],
) -> Result<Attestation, Failure> {
    client::attest_file(operator, tokio_stream::iter(pieces(first, file)), |_| {}).await
}

async fn started(change: impl FnOnce(&mut crepe_verifier::Config)) -> (Rig, Running, Connection) {
    let mut rig = Rig::new();
    change(&mut rig.verifier);
    let (verifier, operator) = rig.start_with_provers(Vec::new()).await;
    (rig, verifier, operator)
}

#[tokio::test]
async fn a_file_is_attested_as_a_file_and_leaves_nothing_on_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let (rig, _verifier, operator) =
        started(|config| config.data_dir = DataDir::Path(folder.path().into())).await;
    let record = upload(&operator, named(""), FILE).await.unwrap();
    let sha256 = Digest(digest(&SHA256, FILE).as_ref().try_into().unwrap());
    let opened = attestation::open(record.envelope_json.as_bytes(), &[rig.key]).unwrap();
    assert_eq!(
        (opened.proof, &opened.attested.prover),
        (ProofKind::File { sha256 }, &format!("file:{sha256}"))
    );
    let record = Attestation { statement: Some((&opened.attested.statement).into()), ..record };
    assert_eq!(record.stats.as_ref().unwrap().bytes_received, FILE.len() as u64);
    assert_eq!(only_record(&operator).await, record);
    let mut names = std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name());
    assert!(names.all(|name| name.to_string_lossy().starts_with("verifier.")));
}

#[tokio::test]
async fn a_request_id_belongs_to_one_file() {
    let (_, _verifier, operator) = started(|_| ()).await;
    let first = upload(&operator, named("v2"), FILE).await.unwrap();
    assert_eq!(upload(&operator, named("v2"), FILE).await.unwrap(), first);
    let mut altered = FILE.to_vec();
    altered[5000] ^= 1;
    for other in [OTHER, &altered] {
        assert_eq!(
            upload(&operator, named("v2"), other).await.unwrap_err().reason(),
            Reason::RequestIdReused
        );
    }
    assert_eq!(Attestation { statement: None, ..only_record(&operator).await }, first);
}

#[tokio::test]
async fn a_bad_file_gets_no_attestation() {
    let (_, _verifier, operator) = started(|_| ()).await;
    let mut expecting = named("");
    let side = Some(v1::Side::from(&crepe_core::statement::Side::Committed { sha256: Digest([0; 32]) }));
    expecting.statement =
        Some(v1::Statement { claim: v1::Claim::Equal.into(), left: side.clone(), right: side });
    for (first, file, reason, words) in [
        (named(""), &[][..], Reason::BadInput, "not a proof file"),
        (named(""), b"{}", Reason::BadInput, "not a proof file"),
        (named(""), &FILE[..FILE.len() - 1], Reason::Rejected, "cut short"),
        (expecting, FILE, Reason::Rejected, "different statement"),
    ] {
        let failure = upload(&operator, first, file).await.unwrap_err();
        assert!(failure.reason() == reason && failure.message.contains(words), "{failure:?}");
    }
    assert_eq!(records(&operator).await, []);

    let mut altered = FILE.to_vec();
    altered[5000] ^= 1;
    assert_eq!(upload(&operator, named(""), &altered).await.unwrap_err().reason(), Reason::Rejected);
    let record = only_record(&operator).await;
    assert_eq!((record.state(), &*record.envelope_json), (AttestationState::Rejected, ""));
}

#[tokio::test]
async fn an_upload_is_bounded_in_length_and_in_time() {
    let (_, _verifier, operator) = started(|config| {
        (config.limits.max_memory_mib, config.capacity.memory_mib, config.timeouts.stall_seconds) = (2, 2, 1);
    })
    .await;
    let failure = |outcome: Result<Attestation, Failure>| outcome.unwrap_err().setting;
    assert_eq!(failure(upload(&operator, named(""), &vec![0; 3 << 20]).await), "max_memory_mib");
    assert_eq!(failure(upload(&operator, named(""), FILE).await), "max_memory_mib");

    // Together these need more room than there is, so one is turned away while the others stall.
    let stalling = || {
        let pieces = tokio_stream::iter(pieces(named(""), &vec![0; 1 << 20]));
        client::attest_file(&operator, pieces.chain(tokio_stream::pending()), |_| {})
    };
    let (first, second, third) = tokio::join!(stalling(), stalling(), stalling());
    let mut settings = [first, second, third].map(failure);
    settings.sort();
    assert_eq!(settings, ["memory_mib", "stall_seconds", "stall_seconds"]);
    assert_eq!(records(&operator).await, []);
}
