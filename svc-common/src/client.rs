//! One HTTP/2 connection over mutual TLS, kept open and made again when it breaks.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use crepe_proto::v1::details_service_client::DetailsServiceClient;
use crepe_proto::v1::file_verifier_service_client::FileVerifierServiceClient;
use crepe_proto::v1::import_service_client::ImportServiceClient;
use crepe_proto::v1::proof_file_service_client::ProofFileServiceClient;
use crepe_proto::v1::prover_service_client::ProverServiceClient;
use crepe_proto::v1::release_service_client::ReleaseServiceClient;
use crepe_proto::v1::release_verifier_service_client::ReleaseVerifierServiceClient;
use crepe_proto::v1::verifier_service_client::VerifierServiceClient;
use crepe_proto::v1::{AttestFileRequest, AttestRequest, Attestation, AttestationState, Failure, Reason};
use http::uri::{Authority, Scheme};
use http::{Request, Response, Uri};
use hyper::body::Incoming;
use hyper::client::conn::http2::{self, SendRequest};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use rustls::{AlertDescription, ClientConfig};
use rustls_pki_types::ServerName;
use tokio::io::AsyncBufReadExt;
use tokio::net::TcpStream;
use tokio::sync::Mutex;
use tokio::time::{Instant, timeout_at};
use tokio_rustls::TlsConnector;
use tonic::Status;
use tonic::body::Body;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tower_service::Service;

use crate::config::{ConfigError, Http2, Remote, Timeouts, Tls};
use crate::identity::{Role, claim};
use crate::server::SEND_BUFFER_BYTES;
use crate::tls::{Credentials, tune};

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
    address: Authority,
    name: ServerName<'static>,
    tls: TlsConnector,
    http2: Http2,
    open: Mutex<Option<SendRequest<Body>>>,
}

impl Connection {
    pub fn new(remote: &Remote, tls: &Tls, http2: &Http2) -> Result<Self, ConfigError> {
        let config = Credentials::load(tls)?.client(&remote.ca)?;
        Self::to(&remote.address, remote.server_name.as_deref(), config, http2)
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
        Self::to(&listen.to_string(), None, Credentials::load(tls)?.client_of_itself()?, &Http2::default())
    }

    fn to(
        address: &str,
        name: Option<&str>,
        config: ClientConfig,
        http2: &Http2,
    ) -> Result<Self, ConfigError> {
        http2.validate()?;
        let address = (address.parse::<Authority>().ok())
            .filter(|parsed| parsed.port().is_some() && !address.contains('@'))
            .ok_or_else(|| ConfigError::at("address", format!("{address:?} is not of the form host:port")))?;
        let host = name.unwrap_or(address.host().trim_matches(['[', ']']));
        let name = ServerName::try_from(host.to_owned())
            .map_err(|_| ConfigError(format!("{host:?} is not a host name or an IP address")))?;
        let target =
            Target { address, name, tls: Arc::new(config).into(), http2: *http2, open: Mutex::default() };
        Ok(Self { target: Arc::new(target), connect_timeout: Timeouts::default().connect(), expected: None })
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

    /// Succeeds if the daemon says that it is serving.
    pub async fn check_health(&self) -> Result<(), Failure> {
        let answer = HealthClient::new(self.clone()).check(HealthCheckRequest::default()).await?;
        let serving = answer.get_ref().status() == ServingStatus::Serving;
        if serving { Ok(()) } else { Err(Failure::new(Reason::Unavailable, "the service is not serving")) }
    }

    async fn sender(&self) -> Result<SendRequest<Body>, Failure> {
        let sender = async {
            let mut open = self.target.open.lock().await;
            match &*open {
                Some(sender) if !sender.is_closed() => Ok(sender.clone()),
                _ => Ok(open.insert(self.target.dial(self.expected).await?).clone()),
            }
        };
        let sender = timeout_at(Instant::now() + self.connect_timeout, sender).await;
        sender
            .unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
            .map_err(|error| self.target.explain(&error))
    }

    async fn send(self, mut request: Request<Body>) -> Result<Response<Incoming>, Status> {
        let mut uri = request.uri().clone().into_parts();
        (uri.scheme, uri.authority) = (Some(Scheme::HTTPS), Some(self.target.address.clone()));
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

impl Target {
    async fn dial(&self, expected: Option<Role>) -> io::Result<SendRequest<Body>> {
        let socket = tune(TcpStream::connect(self.address.as_str()).await?)?;
        let mut stream = self.tls.connect(self.name.clone(), socket).await?;
        let claimed = stream.get_ref().1.peer_certificates().and_then(|chain| claim(chain.first()?));
        if let Some((expected, (role, _))) = expected.zip(claimed)
            && role != expected
        {
            return Err(io::Error::other(format!(
                "its certificate has the {role} role, not the {expected} role"
            )));
        }
        // In TLS 1.3 the server judges our certificate after our handshake has ended. Its answer is its first
        // record: an alert, or its HTTP/2 settings.
        stream.fill_buf().await?;
        let (sender, connection) = http2::Builder::new(TokioExecutor::new())
            .timer(TokioTimer::new())
            .initial_stream_window_size(self.http2.stream_window_mib << 20)
            .initial_connection_window_size(self.http2.connection_window_mib << 20)
            .max_frame_size(self.http2.max_frame_kib << 10)
            .max_send_buf_size(SEND_BUFFER_BYTES)
            .keep_alive_interval(self.http2.keepalive())
            .keep_alive_timeout(self.http2.keepalive())
            .keep_alive_while_idle(true)
            .handshake(TokioIo::new(stream))
            .await
            .map_err(io::Error::other)?;
        tokio::spawn(connection);
        Ok(sender)
    }

    fn explain(&self, error: &io::Error) -> Failure {
        let address = &self.address;
        let cause = match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(rustls::Error::AlertReceived(AlertDescription::CertificateExpired)) => {
                "is expired or not yet valid"
            }
            Some(rustls::Error::AlertReceived(AlertDescription::CertificateRevoked)) => "is revoked",
            // A signature fails when two authorities have the same name.
            Some(rustls::Error::AlertReceived(
                AlertDescription::UnknownCA | AlertDescription::DecryptError,
            )) => "is not from an authority that it trusts",
            _ => return Failure::new(Reason::Unavailable, format!("cannot connect to {address}: {error}")),
        };
        Failure::new(Reason::Unauthenticated, format!("{address} refused our certificate, which {cause}"))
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
    follow(updates, |update| update.attestation, on_update).await
}

/// The same for the proof file in `pieces`.
pub async fn attest_file(
    verifier: &Connection,
    pieces: impl tonic::IntoStreamingRequest<Message = AttestFileRequest>,
    on_update: impl FnMut(&Attestation),
) -> Result<Attestation, Failure> {
    let updates = verifier.file_verifier().attest_file(pieces).await?.into_inner();
    follow(updates, |update| update.attestation, on_update).await
}

async fn follow<M>(
    mut updates: tonic::Streaming<M>,
    record: fn(M) -> Option<Attestation>,
    mut on_update: impl FnMut(&Attestation),
) -> Result<Attestation, Failure> {
    let mut last = Attestation::default();
    while let Some(update) = updates.message().await? {
        last = record(update).unwrap_or_default();
        on_update(&last);
    }
    if last.state() != AttestationState::Attested {
        return Err(Failure::new(Reason::Unavailable, "the verifier hung up before its verdict"));
    }
    Ok(last)
}
