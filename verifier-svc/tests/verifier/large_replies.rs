//! Replies above 4 MiB, and clients that keep that limit.

use crepe_core::limits::Limits;
use crepe_core::release::{Rule, SealOptions, Secrets, seal};
use crepe_proto::v1::file_verifier_service_client::FileVerifierServiceClient;
use crepe_proto::v1::piece_service_client::PieceServiceClient;
use crepe_proto::v1::proof_file_service_client::ProofFileServiceClient;
use crepe_proto::v1::prover_service_client::ProverServiceClient;
use crepe_proto::v1::release_service_client::ReleaseServiceClient;
use crepe_proto::v1::release_verifier_service_client::ReleaseVerifierServiceClient;
use crepe_proto::v1::verifier_service_client::VerifierServiceClient;
use crepe_proto::v1::{self, AttestationState, CallRequest, Failure, Reason, input};
use crepe_proto::{MAX_PIECE_BYTES, Piecewise};
use crepe_svc_common::Hooks;
use crepe_svc_common::client::Connection;
use crepe_svc_common::release_files::pieces;
use crepe_verifier::attestation::{self, release};
use prost::Message;
use tonic::{Code, Response, Status, Streaming};

use crate::rig::*;

const STOCK_LIMIT: usize = 4 << 20;

/// The messages of a call's reply, and how it ended.
async fn call<M: Message + Default>(
    daemon: &Connection,
    method: &str,
    request: &impl Message,
) -> (Vec<M>, Result<(), Status>) {
    let (mut messages, mut bytes) = (Vec::new(), Vec::new());
    let reading = async {
        let request = CallRequest::new(format!("/crepe.v1.{method}"), request);
        let mut pieces = PieceServiceClient::new(daemon.clone()).call(request).await?.into_inner();
        while let Some(piece) = pieces.message().await? {
            bytes.extend(piece.data);
            if piece.last {
                messages.push(M::decode(&*std::mem::take(&mut bytes)).unwrap());
            }
        }
        Ok(())
    };
    let ended = reading.await;
    (messages, ended)
}

async fn large<M: Message + Default>(daemon: &Connection, method: &str, request: &impl Message) -> M {
    let (mut messages, ended) = call::<M>(daemon, method, request).await;
    ended.unwrap();
    let last = messages.pop().unwrap();
    assert!(last.encoded_len() > STOCK_LIMIT, "{method} has only {} bytes", last.encoded_len());
    last
}

/// A claim that is quick to prove. JSON spells each byte of its comments in six.
fn large_claim() -> v1::SubmitRequest {
    let side = |pattern: &str| {
        let text = format!("{pattern}(?#{})", "\u{1}".repeat(400_000));
        Some(v1::Input { kind: Some(input::Kind::Revealed(v1::Pattern::new(text, Default::default()))) })
    };
    let (claim, request_id) = (v1::Claim::Equal.into(), "large".into());
    v1::SubmitRequest {
        request_id,
        claim,
        left: side("a+"),
        right: side("aa*"),
        wait: true,
        ..Default::default()
    }
}

#[tokio::test]
async fn large_records_come_whole_to_those_who_allow_it_and_in_pieces_to_others() {
    let rig = Rig::new();
    let (prover, _) = rig.start_prover(Hooks::default()).await;
    let (owner, (_verifier, operator)) = (rig.owner(&prover), rig.start_verifier(&prover).await);

    let submitted: v1::SubmitResponse = large(&owner, "ProverService/Submit", &large_claim()).await;
    assert!(owner.prover().submit(large_claim()).await.unwrap().into_inner() == submitted);

    // The page that a stock client is stuck at holds the large record alone, and leads on to the next.
    let (mut stock, mut request) =
        (ProverServiceClient::new(owner.clone()), v1::ListSubmissionsRequest::default());
    assert_eq!(stock.list_submissions(request.clone()).await.unwrap_err().code(), Code::OutOfRange);
    let page: v1::ListSubmissionsResponse = large(&owner, "ProverService/ListSubmissions", &request).await;
    assert!(page.submissions == submitted.submission.as_slice());
    request.page_token = page.next_page_token;
    assert_eq!(
        stock.list_submissions(request).await.unwrap().into_inner().submissions[0].request_id,
        "claim"
    );

    let statement = submitted.submission.unwrap().statement;
    let request = v1::AttestRequest { request_id: "large".into(), statement, prover: String::new() };
    let attested: v1::AttestResponse = large(&operator, "VerifierService/Attest", &request).await;
    assert!(attested.attestation == Some(only_record(&operator).await));
    let request = v1::ListAttestationsRequest::default();
    let refused = VerifierServiceClient::new(operator.clone()).list_attestations(request.clone()).await;
    assert_eq!(refused.unwrap_err().code(), Code::OutOfRange);
    let page: v1::ListAttestationsResponse =
        large(&operator, "VerifierService/ListAttestations", &request).await;
    assert!(page.attestations == attested.attestation.as_slice());
}

#[tokio::test]
async fn a_large_opening_comes_in_pieces() {
    let rig = Rig::new();
    let (prover, _) = rig.start_prover(Hooks::default()).await;
    let owner = rig.owner(&prover);
    let pattern = Some(v1::Pattern::new("a", Default::default()));
    let at_least = Some(v1::Shape { nodes: 1 << 19, ..Default::default() });
    let hidden = Some(v1::HiddenPattern { pattern, at_least });
    let committed = owner.prover().commit(v1::CommitRequest { hidden, ..Default::default() }).await.unwrap();
    let request = v1::ExportOpeningRequest { sha256: committed.into_inner().commitment.unwrap().sha256 };
    let opening: v1::ExportOpeningResponse = large(&owner, "ProverService/ExportOpening", &request).await;
    assert_eq!(owner.prover().export_opening(request).await.unwrap().into_inner(), opening);
}

#[tokio::test]
async fn a_call_in_pieces_keeps_its_caller_and_its_status_and_reaches_no_other_service() {
    let rig = Rig::new();
    let (prover, mut request) = rig.start_prover(Hooks::default()).await;
    let (owner, (_verifier, operator)) = (rig.owner(&prover), rig.start_verifier(&prover).await);
    let reason = |ended: Result<(), Status>| Failure::from(ended.unwrap_err()).reason();

    let listed = async |caller: &Connection| {
        call::<v1::ListSubmissionsResponse>(caller, "ProverService/ListSubmissions", &()).await
    };
    assert_eq!(listed(&owner).await.0[0].submissions.len(), 1);
    assert_eq!(listed(&rig.submitter(&prover, "other")).await.0, [Default::default()]);
    assert_eq!(reason(listed(&rig.as_verifier(&prover)).await.1), Reason::WrongRole);
    for method in ["ProofService/Prove", "PieceService/Call", "ProverService/a b"] {
        assert_eq!(reason(call::<()>(&owner, method, &()).await.1), Reason::BadInput, "{method}");
    }
    assert_eq!(
        call::<()>(&owner, "ProverService/None", &()).await.1.unwrap_err().code(),
        Code::Unimplemented
    );

    request.statement.as_mut().unwrap().set_claim(v1::Claim::Subset);
    let (states, ended) = call::<v1::AttestResponse>(&operator, "VerifierService/Attest", &request).await;
    assert_eq!(states.last().unwrap().attestation.as_ref().unwrap().state(), AttestationState::Error);
    assert_eq!(reason(ended), Reason::Refused);
}

/// A reply that has come in several small messages.
async fn joined<M: Piecewise + Message + Default>(reply: Result<Response<Streaming<M>>, Status>) -> M {
    let (mut messages, mut whole) = (reply.unwrap().into_inner(), M::default());
    while let Some(message) = messages.message().await.unwrap() {
        assert!(message.encoded_len() < MAX_PIECE_BYTES + 4096);
        whole.absorb(message);
    }
    assert!(whole.encoded_len() > MAX_PIECE_BYTES + 4096);
    whole
}

#[tokio::test]
async fn a_file_about_large_patterns_is_written_and_attested_in_small_messages() {
    let rig = Rig::new();
    let (prover, _) = rig.start_prover(Hooks::default()).await;
    let (owner, (_verifier, operator)) = (rig.owner(&prover), rig.start_verifier(&prover).await);
    let submission = owner.prover().submit(large_claim()).await.unwrap().into_inner().submission.unwrap();
    let mut files = ProofFileServiceClient::new(owner).max_decoding_message_size(MAX_PIECE_BYTES + 4096);
    let mut written = files.write_proof_file(v1::WriteProofFileRequest::new(submission.id)).await.unwrap();
    let mut file = Vec::new();
    while let Some(piece) = written.get_mut().message().await.unwrap() {
        file.push(v1::AttestFileRequest::piece(piece.data));
    }
    let reply =
        joined(FileVerifierServiceClient::new(operator).attest_file(tokio_stream::iter(file)).await).await;
    let envelope = reply.attestation.unwrap().envelope_json;
    let attested = attestation::open(envelope.as_bytes(), &[rig.key]).unwrap().attested;
    assert!(envelope.len() > STOCK_LIMIT && submission.statement == Some((&attested.statement).into()));
}

#[tokio::test]
async fn a_large_release_is_submitted_and_attested_in_small_messages() {
    const RULES: usize = 18_000;
    // Rules that are never read have their result at once.
    let sealed = |pattern: &str| {
        let rule = |id| {
            let mut rule = Rule::new(format!("{id:0200}"), pattern.into(), Default::default());
            rule.is_incomplete = true;
            rule
        };
        seal((0..RULES).map(rule).collect(), None, &SealOptions::default(), &Limits::default())
            .unwrap()
            .secrets
    };
    let (rig, secrets) = (Rig::new(), [sealed("a"), sealed("b")]);
    let (prover, _) = rig.start_prover(Hooks::default()).await;
    let (owner, (_verifier, operator)) = (rig.owner(&prover), rig.start_verifier(&prover).await);
    let request = pieces(v1::SubmitReleaseRequest::default(), secrets.each_ref().map(Secrets::to_json));
    let submitted =
        joined(ReleaseServiceClient::new(owner).submit_release(tokio_stream::iter(request)).await).await;
    assert!(submitted.rules.iter().map(|rule| rule.position as usize).eq(0..RULES));

    let manifests = secrets.each_ref().map(|release| release.manifest().to_json().into());
    let request = tokio_stream::iter(pieces(v1::AttestReleaseRequest::default(), manifests));
    let mut stock = ReleaseVerifierServiceClient::new(operator);
    let record = joined(stock.attest_release(request).await).await.attestation.unwrap();
    assert!(record.envelope_json.len() > STOCK_LIMIT);
    assert_eq!(release::open(record.envelope_json.as_bytes(), &[rig.key]).unwrap().rules.len(), RULES);
    let mut request = v1::GetReleaseAttestationRequest::default();
    request.id.clone_from(&record.id);
    assert!(joined(stock.get_release_attestation(request).await).await.attestation == Some(record));
}
