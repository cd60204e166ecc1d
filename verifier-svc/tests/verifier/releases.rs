//! Provers that lie about a release, and a database that does.

use std::sync::Arc;

use crepe_core::limits::Limits;
use crepe_core::pattern::ReadOptions;
use crepe_core::release::{Relation, Rule, SealOptions, Secrets, seal};
use crepe_proto::v1::proof_service_client::ProofServiceClient;
use crepe_proto::v1::proof_service_server::{ProofService, ProofServiceServer};
use crepe_proto::v1::release_offer_service_server::{ReleaseOfferService, ReleaseOfferServiceServer};
use crepe_proto::v1::{self, AttestationState, Failure, ProveRequest, ProveResponse, Reason, prove_request};
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{DataDir, Http2, Remote};
use crepe_svc_common::identity::{Access, Role};
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::pieces::{Pieces, in_pieces};
use crepe_svc_common::release_files::pieces;
use crepe_svc_common::server::Server;
use crepe_svc_common::{Daemon, Hooks, Running};
use crepe_verifier::attestation::{self, PublicKey, release};
use tonic::{Request, Response, Status, Streaming};

use crate::rig::*;

/// Rules 0 and 1 are wider, and rule 2 is unchanged.
fn releases() -> [Secrets; 2] {
    let sealed = |patterns: [&str; 3], after| {
        let rule =
            |(id, pattern): (u32, &str)| Rule::new(id.to_string(), pattern.into(), ReadOptions::default());
        let rules = (0..).zip(patterns).map(rule).collect();
        seal(rules, after, &SealOptions::default(), &Limits::default()).unwrap().secrets
    };
    let old = sealed(["a"; 3], None);
    let new = sealed(["a|b", "a|c", "a"], Some(&old));
    [old, new]
}

/// Offers what it likes, and has a real prover prove what it can.
struct Liar {
    prover: Connection,
    offered: Vec<(u32, Relation)>,
    /// Whether it runs the proof of an inclusion when it is asked for another claim.
    substitutes: bool,
}

#[tonic::async_trait]
impl ReleaseOfferService for Liar {
    type GetReleaseOfferStream = Pieces<v1::GetReleaseOfferResponse>;

    /// Each rule comes in a batch of its own.
    async fn get_release_offer(
        &self,
        _: Request<v1::GetReleaseOfferRequest>,
    ) -> Result<Response<Self::GetReleaseOfferStream>, Status> {
        let batch = |(position, relation)| {
            let mut batch = v1::GetReleaseOfferResponse::default();
            batch.rules.push(v1::RuleRelation::new(position, Ok(relation)));
            Ok(batch)
        };
        Ok(Response::new(in_pieces(tokio_stream::iter(self.offered.clone().into_iter().map(batch)))))
    }
}

#[tonic::async_trait]
impl ProofService for Liar {
    type ProveStream = Streaming<ProveResponse>;

    async fn prove(
        &self,
        request: Request<Streaming<ProveRequest>>,
    ) -> Result<Response<Self::ProveStream>, Status> {
        let (metadata, _, mut from_verifier) = request.into_parts();
        let mut first = from_verifier.message().await?.unwrap();
        if let (true, Some(prove_request::Kind::Statement(statement))) = (self.substitutes, &mut first.kind) {
            statement.set_claim(v1::Claim::Subset);
        }
        let (to_prover, outgoing) = Outbox::starting_with(first);
        tokio::spawn(async move {
            while let Ok(Some(message)) = from_verifier.message().await {
                let _ = to_prover.send(message).await;
            }
        });
        let request = Request::from_parts(metadata, Default::default(), outgoing);
        ProofServiceClient::new(self.prover.clone()).prove(request).await
    }
}

struct Scene {
    rig: Rig,
    secrets: [Secrets; 2],
    prover: Running,
    folder: tempfile::TempDir,
}

impl Scene {
    async fn new() -> Self {
        let (mut rig, secrets, folder) = (Rig::new(), releases(), tempfile::tempdir().unwrap());
        (rig.verifier.data_dir, rig.verifier.capacity.max_runs) = (DataDir::Path(folder.path().into()), 1);
        let (prover, _) = rig.start_prover(Hooks::default()).await;
        let request = pieces(v1::SubmitReleaseRequest::default(), secrets.each_ref().map(Secrets::to_json));
        let mut updates = rig
            .owner(&prover)
            .releases()
            .submit_release(tokio_stream::iter(request))
            .await
            .unwrap()
            .into_inner();
        while updates.message().await.unwrap().is_some() {}
        Self { rig, secrets, prover, folder }
    }

    /// The last state of the record, with each rule's change if it is attested.
    async fn attest(
        &self,
        offered: &[(u32, Relation)],
        substitutes: bool,
    ) -> (v1::ReleaseAttestation, Result<Vec<&'static str>, Reason>) {
        let Self { rig, secrets, prover, .. } = self;
        let remote = Remote::new(prover.local_addr().to_string(), rig.prover.submitters.ca.clone());
        let prover = Connection::new(&remote, &rig.verifier.tls, &Http2::default()).unwrap();
        let (liar, mut access) =
            (Arc::new(Liar { prover, offered: offered.into(), substitutes }), Access::default());
        access.grant(Role::Verifier, None, &rig.verifier.operators.ca, "ca").unwrap();
        let daemon = Daemon::new(Default::default(), Default::default(), Hooks::default());
        let server = Server::new(daemon, &rig.prover.tls, access, Http2::default()).unwrap();
        let server = server
            .route(Some(Role::Verifier), ProofServiceServer::from_arc(liar.clone()))
            .route(Some(Role::Verifier), ReleaseOfferServiceServer::from_arc(liar));
        let liar = server.listen(rig.prover.listen, None).await.unwrap();
        let (verifier, operator) = rig.start_verifier(&liar).await;

        let request = pieces(
            v1::AttestReleaseRequest::default(),
            secrets.each_ref().map(|release| release.manifest().to_json().into()),
        );
        let mut updates = operator
            .release_verifier()
            .attest_release(tokio_stream::iter(request))
            .await
            .unwrap()
            .into_inner();
        let mut record = v1::ReleaseAttestation::default();
        let ended = loop {
            match updates.message().await {
                Ok(Some(update)) => record = update.attestation.unwrap(),
                ended => break ended.map_err(|status| Failure::from(status).reason()),
            }
        };
        verifier.shutdown().await;
        assert_eq!(ended.is_err(), record.envelope_json.is_empty());
        let open =
            |_| release::open(record.envelope_json.as_bytes(), std::slice::from_ref(&rig.key)).unwrap().rules;
        let changes = ended.map(open).map(|rules| rules.iter().map(|rule| rule.change.name()).collect());
        (record, changes)
    }

    fn query(&self, sql: &str) -> String {
        crepe_test_store::query::<crepe_verifier::Settings>(self.folder.path(), sql)
    }
}

#[tokio::test]
async fn nothing_is_attested_on_the_provers_word() {
    let scene = Scene::new().await;
    assert_eq!(
        scene.attest(&[(1, Relation::Wider)], true).await.1,
        Ok(vec!["unproved", "wider", "unchanged"])
    );
    assert_eq!(scene.attest(&[(0, Relation::Equal)], false).await.1, Err(Reason::Refused));
    for lie in [(0, Relation::Equal), (2, Relation::Equal), (3, Relation::Wider)] {
        let (record, changes) = scene.attest(&[(1, Relation::Wider), lie], true).await;
        assert_eq!((record.state(), changes), (AttestationState::Rejected, Err(Reason::Rejected)));
    }
}

#[tokio::test]
async fn a_stored_result_counts_only_for_its_own_rule_relation_record_and_key() {
    let mut scene = Scene::new().await;
    let (wider, half_true) = ([(0, Relation::Wider)], [(0, Relation::Wider), (1, Relation::Equal)]);
    let (interrupted, _) = scene.attest(&half_true, false).await;
    let envelope = scene.query("SELECT envelope FROM passed_rules");
    let plant = |scene: &Scene, id: &str, position: u32| {
        scene.query(&format!("INSERT INTO passed_rules VALUES ('{id}', {position}, '{envelope}')"));
    };
    // From here on, no rule can be proved.
    scene.prover = scene.rig.start_prover(Hooks::default()).await.0;
    plant(&scene, &interrupted.id, 1);
    for offered in [(1, Relation::Wider), (0, Relation::Equal), (0, Relation::Narrower)] {
        assert_eq!(scene.attest(&[offered], false).await.1, Err(Reason::Refused));
    }
    let other_key = crepe_svc_common::config::Pem::text(attestation::SigningKey::generate().to_pem());
    let key = std::mem::replace(&mut scene.rig.verifier.attestation.key, other_key);
    assert_eq!(scene.attest(&wider, false).await.1, Err(Reason::Refused));
    scene.rig.verifier.attestation.key = key;
    let (resumed, changes) = scene.attest(&wider, false).await;
    assert_eq!((resumed.id, changes), (interrupted.id, Ok(vec!["wider", "unproved", "unchanged"])));

    plant(&scene, &scene.attest(&wider, false).await.0.id, 0);
    assert_eq!(scene.attest(&wider, false).await.1, Err(Reason::Refused));
}

#[tokio::test]
async fn a_version_2_database_and_its_attestation_of_a_release_still_open() {
    const ENVELOPE: &str = include_str!("../../../attestation/samples/release-attestation-v1.json");
    let keys =
        PublicKey::from_pem(include_bytes!("../../../attestation/samples/release-attestation-v1.pub.pem"))
            .unwrap();
    let attested = release::open(ENVELOPE.as_bytes(), &keys).unwrap();
    let changes: Vec<_> =
        attested.rules.iter().map(|rule| (rule.change.name(), rule.negated, rule.flipped)).collect();
    assert_eq!(
        (changes.len(), changes[3], changes[7]),
        (10, ("wider", true, false), ("unchanged", true, true))
    );
    assert!(
        attestation::open(ENVELOPE.as_bytes(), &keys).unwrap_err().to_string().contains("about a release")
    );

    let (rig, _folder) = Rig::restored(include_str!("samples/verifier-v2.sql"));
    assert!(release::open(ENVELOPE.as_bytes(), std::slice::from_ref(&rig.key)).unwrap_err().is_rejection());
    let (_verifier, operator) = rig.start_with_provers(Vec::new()).await;
    let mut request = v1::GetReleaseAttestationRequest::default();
    request.id = attested.id;
    let mut pieces = operator.release_verifier().get_release_attestation(request).await.unwrap().into_inner();
    let record = pieces.message().await.unwrap().unwrap().attestation.unwrap();
    assert_eq!(
        (&*record.envelope_json, record.new_sha256),
        (ENVELOPE.trim_end(), attested.manifests[1].to_string())
    );
}

#[tokio::test]
async fn an_offer_is_read_no_further_than_the_changed_rules_go() {
    let scene = Scene::new().await;
    assert_eq!(scene.attest(&[(0, Relation::Wider); 3], false).await.1, Err(Reason::Rejected));
}
