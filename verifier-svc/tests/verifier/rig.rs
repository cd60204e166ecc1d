//! A vendor and a customer, each with an authority of its own.

use std::net::SocketAddr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use crepe_proto::v1::{self, AttestRequest, Attestation, Failure, input};
use crepe_svc_common::client::{self, Connection};
use crepe_svc_common::config::{DataDir, Http2, Pem, Remote, Tls, Trust};
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Validity};
use crepe_svc_common::{Hooks, Running};
use crepe_verifier::attestation::{PublicKey, SigningKey};

pub struct Rig {
    vendor: Authority,
    customer: Authority,
    pub key: PublicKey,
    pub padding: v1::Padding,
    pub prover: crepe_prover::Config,
    pub verifier: crepe_verifier::Config,
}

fn trusted(authority: &Authority) -> Vec<Pem> {
    vec![Pem::text(&authority.issued().certificate)]
}

fn certificate(authority: &Authority, role: Role) -> Tls {
    authority.issue(role, "test", &["127.0.0.1".into()], Validity::days(1)).unwrap().tls()
}

fn connect(daemon: &Running, authority: &Authority, role: Role) -> Connection {
    connect_with(daemon, authority, &certificate(authority, role))
}

fn connect_with(daemon: &Running, authority: &Authority, tls: &Tls) -> Connection {
    let remote = Remote::new(daemon.local_addr().to_string(), trusted(authority));
    Connection::new(&remote, tls, &Http2::default()).unwrap()
}

impl Rig {
    pub fn new() -> Self {
        let [vendor, customer] =
            ["vendor", "customer"].map(|name| Authority::generate(name, Validity::days(1)).unwrap());
        let (listen, key) = (SocketAddr::from(([127, 0, 0, 1], 0)), SigningKey::generate());
        let prover = crepe_prover::Config::new(
            listen,
            DataDir::Memory,
            certificate(&vendor, Role::Prover),
            Trust { ca: trusted(&vendor) },
            vec![crepe_prover::Verifier { name: "customer".into(), ca: trusted(&customer) }],
        );
        let verifier = crepe_verifier::Config::new(
            listen,
            DataDir::Memory,
            certificate(&customer, Role::Verifier),
            Trust { ca: trusted(&customer) },
            Vec::new(),
            Pem::text(key.to_pem()),
        );
        Self { vendor, customer, key: key.public_key(), padding: v1::Padding::default(), prover, verifier }
    }

    /// Keeps the verifier's database in a folder that lasts as long as the result does.
    pub fn on_disk(&mut self) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        self.verifier.data_dir = DataDir::Path(folder.path().into());
        folder
    }

    /// A verifier whose database is the SQLite `dump`.
    pub fn restored(dump: &str) -> (Self, tempfile::TempDir) {
        let mut rig = Self::new();
        let folder = rig.on_disk();
        crepe_test_store::restore::<crepe_verifier::Settings>(folder.path(), dump);
        (rig, folder)
    }

    /// Starts the prover, and submits a true claim to it.
    pub async fn start_prover(&self, hooks: Hooks) -> (Running, AttestRequest) {
        let mut settings = crepe_prover::Settings::from(self.prover.clone());
        // However slow the machine is, protocol 1's proof is there with the answer.
        settings.head_start_seconds = u32::MAX;
        let prover = crepe_prover::start_with_settings(settings, hooks).await.unwrap();
        let pattern = |text| v1::Pattern::new(text, Default::default());
        let hidden = v1::HiddenPattern { pattern: Some(pattern("(a*a)*")), at_least: None };
        let [left, right] = [input::Kind::Hidden(hidden), input::Kind::Revealed(pattern("a*"))]
            .map(|kind| Some(v1::Input { kind: Some(kind) }));
        let (claim, request_id) = (v1::Claim::Equal.into(), "claim".into());
        let request = v1::SubmitRequest {
            request_id,
            claim,
            left,
            right,
            padding: Some(self.padding),
            wait: true,
            ..Default::default()
        };
        let submitted = self.owner(&prover).prover().submit(request).await.unwrap();
        let statement = submitted.into_inner().submission.unwrap().statement;
        (prover, AttestRequest { request_id: "release-1".into(), statement, prover: String::new() })
    }

    pub fn owner(&self, prover: &Running) -> Connection {
        connect(prover, &self.vendor, Role::Submitter)
    }

    pub fn submitter(&self, prover: &Running, name: &str) -> Connection {
        let issued = self.vendor.issue(Role::Submitter, name, &[], Validity::days(1)).unwrap();
        connect_with(prover, &self.vendor, &issued.tls())
    }

    pub fn as_verifier(&self, prover: &Running) -> Connection {
        connect_with(prover, &self.vendor, &self.verifier.tls)
    }

    /// Starts the verifier, and connects to it as its operator.
    pub async fn start_verifier(&self, prover: &Running) -> (Running, Connection) {
        let provers = vec![crepe_verifier::Prover::new(
            "vendor",
            prover.local_addr().to_string(),
            trusted(&self.vendor),
        )];
        self.start_with_provers(provers).await
    }

    pub async fn start_with_provers(&self, provers: Vec<crepe_verifier::Prover>) -> (Running, Connection) {
        let mut settings =
            crepe_verifier::Settings::from(crepe_verifier::Config { provers, ..self.verifier.clone() });
        settings.database_url = crepe_test_store::url(&self.verifier.data_dir);
        crepe_test_store::import_restored(&settings).await;
        let verifier = crepe_verifier::start_with_settings(settings, Hooks::default()).await.unwrap();
        let operator = connect(&verifier, &self.customer, Role::Operator);
        (verifier, operator)
    }
}

pub async fn attest(operator: &Connection, request: &AttestRequest) -> Result<Attestation, Failure> {
    client::attest(operator, request.clone(), |_| {}).await
}

/// The protocol that the signed payload names.
pub fn protocol(record: &Attestation) -> u64 {
    let envelope: serde_json::Value = serde_json::from_str(&record.envelope_json).unwrap();
    let payload = STANDARD.decode(envelope["payload"].as_str().unwrap()).unwrap();
    serde_json::from_slice::<serde_json::Value>(&payload).unwrap()["predicate"]["protocol"].as_u64().unwrap()
}

pub async fn records(operator: &Connection) -> Vec<Attestation> {
    let listed = operator.verifier().list_attestations(v1::ListAttestationsRequest::default()).await;
    listed.unwrap().into_inner().attestations
}

pub async fn only_record(operator: &Connection) -> Attestation {
    let [record] = records(operator).await.try_into().unwrap();
    record
}
