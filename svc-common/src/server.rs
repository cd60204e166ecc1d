//! Accepts mutual-TLS connections, and lets each call through to a service only with that service's role.

use std::collections::HashMap;
use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;

use crepe_proto::v1::Failure;
use http::{Request, Response};
use hyper::body::Incoming;
use hyper::server::conn::http2;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use rustls_pki_types::CertificateDer;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;
use tonic::Status;
use tonic::body::Body;
use tonic::server::NamedService;
use tonic_health::ServingStatus;
use tower_service::Service;

use crate::capacity::busy;
use crate::chain::Chain;
use crate::config::{ConfigError, Http2, Tls};
use crate::identity::{Access, Caller, Role};
use crate::metrics::{self, Raised};
use crate::tls::{Credentials, Socket, tune};
use crate::{Daemon, Running, StartError};

/// Health and reflection requests hold one name.
const MAX_SMALL_REQUEST_BYTES: usize = 4096;

/// The window of a connection that carries no proofs.
const SMALL_WINDOW_MIB: u32 = 2;

/// Peers without a role, which are only told so, get one connection in this many.
const STRANGERS_SHARE: u32 = 8;

/// Room for one whole protocol message and the start of the next, so that the socket never runs dry.
pub(crate) const SEND_BUFFER_BYTES: usize = 2 * crepe_core::zk::MAX_MESSAGE_BYTES;

type Answer = Pin<Box<dyn Future<Output = Result<Response<Body>, Infallible>> + Send>>;

struct Route {
    service: &'static str,
    /// `None` admits every role.
    role: Option<Role>,
    calls: Semaphore,
    handle: Box<dyn Fn(Request<Incoming>) -> Answer + Send + Sync>,
}

/// A gRPC server that is not yet listening.
pub struct Server {
    daemon: Arc<Daemon>,
    access: Access,
    own_certificate: CertificateDer<'static>,
    acceptor: TlsAcceptor,
    http2: Http2,
    routes: Vec<Route>,
    verifiers: HashMap<Arc<str>, Allowance>,
    /// Connections whose certificate has no role here. Another organisation can mint any number of those.
    strangers: Semaphore,
}

/// What one verifier may still take, so that it cannot shut out the others.
struct Allowance {
    connections: Semaphore,
    calls: Semaphore,
}

impl Server {
    pub fn new(daemon: Arc<Daemon>, tls: &Tls, access: Access, http2: Http2) -> Result<Self, ConfigError> {
        http2.validate()?;
        let credentials = Credentials::load(tls)?;
        let acceptor = TlsAcceptor::from(Arc::new(credentials.server(&access.authorities)?));
        let own_certificate = credentials.certificate().clone();
        let allowance = || Allowance {
            connections: Semaphore::new(daemon.capacity.max_connections_per_verifier as usize),
            calls: Semaphore::new(daemon.capacity.max_calls as usize),
        };
        let verifiers = access.peers().map(|name| (name, allowance())).collect();
        let strangers = Semaphore::new(daemon.capacity.max_connections.div_ceil(STRANGERS_SHARE) as usize);
        Ok(Self {
            daemon,
            access,
            own_certificate,
            acceptor,
            http2,
            routes: Vec::new(),
            verifiers,
            strangers,
        })
    }

    /// Offers `service` to callers with `role`, or with any role.
    pub fn route<S>(mut self, role: Option<Role>, service: S) -> Self
    where
        S: Service<Request<Incoming>, Response = Response<Body>, Error = Infallible, Future = Answer>,
        S: NamedService + Clone + Send + Sync + 'static,
    {
        let calls = Semaphore::new(self.daemon.capacity.max_calls as usize);
        // Generated services are always ready.
        let handle = Box::new(move |request| service.clone().call(request));
        self.routes.push(Route { service: S::NAME, role, calls, handle });
        self
    }

    /// Adds health and reflection, and starts serving.
    pub async fn listen(
        self,
        address: SocketAddr,
        metrics: Option<SocketAddr>,
    ) -> Result<Running, StartError> {
        let (listener, local_addr) = bind(address).await?;
        let daemon = self.daemon.clone();
        let mut running = Running { daemon: daemon.clone(), local_addr, metrics_addr: None };
        if let Some(address) = metrics {
            let (listener, address) = bind(address).await?;
            running.metrics_addr = Some(address);
            daemon.spawn(metrics::serve(daemon.clone(), listener));
        }

        let services: Vec<_> = self.routes.iter().map(|route| route.service).collect();
        let (mut reporter, health) = tonic_health::server::health_reporter();
        for service in &services {
            reporter.set_service_status(service, ServingStatus::Serving).await;
        }
        let reflection = || {
            let builder = tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(crepe_proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
                .with_service_name(tonic_health::pb::health_server::SERVICE_NAME);
            services.iter().fold(builder, |builder, &service| builder.with_service_name(service))
        };
        let built_in = "the descriptors are built into the program";
        let (v1, v1alpha) =
            (reflection().build_v1().expect(built_in), reflection().build_v1alpha().expect(built_in));
        let server = self
            .route(None, health.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES))
            .route(None, v1.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES))
            .route(None, v1alpha.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES));

        daemon.spawn(async move {
            Arc::new(server).accept(listener).await;
            for service in services.into_iter().chain([""]) {
                reporter.set_service_status(service, ServingStatus::NotServing).await;
                // Ends the streams of those who watch, which would otherwise hold up the drain.
                reporter.clear_service_status(service).await;
            }
        });
        Ok(running)
    }

    async fn accept(self: Arc<Self>, listener: TcpListener) {
        let connections = Arc::new(Semaphore::new(self.daemon.capacity.max_connections as usize));
        while let Some((socket, peer)) = self.daemon.accept(&listener).await {
            let Ok(permit) = connections.clone().try_acquire_owned() else {
                self.note_closed(peer, "max_connections");
                continue;
            };
            let server = self.clone();
            self.daemon.spawn(async move {
                let _held = (permit, Raised::new(&server.daemon.metrics.connections, 1));
                server.serve(socket, peer).await;
            });
        }
    }

    fn note_closed(&self, peer: SocketAddr, setting: &str) {
        self.daemon.metrics.count_denial("TOO_MANY_CONNECTIONS");
        tracing::warn!(%peer, setting, "closed a connection: there are too many");
    }

    async fn serve(self: &Arc<Self>, socket: TcpStream, peer: SocketAddr) {
        let Some(stream) = self.handshake(socket, peer).await else { return };
        let chain = Arc::new(Chain::new(stream.get_ref().1.peer_certificates().unwrap_or_default()));
        let authorized = |role| chain.authorize(&self.access, role, self.daemon.hooks.clock.now()).ok();
        let is_stranger = !chain.begins_with(&self.own_certificate) && authorized(None).is_none();
        let Ok(_tolerated) = is_stranger.then(|| self.strangers.try_acquire()).transpose() else {
            return self.note_closed(peer, "max_connections");
        };
        // A window is memory that the peer can fill at will, so only a verifier's few connections get a wide one.
        let allowance = authorized(Some(Role::Verifier)).and_then(|verifier| self.verifiers.get(&verifier.0));
        let Ok(permit) = allowance.map(|allowance| allowance.connections.try_acquire()).transpose() else {
            return self.note_closed(peer, "max_connections_per_verifier");
        };
        let (stream_window_mib, connection_window_mib) = match permit {
            Some(_) => (self.http2.stream_window_mib, self.http2.connection_window_mib),
            None => (SMALL_WINDOW_MIB, SMALL_WINDOW_MIB),
        };
        let service = service_fn(|request| self.clone().answer(chain.clone(), peer, request));
        let mut connection = pin!(
            http2::Builder::new(Executor(self.daemon.clone()))
                .timer(TokioTimer::new())
                .initial_stream_window_size(stream_window_mib << 20)
                .initial_connection_window_size(connection_window_mib << 20)
                .max_frame_size(self.http2.max_frame_kib << 10)
                .max_send_buf_size(SEND_BUFFER_BYTES)
                .max_concurrent_streams(self.daemon.capacity.max_calls)
                .keep_alive_interval(self.http2.keepalive())
                .keep_alive_timeout(self.http2.keepalive())
                .auto_date_header(false)
                .serve_connection(TokioIo::new(stream), service)
        );
        let ended = match self.daemon.unless_draining(connection.as_mut()).await {
            Ok(ended) => ended,
            Err(_) => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        };
        tracing::debug!(%peer, cleanly = ended.is_ok(), "connection closed");
    }

    async fn handshake(&self, socket: TcpStream, peer: SocketAddr) -> Option<TlsStream<Socket>> {
        let socket = tune(socket).ok()?;
        let handshake = async {
            let (error, mut socket) = match self.acceptor.accept(socket).into_fallible().await {
                Ok(stream) => return Some(stream),
                Err(refused) => refused,
            };
            // A port probe is not worth a warning.
            if error.kind() == std::io::ErrorKind::InvalidData {
                self.daemon.metrics.count_denial("TLS");
                tracing::warn!(%peer, %error, "refused a TLS handshake");
            }
            // Closing with data unread would reset the connection, and the client would miss the alert that
            // says what was wrong.
            socket.shutdown().await.ok()?;
            let mut rest = socket.take(SEND_BUFFER_BYTES as u64);
            tokio::io::copy(&mut rest, &mut tokio::io::sink()).await.ok()?;
            None
        };
        self.daemon.unless_draining(timeout(self.daemon.timeouts.connect(), handshake)).await.ok()?.ok()?
    }

    async fn answer(
        self: Arc<Self>,
        chain: Arc<Chain>,
        peer: SocketAddr,
        mut request: Request<Incoming>,
    ) -> Result<Response<Body>, Infallible> {
        let service = request.uri().path().split('/').nth(1);
        let Some(route) = self.routes.iter().find(|route| Some(route.service) == service) else {
            return Ok(Status::unimplemented("no such service").into_http());
        };
        let admitted = self.admit(route, &chain, &mut request);
        let verifier = request.extensions().get::<Caller>().filter(|_| route.role == Some(Role::Verifier));
        let calls = verifier
            .and_then(|verifier| self.verifiers.get(&verifier.0))
            .map_or(&route.calls, |own| &own.calls);
        match admitted.and_then(|()| calls.try_acquire().map_err(|_| busy("max_calls"))) {
            Ok(_permit) => {
                self.daemon.metrics.count_call(route.service);
                tracing::trace!(%peer, service = route.service, "call");
                (route.handle)(request).await
            }
            Err(failure) => {
                self.daemon.metrics.count_denial(failure.reason().name());
                tracing::warn!(%peer, service = route.service, %failure, "refused a call");
                Ok(Status::from(failure).into_http())
            }
        }
    }

    fn admit(&self, route: &Route, chain: &Chain, request: &mut Request<Incoming>) -> Result<(), Failure> {
        let is_own_health_check = route.role.is_none() && chain.begins_with(&self.own_certificate);
        if !is_own_health_check {
            request.extensions_mut().insert(chain.authorize(
                &self.access,
                route.role,
                self.daemon.hooks.clock.now(),
            )?);
        }
        Ok(())
    }
}

async fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr), StartError> {
    let listener = TcpListener::bind(address).await.map_err(|error| StartError::Listen(address, error))?;
    let bound = listener.local_addr().map_err(|error| StartError::Listen(address, error))?;
    Ok((listener, bound))
}

/// Runs each call as one of the daemon's tasks, so that shutdown knows of it.
#[derive(Clone)]
struct Executor(Arc<Daemon>);

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for Executor {
    fn execute(&self, call: F) {
        self.0.spawn(call);
    }
}
