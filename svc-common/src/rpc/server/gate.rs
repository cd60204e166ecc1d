//! Who the server is and whom it lets in: all that a reload replaces, as one value.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::SystemTime;

use crepe_proto::v1::Failure;
use rustls::CertificateError;
use tokio::sync::{Semaphore, watch};
use tokio_rustls::TlsAcceptor;

use super::chain::Chain;
use crate::Daemon;
use crate::config::{ConfigError, Tls};
use crate::identity::{Access, Caller, Role, whole_seconds};
use crate::tls::{Credentials, Shown};

/// A server's certificate, revocations and peers, read and checked.
pub struct Gate {
    pub(super) acceptor: TlsAcceptor,
    access: Arc<Access>,
    credentials: Credentials,
    verifiers: HashMap<Arc<str>, Arc<Allowance>>,
}

/// What one verifier may still take, so that it cannot shut out the others.
pub(super) struct Allowance {
    pub connections: Semaphore,
    pub calls: Semaphore,
}

/// What a connection's certificate is good for.
#[derive(PartialEq)]
pub(super) enum Standing {
    Refused,
    /// From a trusted authority, but with no role here.
    Stranger,
    /// The daemon's own, as its health check shows, with no role.
    Own,
    Caller(Caller),
}

impl Gate {
    /// Peers that were also in `earlier` keep count of what they have open.
    fn new(
        daemon: &Daemon,
        tls: &Tls,
        mut access: Access,
        earlier: Option<&Self>,
    ) -> Result<Self, ConfigError> {
        let credentials = Credentials::load(tls)?;
        access.revoked = credentials.revoked.clone();
        let allowance = |name: &str| {
            earlier.and_then(|earlier| earlier.allowance(name)).unwrap_or_else(|| {
                Arc::new(Allowance {
                    connections: Semaphore::new(daemon.capacity.max_connections_per_verifier as usize),
                    calls: Semaphore::new(daemon.capacity.max_calls as usize),
                })
            })
        };
        Ok(Self {
            acceptor: Arc::new(credentials.server(access.authorities.clone())?).into(),
            verifiers: access.peers().map(|name| (name.clone(), allowance(&name))).collect(),
            access: Arc::new(access),
            credentials,
        })
    }

    pub(super) fn allowance(&self, verifier: &str) -> Option<Arc<Allowance>> {
        self.verifiers.get(verifier).cloned()
    }

    pub(super) fn is_own(&self, chain: &Chain) -> bool {
        chain.begins_with(self.credentials.certificate())
    }

    pub(super) fn authorize(
        &self,
        chain: &Chain,
        role: Option<Role>,
        now: SystemTime,
    ) -> Result<Caller, Failure> {
        chain.authorize(&self.access, role, now)
    }

    pub(super) fn standing(&self, chain: &Chain, now: SystemTime) -> Standing {
        match self.authorize(chain, None, now) {
            Ok(caller) => Standing::Caller(caller),
            Err(_) if self.is_own(chain) => Standing::Own,
            Err(failure) if failure.reason() == crepe_proto::v1::Reason::WrongRole => Standing::Stranger,
            Err(_) => Standing::Refused,
        }
    }

    /// Why peers refuse the server's own certificate, as far as the server can tell.
    pub(crate) fn own_fault(&self, now: SystemTime) -> Option<&'static str> {
        let (now, own) = (whole_seconds(now), &self.credentials);
        if own.facts.iter().any(|facts| facts.has_expired(now)) {
            return Some("its certificate has expired");
        }
        if own.facts.iter().any(|facts| facts.is_early(now)) {
            return Some("its certificate is not yet valid");
        }
        // Its authority is usually the one of its own clients, but need not be listed at all.
        match self.access.authorities.verify(own.chain(), Shown::ByServer, &own.revoked, now) {
            Err(CertificateError::Revoked) => Some("its certificate or its authority is revoked"),
            Err(CertificateError::Expired) => Some("its authority has expired"),
            Err(CertificateError::NotValidYet) => Some("its authority is not yet valid"),
            _ => None,
        }
    }

    /// Tells the daemon's other parts, and the operator.
    fn announce(&self, daemon: &Daemon) {
        daemon.peers.set(self.access.peers().collect());
        let now = whole_seconds(daemon.hooks.clock.now());
        let mut expiries = BTreeMap::new();
        let mut note = |label, date: i64| {
            expiries
                .entry(label)
                .and_modify(|soonest: &mut i64| *soonest = date.min(*soonest))
                .or_insert(date);
        };
        self.credentials.facts.iter().for_each(|facts| note("own", facts.not_after));
        for (role, key, facts) in &self.access.listed {
            if self.access.revoked.contains(&facts.fingerprint) {
                continue;
            }
            note(role.authority_label(), facts.not_after);
            if facts.has_expired(now) || facts.is_early(now) {
                let fingerprint = hex::encode(facts.fingerprint);
                tracing::warn!(
                    key,
                    fingerprint,
                    "an authority is expired or not yet valid, and does not count"
                );
            }
        }
        daemon.metrics.set_expiries(expiries);
    }
}

/// Replaces a server's [`Gate`] while it serves.
#[derive(Clone)]
pub struct Gatekeeper {
    daemon: Arc<Daemon>,
    current: watch::Sender<Arc<Gate>>,
}

impl Gatekeeper {
    pub(super) fn new(daemon: Arc<Daemon>, tls: &Tls, access: Access) -> Result<Self, ConfigError> {
        let gate = Gate::new(&daemon, tls, access, None)?;
        gate.announce(&daemon);
        Ok(Self { daemon, current: watch::Sender::new(Arc::new(gate)) })
    }

    pub(super) fn current(&self) -> Arc<Gate> {
        self.current.borrow().clone()
    }

    pub(crate) fn subscribe(&self) -> watch::Receiver<Arc<Gate>> {
        self.current.subscribe()
    }

    /// Reads and checks the next gate, and changes nothing.
    pub fn prepare(&self, tls: &Tls, access: Access) -> Result<Gate, ConfigError> {
        let (current, now) = (self.current(), self.daemon.hooks.clock.now());
        let gate = Gate::new(&self.daemon, tls, access, Some(&current))?;
        // A revocation must get through even while the daemon's own certificate is in trouble.
        let is_new = gate.credentials.chain() != current.credentials.chain();
        match gate.own_fault(now).filter(|_| is_new) {
            Some(fault) => {
                let problem = format!("with {}, the daemon would not serve: {fault}", tls.certificate);
                Err(ConfigError::at("tls.certificate", problem))
            }
            None => Ok(gate),
        }
    }

    /// From now on `gate` judges every handshake and call. Open connections close if it sees their peers otherwise.
    pub fn install(&self, gate: Gate) {
        gate.announce(&self.daemon);
        self.current.send_replace(Arc::new(gate));
    }
}
