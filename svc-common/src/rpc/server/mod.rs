//! Accepts mutual-TLS connections, and lets each call through to a service only with that service's role.

pub(crate) mod chain;
mod gate;
mod scrape;
mod silence;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::Arc;

use crepe_proto::health::health_server::{self, HealthServer};
use crepe_proto::v1::Failure;
use http::{Request, Response};
use hyper::body::Incoming;
use hyper::server::conn::http2;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::timeout;
use tokio_rustls::server::TlsStream;
use tokio_util::io::InspectReader;
use tonic::Status;
use tonic::body::Body;
use tonic::server::NamedService;
use tower_service::Service;

use crate::capacity::busy;
use crate::config::{ConfigError, Http2, SEND_BUFFER_BYTES, Tls};
use crate::health::{HealthApi, Monitor, Probe};
use crate::identity::{Access, Caller, Role};
use crate::metrics::Raised;
use crate::tls::{Fault, Socket, tune};
use crate::{Daemon, Running, StartError};
use chain::Chain;
use gate::Standing;
pub use gate::{Gate, Gatekeeper};
use silence::Heard;

/// Health and reflection requests hold one name.
const MAX_SMALL_REQUEST_BYTES: usize = 4096;

/// The window of a connection that carries no proofs.
const SMALL_WINDOW_MIB: u32 = 2;

/// Peers without a role, which are only told so, get one connection in this many.
const STRANGERS_SHARE: u32 = 8;

/// Calls that are cancelled before the server has taken them up hold memory, and more than a limit end their connection.
/// This many for each of `max_calls` is beyond a client that gives up on all of its calls at once.
const CANCELLED_PER_CALL: usize = 4;
const MIN_CANCELLED: usize = 1024;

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
    gatekeeper: Gatekeeper,
    http2: Http2,
    routes: Vec<Route>,
    probe: Option<Probe>,
    /// Connections whose certificate has no role here. Another organisation can mint any number of those.
    strangers: Semaphore,
}

impl Server {
    pub fn new(daemon: Arc<Daemon>, tls: &Tls, access: Access, http2: Http2) -> Result<Self, ConfigError> {
        http2.validate()?;
        let gatekeeper = Gatekeeper::new(daemon.clone(), tls, access)?;
        let strangers = Semaphore::new(daemon.capacity.max_connections.div_ceil(STRANGERS_SHARE) as usize);
        Ok(Self { daemon, gatekeeper, http2, routes: Vec::new(), probe: None, strangers })
    }

    pub fn gatekeeper(&self) -> Gatekeeper {
        self.gatekeeper.clone()
    }

    /// Has `probe` run before the first call and every few seconds after. While it fails, or takes longer than
    /// `connect_seconds` and is dropped, the daemon is not serving. Its error goes to the log alone.
    pub fn probe_storage<F>(mut self, probe: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<(), String>> + Send + 'static,
    {
        self.probe = Some(Box::new(move || Box::pin(probe())));
        self
    }

    /// Offers `service` to callers with `role`, or with any role.
    pub fn route<S>(mut self, role: Option<Role>, service: S) -> Self
    where
        S: Service<Request<Incoming>, Response = Response<Body>, Error = Infallible, Future = Answer>,
        S: NamedService + Clone + Send + Sync + 'static,
    {
        let calls = Semaphore::new(self.daemon.capacity.max_calls as usize);
        self.daemon.metrics.add_service(S::NAME);
        // Generated services are always ready.
        let handle = Box::new(move |request| service.clone().call(request));
        self.routes.push(Route { service: S::NAME, role, calls, handle });
        self
    }

    /// Adds health and reflection, and starts serving.
    pub async fn listen(
        mut self,
        address: SocketAddr,
        metrics: Option<SocketAddr>,
    ) -> Result<Running, StartError> {
        let (listener, local_addr) = bind(address).await?;
        let daemon = self.daemon.clone();
        let mut running = Running { daemon: daemon.clone(), local_addr, metrics_addr: None, reloader: None };
        if let Some(address) = metrics {
            let (listener, address) = bind(address).await?;
            running.metrics_addr = Some(address);
            daemon.spawn(scrape::serve(daemon.clone(), listener));
        }

        let services: Vec<_> = self.routes.iter().map(|route| route.service).collect();
        let faults = Monitor::start(daemon.clone(), self.gatekeeper.subscribe(), self.probe.take()).await;
        let health = HealthServer::new(HealthApi { services: [&[""], &services[..]].concat(), faults });
        let reflection = || {
            let builder = tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(crepe_proto::DESCRIPTORS)
                .with_service_name(health_server::SERVICE_NAME);
            services.iter().fold(builder, |builder, &service| builder.with_service_name(service))
        };
        let built_in = "the descriptors are built into the program";
        let (v1, v1alpha) =
            (reflection().build_v1().expect(built_in), reflection().build_v1alpha().expect(built_in));
        let server = self
            .route(None, health.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES))
            .route(None, v1.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES))
            .route(None, v1alpha.max_decoding_message_size(MAX_SMALL_REQUEST_BYTES));

        daemon.spawn(Arc::new(server).accept(listener));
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
        let mut gates = self.gatekeeper.subscribe();
        let gate = gates.borrow_and_update().clone();
        let Some(stream) = self.handshake(&gate, socket, peer).await else { return };
        let chain = Arc::new(Chain::new(stream.get_ref().1.peer_certificates().unwrap_or_default()));
        let now = self.daemon.hooks.clock.now();
        let standing = gate.standing(&chain, now);
        let is_stranger = matches!(standing, Standing::Stranger | Standing::Refused);
        let Ok(_tolerated) = is_stranger.then(|| self.strangers.try_acquire()).transpose() else {
            return self.note_closed(peer, "max_connections");
        };
        // A window is memory that the peer can fill at will, so only a verifier's few connections get a wide one.
        let verifier = gate.authorize(&chain, Some(Role::Verifier), now).ok();
        let allowance = verifier.and_then(|verifier| gate.allowance(&verifier.0));
        drop(gate);
        let Ok(permit) = allowance.as_ref().map(|allowance| allowance.connections.try_acquire()).transpose()
        else {
            return self.note_closed(peer, "max_connections_per_verifier");
        };
        let (stream_window_mib, connection_window_mib) = match permit {
            Some(_) => (self.http2.stream_window_mib, self.http2.connection_window_mib),
            None => (SMALL_WINDOW_MIB, SMALL_WINDOW_MIB),
        };
        let cancelled = (CANCELLED_PER_CALL * self.daemon.capacity.max_calls as usize).max(MIN_CANCELLED);
        let heard = Heard::default();
        let stream = InspectReader::new(stream, |bytes: &[u8]| heard.note(bytes));
        let service = service_fn(|request| self.clone().answer(chain.clone(), peer, request));
        let mut connection = pin!(
            http2::Builder::new(Executor(self.daemon.clone()))
                .timer(TokioTimer::new())
                .initial_stream_window_size(stream_window_mib << 20)
                .initial_connection_window_size(connection_window_mib << 20)
                .max_frame_size(self.http2.max_frame_kib << 10)
                .max_send_buf_size(SEND_BUFFER_BYTES)
                .max_concurrent_streams(self.daemon.capacity.max_calls)
                .max_pending_accept_reset_streams((!is_stranger).then_some(cancelled))
                .keep_alive_interval(self.http2.keepalive())
                .keep_alive_timeout(self.http2.keepalive())
                .auto_date_header(false)
                .serve_connection(TokioIo::new(stream), service)
        );
        let serving = async {
            match self.daemon.unless_draining(connection.as_mut()).await {
                Ok(ended) => ended,
                Err(_) => {
                    connection.as_mut().graceful_shutdown();
                    connection.await
                }
            }
        };
        // Dropping the connection ends its calls, and the runs on them.
        tokio::select! {
            biased;
            () = self.standing_changes(gates, &chain, standing) => {
                tracing::warn!(%peer, "closed a connection: a reload changed what its certificate is good for");
            }
            ended = serving => tracing::debug!(%peer, cleanly = ended.is_ok(), "connection closed"),
            () = heard.nothing(self.daemon.timeouts.connect(), self.http2.keepalive()) => {
                self.daemon.metrics.count_denial("SILENT");
                tracing::warn!(%peer, "closed a connection: the peer is silent");
            }
        }
    }

    async fn standing_changes(&self, mut gates: watch::Receiver<Arc<Gate>>, chain: &Chain, was: Standing) {
        // The sender is the server's own, so it outlives this.
        while gates.changed().await.is_ok() {
            let gate = gates.borrow_and_update().clone();
            if gate.standing(chain, self.daemon.hooks.clock.now()) != was {
                return;
            }
        }
    }

    async fn handshake(&self, gate: &Gate, socket: TcpStream, peer: SocketAddr) -> Option<TlsStream<Socket>> {
        let socket = tune(socket, &self.http2).ok()?;
        let handshake = async {
            let (error, mut socket) = match gate.acceptor.accept(socket).into_fallible().await {
                Ok(stream) => return Some(stream),
                Err(refused) => refused,
            };
            // A port probe is not worth a warning.
            if error.kind() == std::io::ErrorKind::InvalidData {
                self.daemon.metrics.count_denial("TLS");
                tracing::warn!(%peer, error = Fault::of(&error).at_server(), "refused a TLS handshake");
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
        let gate = self.gatekeeper.current();
        let admitted = self.admit(&gate, route, &chain, &mut request);
        let verifier = request.extensions().get::<Caller>().filter(|_| route.role == Some(Role::Verifier));
        let allowance = verifier.and_then(|verifier| gate.allowance(&verifier.0));
        drop(gate);
        let calls = allowance.as_ref().map_or(&route.calls, |own| &own.calls);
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

    fn admit(
        &self,
        gate: &Gate,
        route: &Route,
        chain: &Chain,
        request: &mut Request<Incoming>,
    ) -> Result<(), Failure> {
        let is_own_health_check = route.role.is_none() && gate.is_own(chain);
        if !is_own_health_check {
            request.extensions_mut().insert(gate.authorize(
                chain,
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
