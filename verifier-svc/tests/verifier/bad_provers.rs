//! Provers with a valid certificate that do not keep to the protocol.

use std::sync::Arc;

use crepe_proto::v1::proof_service_client::ProofServiceClient;
use crepe_proto::v1::proof_service_server::{ProofService, ProofServiceServer};
use crepe_proto::v1::prove_response::Kind;
use crepe_proto::v1::{
    Accepted, AttestRequest, AttestationState, Failure, ProveRequest, ProveResponse, Reason,
};
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{DataDir, Http2, Remote};
use crepe_svc_common::identity::{Access, Role};
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::server::Server;
use crepe_svc_common::{Daemon, Hooks, Running};
use tonic::{Request, Response, Status, Streaming};

use crate::rig::*;

type Message = Result<ProveResponse, Status>;

/// What to send in place of the real prover's message with this index, the acceptance being 0.
pub type Script = fn(usize, Kind) -> Option<Result<Kind, Failure>>;

/// Passes the verifier's messages to a real prover, and that prover's through a script.
struct Relay {
    prover: Connection,
    script: Script,
    /// The protocol that it says it has chosen. It passes no metadata on, so the real prover runs protocol 1.
    protocol: Option<&'static str>,
}

#[tonic::async_trait]
impl ProofService for Relay {
    type ProveStream = Outgoing<Message>;

    async fn prove(
        &self,
        request: Request<Streaming<ProveRequest>>,
    ) -> Result<Response<Self::ProveStream>, Status> {
        let mut from_verifier = request.into_inner();
        let (to_prover, outgoing) = Outbox::starting_with(from_verifier.message().await?.unwrap());
        tokio::spawn(async move {
            while let Ok(Some(message)) = from_verifier.message().await {
                let _ = to_prover.send(message).await;
            }
        });
        let mut from_prover =
            ProofServiceClient::new(self.prover.clone()).prove(outgoing).await?.into_inner();
        let script = self.script;
        let rewrite = move |index, message: ProveResponse| {
            let kind = script(index, message.kind.unwrap())?;
            Some(kind.map(|kind| ProveResponse { kind: Some(kind) }).map_err(Status::from))
        };
        let (to_verifier, outgoing) =
            Outbox::starting_with(rewrite(0, from_prover.message().await?.unwrap()).unwrap());
        tokio::spawn(async move {
            for index in 1.. {
                let Ok(Some(message)) = from_prover.message().await else { break };
                if let Some(message) = rewrite(index, message) {
                    let _ = to_verifier.send(message).await;
                }
            }
        });
        let mut response = Response::new(outgoing);
        if let Some(protocol) = self.protocol {
            response.metadata_mut().insert("crepe-protocol", protocol.parse().unwrap());
        }
        Ok(response)
    }
}

pub async fn start_relay(rig: &Rig, prover: &Running, script: Script) -> Running {
    start_relay_naming(None, rig, prover, script).await
}

async fn start_relay_naming(
    protocol: Option<&'static str>,
    rig: &Rig,
    prover: &Running,
    script: Script,
) -> Running {
    let remote = Remote::new(prover.local_addr().to_string(), rig.prover.submitters.ca.clone());
    let prover = Connection::new(&remote, &rig.verifier.tls, &Http2::default()).unwrap();
    let mut access = Access::default();
    access.grant(Role::Verifier, None, &rig.verifier.operators.ca, "ca").unwrap();
    let daemon = Daemon::new(Default::default(), Default::default(), Hooks::default());
    let server = Server::new(daemon, &rig.prover.tls, access, Http2::default()).unwrap();
    let server = server.route(
        Some(Role::Verifier),
        ProofServiceServer::from_arc(Arc::new(Relay { prover, script, protocol })),
    );
    server.listen(rig.prover.listen, None).await.unwrap()
}

/// Asks for an attestation through a relay, and returns the record's state and failure.
async fn outcome(rig: &Rig, script: Script) -> (AttestationState, Option<Failure>) {
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let relay = start_relay(rig, &prover, script).await;
    let (_verifier, operator) = rig.start_verifier(&relay).await;
    let failure = attest(&operator, &request).await.err();
    let record = only_record(&operator).await;
    assert_eq!((&record.failure, record.envelope_json.is_empty()), (&failure, failure.is_some()));
    (record.state(), failure)
}

fn flipped(kind: Kind) -> Kind {
    let Kind::Data(data) = kind else { return kind };
    Kind::Data(data.iter().map(|byte| !byte).collect())
}

fn announce(memory_mib: u64) -> Kind {
    Kind::Accepted(Accepted { memory_mib })
}

pub const SILENT: Script = |index, kind| (index == 0).then_some(Ok(kind));

#[tokio::test]
async fn a_faithful_relay_is_attested() {
    assert_eq!(outcome(&Rig::new(), |_, kind| Some(Ok(kind))).await, (AttestationState::Attested, None));
}

#[tokio::test]
async fn a_prover_is_held_to_the_protocol_that_it_names() {
    let rig = Rig::new();
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    for (named, expected) in [
        (None, Ok(1)),
        (Some("1"), Ok(1)),
        (Some("2"), Err(Reason::Rejected)),
        (Some("99"), Err(Reason::Unavailable)),
        (Some("1,2"), Err(Reason::Unavailable)),
    ] {
        let relay = start_relay_naming(named, &rig, &prover, |_, kind| Some(Ok(kind))).await;
        let (_verifier, operator) = rig.start_verifier(&relay).await;
        let attested = attest(&operator, &request).await;
        assert_eq!(attested.as_ref().map(protocol).map_err(Failure::reason), expected, "{named:?}");
    }
}

#[tokio::test]
async fn a_rejection_is_recorded_and_final() {
    let rig = Rig::new();
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let relay = start_relay(&rig, &prover, |_, kind| Some(Ok(flipped(kind)))).await;
    let (_verifier, operator) = rig.start_verifier(&relay).await;
    let rejection = attest(&operator, &request).await.unwrap_err();
    assert_eq!(rejection.reason(), Reason::Rejected);

    drop(relay);
    assert_eq!(attest(&operator, &request).await.unwrap_err(), rejection);
    let record = only_record(&operator).await;
    assert_eq!((record.state(), &*record.envelope_json), (AttestationState::Rejected, ""));
}

#[tokio::test]
async fn a_prover_is_held_to_the_memory_it_announces() {
    let (state, failure) =
        outcome(&Rig::new(), |index, kind| Some(Ok(if index == 0 { announce(0) } else { kind }))).await;
    assert_eq!(state, AttestationState::Rejected);
    assert!(failure.unwrap().message.contains("announced"));

    let (state, failure) = outcome(&Rig::new(), |_, _| Some(Ok(announce(u64::MAX)))).await;
    assert_eq!((state, &*failure.unwrap().setting), (AttestationState::Error, "max_memory_mib"));
}

#[tokio::test]
async fn a_prover_that_breaks_off_gets_no_verdict() {
    let script: Script =
        |index, kind| Some(if index < 2 { Ok(kind) } else { Err(Failure::bad_input("\u{1b}[2J")) });
    let (state, failure) = outcome(&Rig::new(), script).await;
    assert_eq!(
        (state, failure),
        (AttestationState::Error, Some(Failure::new(Reason::Unavailable, "prover: ?[2J")))
    );
}

#[tokio::test]
async fn a_silent_prover_meets_a_deadline() {
    let (mut stalls, mut overruns) = (Rig::new(), Rig::new());
    stalls.verifier.timeouts.stall_seconds = 1;
    overruns.verifier.timeouts.run_seconds = 1;
    let (stalled, overran) = tokio::join!(outcome(&stalls, SILENT), outcome(&overruns, SILENT));
    assert_eq!(
        [stalled, overran].map(|(_, failure)| failure.unwrap().setting),
        ["stall_seconds", "run_seconds"]
    );
}

#[tokio::test]
async fn a_full_queue_refuses_and_a_drain_ends_the_run_for_a_retry() {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    rig.verifier.data_dir = DataDir::Path(folder.path().into());
    rig.verifier.capacity.max_runs = 1;
    rig.verifier.capacity.max_queued_runs = 0;
    rig.verifier.timeouts.drain_seconds = 0;
    let (prover, request) = rig.start_prover(Hooks::default()).await;
    let relay = start_relay(&rig, &prover, SILENT).await;
    let (verifier, operator) = rig.start_verifier(&relay).await;

    let _watching = operator.verifier().attest(request.clone()).await.unwrap();
    let another = AttestRequest { request_id: "another".into(), ..request.clone() };
    assert_eq!(attest(&operator, &another).await.unwrap_err().reason(), Reason::Busy);
    verifier.shutdown().await;

    let (_verifier, operator) = rig.start_verifier(&prover).await;
    let interrupted = only_record(&operator).await;
    assert_eq!(interrupted.failure.unwrap().reason(), Reason::Unavailable);
    assert_eq!(attest(&operator, &request).await.unwrap().id, interrupted.id);
}
