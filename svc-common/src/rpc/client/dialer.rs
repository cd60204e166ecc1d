//! How one daemon is dialled, and how long a connection to it may live.

use std::io;
use std::sync::Arc;

use crepe_proto::v1::{Failure, Reason};
use http::uri::Authority;
use hyper::client::conn::http2::{self, SendRequest};
use hyper_util::rt::{TokioIo, TokioTimer};
use rustls_pki_types::{CertificateDer, ServerName, UnixTime};
use tokio::io::AsyncBufReadExt;
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio_rustls::TlsConnector;
use tonic::body::Body;

use crate::config::{ConfigError, Http2, Pem, SEND_BUFFER_BYTES, Tls};
use crate::identity::{Role, claim};
use crate::tls::{Authorities, Credentials, Fault, Peers, tune};

/// The latest dialer of a connection. `None` once its daemon is no longer a peer.
pub(super) type Latest = Option<Arc<Dialer>>;

pub(super) struct Dialer {
    pub address: Authority,
    name: ServerName<'static>,
    tls: TlsConnector,
    peers: Arc<Peers>,
    http2: Http2,
    /// Where our certificate and the authorities come from, for errors.
    certificate: String,
    ca: Option<String>,
}

/// One HTTP/2 connection.
pub(super) struct Open {
    pub sender: SendRequest<Body>,
    dialer: Arc<Dialer>,
    chain: Arc<[CertificateDer<'static>]>,
    checked: UnixTime,
}

impl Dialer {
    /// Without `ca`, it accepts only a server that holds `tls` itself.
    pub fn new(
        address: &str,
        name: Option<&str>,
        ca: Option<&[Pem]>,
        tls: &Tls,
        http2: &Http2,
    ) -> Result<Self, ConfigError> {
        let credentials = Credentials::load(tls)?;
        let peers = credentials.peers(ca.map(|ca| Authorities::load(ca, "ca")).transpose()?);
        http2.validate()?;
        let address = (address.parse::<Authority>().ok())
            .filter(|parsed| parsed.port().is_some() && !address.contains('@'))
            .ok_or_else(|| ConfigError::at("address", format!("{address:?} is not of the form host:port")))?;
        let host = name.unwrap_or(address.host().trim_matches(['[', ']']));
        let name = ServerName::try_from(host.to_owned())
            .map_err(|_| ConfigError(format!("{host:?} is not a host name or an IP address")))?;
        Ok(Self {
            address,
            name,
            tls: Arc::new(credentials.client(peers.clone())?).into(),
            peers,
            http2: *http2,
            certificate: tls.certificate.to_string(),
            ca: ca.map(|ca| ca.iter().map(Pem::to_string).collect::<Vec<_>>().join(" or ")),
        })
    }

    /// The connection is cut, with its calls, when one of the `later` dialers does not trust its server.
    pub async fn dial(
        self: &Arc<Self>,
        expected: Option<Role>,
        later: watch::Receiver<Latest>,
    ) -> io::Result<Open> {
        let socket = tune(TcpStream::connect(self.address.as_str()).await?, &self.http2)?;
        let checked = UnixTime::now();
        let mut stream = self.tls.connect(self.name.clone(), socket).await?;
        let chain: Arc<[_]> = stream.get_ref().1.peer_certificates().unwrap_or_default().into();
        if let Some((expected, (role, _))) = expected.zip(chain.first().and_then(claim))
            && role != expected
        {
            return Err(io::Error::other(format!(
                "its certificate has the {role} role, not the {expected} role"
            )));
        }
        // In TLS 1.3 the server judges our certificate after our handshake has ended. Its answer is its first
        // record: an alert, or its HTTP/2 settings.
        stream.fill_buf().await?;
        let (sender, connection) = http2::Builder::new(WhileTrusted { chain: chain.clone(), later })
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
        Ok(Open { sender, dialer: self.clone(), chain, checked })
    }

    /// Whatever its name: a server that has only moved finishes its calls.
    fn trusts(&self, chain: &[CertificateDer<'_>], now: UnixTime) -> bool {
        chain.split_first().is_some_and(|chain| self.peers.check_server(chain, now).is_ok())
    }

    pub fn explain(&self, error: &io::Error) -> Failure {
        let Self { address, certificate, .. } = self;
        let cause = match (Fault::of(error), &self.ca) {
            (Fault::Ours(fault), _) => {
                let message = format!("{address} refused our certificate, which {fault} ({certificate})");
                return Failure::new(Reason::Unauthenticated, message);
            }
            (Fault::Untrusted, Some(ca)) => {
                format!(
                    "its certificate is not from an authority in {ca}, which must hold its owner's present ca.pem"
                )
            }
            (Fault::Untrusted, None) => {
                format!(
                    "its certificate is not the one in {certificate}; if that file is new, reload the daemon"
                )
            }
            (Fault::Theirs(fault), _) => format!("its certificate {fault}"),
            (Fault::Other(cause), _) => cause,
        };
        Failure::new(Reason::Unavailable, format!("cannot connect to {address}: {cause}"))
    }
}

impl Open {
    /// Whether it is of any more use. Connections outlive certificates, so the server's is checked again.
    pub fn serves(&mut self, dialer: &Arc<Dialer>) -> bool {
        let now = UnixTime::now();
        let is_checked = std::mem::replace(&mut self.checked, now) == now;
        !self.sender.is_closed()
            && Arc::ptr_eq(&self.dialer, dialer)
            && (is_checked || dialer.trusts(&self.chain, now))
    }
}

/// Runs the tasks of one connection, and drops them when its server is no longer trusted.
#[derive(Clone)]
struct WhileTrusted {
    chain: Arc<[CertificateDer<'static>]>,
    later: watch::Receiver<Latest>,
}

impl WhileTrusted {
    async fn distrusted(mut self) {
        while self.later.changed().await.is_ok() {
            let latest = self.later.borrow_and_update().clone();
            if !latest.is_some_and(|dialer| dialer.trusts(&self.chain, UnixTime::now())) {
                return;
            }
        }
        std::future::pending().await
    }
}

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for WhileTrusted {
    fn execute(&self, task: F) {
        let distrusted = self.clone().distrusted();
        tokio::spawn(async {
            tokio::select! {
                biased;
                () = distrusted => {}
                () = task => {}
            }
        });
    }
}
