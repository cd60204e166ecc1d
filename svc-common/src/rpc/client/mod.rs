//! One HTTP/2 connection over mutual TLS, kept open and made again when it breaks.

mod dialer;

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use crepe_proto::Piecewise;
use crepe_proto::health::HealthCheckRequest;
use crepe_proto::health::health_check_response::ServingStatus;
use crepe_proto::health::health_client::HealthClient;
use crepe_proto::v1::details_service_client::DetailsServiceClient;
use crepe_proto::v1::file_verifier_service_client::FileVerifierServiceClient;
use crepe_proto::v1::history_service_client::HistoryServiceClient;
use crepe_proto::v1::import_service_client::ImportServiceClient;
use crepe_proto::v1::proof_file_service_client::ProofFileServiceClient;
use crepe_proto::v1::prover_service_client::ProverServiceClient;
use crepe_proto::v1::release_service_client::ReleaseServiceClient;
use crepe_proto::v1::release_verifier_service_client::ReleaseVerifierServiceClient;
use crepe_proto::v1::verifier_service_client::VerifierServiceClient;
use crepe_proto::v1::{AttestFileRequest, AttestRequest, Attestation, AttestationState, Failure, Reason};
use http::uri::Scheme;
use http::{Request, Response, Uri};
use hyper::body::Incoming;
use hyper::client::conn::http2::SendRequest;
use tokio::sync::{Mutex, watch};
use tokio::time::{Instant, timeout_at};
use tonic::Status;
use tonic::body::Body;
use tower_service::Service;

use crate::config::{ConfigError, Http2, Remote, Timeouts, Tls};
use crate::health::CAUSE_KEY;
use crate::identity::Role;
use dialer::{Dialer, Latest, Open};

/// The largest answer from one's own daemon: an opening or a statement at many times the default limits.
const MAX_RESPONSE_BYTES: usize = 1 << 28;

/// A lazy connection to one daemon. Clones share it, and any generated client accepts it.
#[derive(Clone)]
pub struct Connection {
    target: Arc<Target>,
    connect_timeout: Duration,
    expected: Option<Role>,
}

struct Target {
    dialer: watch::Sender<Latest>,
    open: Mutex<Option<Open>>,
}

impl Connection {
    pub fn new(remote: &Remote, tls: &Tls, http2: &Http2) -> Result<Self, ConfigError> {
        Dialer::new(&remote.address, remote.server_name.as_deref(), Some(&remote.ca), tls, http2)
            .map(Self::by)
    }

    /// A connection to the daemon that listens on `listen` and holds `tls`, for its health check.
    pub fn to_itself(mut listen: SocketAddr, tls: &Tls) -> Result<Self, ConfigError> {
        if listen.ip().is_unspecified() {
            listen.set_ip(if listen.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        Dialer::new(&listen.to_string(), None, None, tls, &Http2::default()).map(Self::by)
    }

    fn by(dialer: Dialer) -> Self {
        let target = Target { dialer: watch::Sender::new(Some(Arc::new(dialer))), open: Mutex::default() };
        Self { target: Arc::new(target), connect_timeout: Timeouts::default().connect(), expected: None }
    }

    /// Takes the address, credentials and trust of `newer` for the calls to come. Open calls go on, if `newer`
    /// trusts their server.
    pub fn follow(&self, newer: &Self) {
        let dialer = newer.target.dialer.borrow().clone();
        self.target.dialer.send_replace(dialer);
    }

    /// Ends the open calls, and refuses all others.
    pub fn retire(&self) {
        self.target.dialer.send_replace(None);
    }

    pub fn with_connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// Refuses a server whose certificate has another role. One authority may vouch for both daemons at one
    /// address, and the verifier's key must not be able to collect patterns in the prover's name.
    pub fn expecting(self, role: Role) -> Self {
        Self { expected: Some(role), ..self }
    }

    /// Connects now, unless the connection is open.
    pub async fn connect(&self) -> Result<(), Failure> {
        self.sender().await.map(drop)
    }

    pub fn prover(&self) -> ProverServiceClient<Self> {
        ProverServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The prover's service for what its records have no field for.
    pub fn details(&self) -> DetailsServiceClient<Self> {
        DetailsServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    pub fn verifier(&self) -> VerifierServiceClient<Self> {
        VerifierServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The prover's service for proof files.
    pub fn proof_files(&self) -> ProofFileServiceClient<Self> {
        ProofFileServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The verifier's.
    pub fn file_verifier(&self) -> FileVerifierServiceClient<Self> {
        FileVerifierServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The prover's service for releases of rule sets.
    pub fn releases(&self) -> ReleaseServiceClient<Self> {
        ReleaseServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The verifier's.
    pub fn release_verifier(&self) -> ReleaseVerifierServiceClient<Self> {
        ReleaseVerifierServiceClient::new(self.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    /// The prover's service for openings that it has not made.
    pub fn imports(&self) -> ImportServiceClient<Self> {
        ImportServiceClient::new(self.clone())
    }

    /// The prover's.
    pub fn history(&self) -> HistoryServiceClient<Self> {
        HistoryServiceClient::new(self.clone())
    }

    /// Succeeds if the daemon says that it is serving.
    pub async fn check_health(&self) -> Result<(), Failure> {
        let answer = HealthClient::new(self.clone()).check(HealthCheckRequest::default()).await?;
        if answer.get_ref().status() == ServingStatus::Serving {
            return Ok(());
        }
        // A header that is text holds no control character.
        let cause = answer.metadata().get(CAUSE_KEY).and_then(|cause| cause.to_str().ok());
        let cause = cause.map(|cause| format!(": {cause}")).unwrap_or_default();
        Err(Failure::new(Reason::Unavailable, format!("the service is not serving{cause}")))
    }

    /// The present dialer, and news of those after it.
    fn dialer(&self) -> Result<(Arc<Dialer>, watch::Receiver<Latest>), Failure> {
        let mut later = self.target.dialer.subscribe();
        let dialer = later.borrow_and_update().clone();
        let retired = || Failure::new(Reason::Unavailable, "it has been removed from the configuration");
        Ok((dialer.ok_or_else(retired)?, later))
    }

    async fn sender(&self) -> Result<SendRequest<Body>, Failure> {
        let sender = async {
            let mut open = self.target.open.lock().await;
            let (dialer, later) = self.dialer()?;
            let usable = match open.take().and_then(|mut open| open.serves(&dialer).then_some(open)) {
                Some(usable) => usable,
                None => dialer.dial(self.expected, later).await.map_err(|error| dialer.explain(&error))?,
            };
            Ok(open.insert(usable).sender.clone())
        };
        let sender = timeout_at(Instant::now() + self.connect_timeout, sender).await;
        sender.unwrap_or_else(|_| Err(self.dialer()?.0.explain(&io::ErrorKind::TimedOut.into())))
    }

    async fn send(self, mut request: Request<Body>) -> Result<Response<Incoming>, Status> {
        let mut uri = request.uri().clone().into_parts();
        (uri.scheme, uri.authority) = (Some(Scheme::HTTPS), Some(self.dialer()?.0.address.clone()));
        *request.uri_mut() = Uri::from_parts(uri).map_err(|error| Status::from_error(error.into()))?;
        let broke = |error: hyper::Error| Status::from_error(error.into());
        match self.sender().await?.try_send_request(request).await {
            Ok(response) => Ok(response),
            Err(mut error) => match error.take_message() {
                // The connection had closed before the request left.
                Some(request) => self.sender().await?.send_request(request).await.map_err(broke),
                None => Err(broke(error.into_error())),
            },
        }
    }
}

impl Service<Request<Body>> for Connection {
    type Response = Response<Incoming>;
    type Error = Status;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Status>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Status>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        Box::pin(self.clone().send(request))
    }
}

/// Asks a verifier for an attestation, and shows `on_update` each state of the record until it has one.
pub async fn attest(
    verifier: &Connection,
    request: AttestRequest,
    on_update: impl FnMut(&Attestation),
) -> Result<Attestation, Failure> {
    let updates = verifier.verifier().attest(request).await?.into_inner();
    follow(updates, |last, next| *last = next, |update| &mut update.attestation, on_update).await
}

/// The same for the proof file in `pieces`. The record comes without its statement.
pub async fn attest_file(
    verifier: &Connection,
    pieces: impl tonic::IntoStreamingRequest<Message = AttestFileRequest>,
    on_update: impl FnMut(&Attestation),
) -> Result<Attestation, Failure> {
    let updates = verifier.file_verifier().attest_file(pieces).await?.into_inner();
    follow(updates, Piecewise::absorb, |update| &mut update.attestation, on_update).await
}

async fn follow<M: Default>(
    mut updates: tonic::Streaming<M>,
    absorb: fn(&mut M, M),
    record: fn(&mut M) -> &mut Option<Attestation>,
    mut on_update: impl FnMut(&Attestation),
) -> Result<Attestation, Failure> {
    let mut reply = M::default();
    while let Some(update) = updates.message().await? {
        absorb(&mut reply, update);
        on_update(record(&mut reply).get_or_insert_default());
    }
    let last = record(&mut reply).take().unwrap_or_default();
    if last.state() != AttestationState::Attested {
        return Err(Failure::new(Reason::Unavailable, "the verifier hung up before its verdict"));
    }
    Ok(last)
}
