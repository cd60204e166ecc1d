//! A vendor's prover with two customers, and the requests that tests make of it.

use crepe_core::pattern::ReadOptions;
use crepe_proto::v1::prover_service_client::ProverServiceClient;
use crepe_proto::v1::{self, Failure, Submission, SubmitRequest, input};
use crepe_prover::{Config, Settings, Verifier};
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{DataDir, Http2, Pem, Remote, Tls, Trust};
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Validity};
use crepe_svc_common::{Hooks, Running};
pub use crepe_test_store::wait_until;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

pub type Client = ProverServiceClient<Connection>;

pub struct Rig {
    pub vendor: Authority,
    pub customers: [Authority; 2],
    pub config: Config,
}

fn trusted(authority: &Authority) -> Vec<Pem> {
    vec![Pem::text(&authority.issued().certificate)]
}

pub fn certificate(authority: &Authority, role: Role, name: &str) -> Tls {
    authority.issue(role, name, &["127.0.0.1".into()], Validity::days(1)).unwrap().tls()
}

impl Rig {
    pub fn new() -> Self {
        let [vendor, first, second] =
            ["vendor", "first", "second"].map(|name| Authority::generate(name, Validity::days(9)).unwrap());
        let verifiers = [("first", &first), ("second", &second)]
            .map(|(name, authority)| Verifier { name: name.into(), ca: trusted(authority) });
        let (tls, submitters) =
            (certificate(&vendor, Role::Prover, "prover"), Trust { ca: trusted(&vendor) });
        let config =
            Config::new(([127, 0, 0, 1], 0).into(), DataDir::Memory, tls, submitters, verifiers.into());
        Self { vendor, customers: [first, second], config }
    }

    pub async fn start(&self) -> Running {
        self.start_with(|_| {}).await
    }

    /// Starts the prover with settings that `change` has moved from their defaults.
    pub async fn start_with(&self, change: impl FnOnce(&mut Settings)) -> Running {
        let mut settings = Settings::from(self.config.clone());
        settings.database_url = crepe_test_store::url(&self.config.data_dir);
        change(&mut settings);
        crepe_test_store::import_restored(&settings).await;
        crepe_prover::start_with_settings(settings, Hooks::default()).await.unwrap()
    }

    /// Keeps the database in a folder that lasts as long as the result does.
    pub fn on_disk(&mut self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        self.config.data_dir = DataDir::Path(folder.path().into());
        folder
    }

    pub fn connect(&self, prover: &Running, tls: &Tls) -> Connection {
        let remote = Remote::new(prover.local_addr().to_string(), trusted(&self.vendor));
        Connection::new(&remote, tls, &Http2::default()).unwrap()
    }

    pub fn submitter(&self, prover: &Running, name: &str) -> Client {
        self.owner(prover, name).prover()
    }

    pub fn owner(&self, prover: &Running, name: &str) -> Connection {
        self.connect(prover, &certificate(&self.vendor, Role::Submitter, name))
    }

    pub fn verifier(&self, prover: &Running, customer: usize) -> Connection {
        self.connect(prover, &certificate(&self.customers[customer], Role::Verifier, "verifier"))
    }
}

pub fn hidden_pattern(text: &str) -> v1::HiddenPattern {
    v1::HiddenPattern { pattern: Some(v1::Pattern::new(text, ReadOptions::default())), at_least: None }
}

pub fn hidden(text: &str) -> input::Kind {
    input::Kind::Hidden(hidden_pattern(text))
}

pub fn revealed(text: &str) -> input::Kind {
    input::Kind::Revealed(v1::Pattern::new(text, ReadOptions::default()))
}

pub fn equal(left: input::Kind, right: input::Kind) -> SubmitRequest {
    let [left, right] = [left, right].map(|kind| Some(v1::Input { kind: Some(kind) }));
    SubmitRequest { claim: v1::Claim::Equal.into(), left, right, wait: true, ..SubmitRequest::default() }
}

pub fn true_claim() -> SubmitRequest {
    equal(hidden("(a*a)*"), hidden("a*"))
}

pub async fn submit(client: &mut Client, request: SubmitRequest) -> Result<Submission, Failure> {
    Ok(client.submit(request).await?.into_inner().submission.unwrap())
}

pub async fn submissions(client: &mut Client) -> Vec<Submission> {
    client.list_submissions(v1::ListSubmissionsRequest::default()).await.unwrap().into_inner().submissions
}

pub async fn commitments(client: &mut Client) -> Vec<v1::Commitment> {
    client.list_commitments(v1::ListCommitmentsRequest::default()).await.unwrap().into_inner().commitments
}

/// Watches a submission until its job has ended.
pub async fn watch(client: &mut Client, id: &str) -> Result<Submission, Failure> {
    let mut updates =
        client.watch_submission(v1::WatchSubmissionRequest { id: id.into() }).await?.into_inner();
    let mut last = None;
    while let Some(update) = updates.message().await? {
        last = update.submission;
    }
    Ok(last.unwrap())
}

pub async fn details(owner: &Connection, id: &str) -> v1::SubmissionDetails {
    let described = owner.details().describe_submissions(v1::DescribeSubmissionsRequest::new([id])).await;
    described.unwrap().into_inner().submissions.remove(0)
}

/// Where a submission's proof stands in each protocol, oldest first.
pub async fn proof_states(owner: &Connection, id: &str) -> Vec<v1::ProofState> {
    details(owner, id).await.proofs.iter().map(v1::ProtocolProof::state).collect()
}

pub async fn reading(owner: &Connection, sha256: &str) -> Option<v1::Reading> {
    let described = owner.details().describe_commitments(v1::DescribeCommitmentsRequest::new([sha256])).await;
    described.unwrap().into_inner().commitments.remove(0).reading
}

pub fn query(folder: &TempDir, sql: &str) -> String {
    crepe_test_store::query::<Settings>(folder.path(), sql)
}

/// A prover whose database is the SQLite `dump`.
pub fn restored(dump: &str) -> (Rig, TempDir) {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    crepe_test_store::restore::<Settings>(folder.path(), dump);
    (rig, folder)
}

pub async fn metrics(prover: &Running) -> String {
    let mut socket = tokio::net::TcpStream::connect(prover.metrics_addr().unwrap()).await.unwrap();
    socket.write_all(b"GET /metrics HTTP/1.1\r\nHost: prover\r\n\r\n").await.unwrap();
    let mut page = String::new();
    socket.read_to_string(&mut page).await.unwrap();
    page
}

/// Why a call failed.
pub fn reason<T: std::fmt::Debug>(result: Result<T, impl Into<Failure>>) -> v1::Reason {
    result.map_err(Into::into).unwrap_err().reason()
}
