use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use crepe_svc_common::client::Connection;
use crepe_svc_common::clock::Clock;
use crepe_svc_common::config::{Capacity, Http2, Pem, Remote, Timeouts, Tls};
use crepe_svc_common::identity::{Access, Role};
use crepe_svc_common::pki::{Authority, Validity};
use crepe_svc_common::server::{Gatekeeper, Server};
use crepe_svc_common::{Daemon, Hooks, Running};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

pub const DAY: Duration = Duration::from_secs(24 * 3600);

/// What a test changes under a running server.
#[derive(Default)]
pub struct World {
    pub later: Duration,
    pub storage: Storage,
}

#[derive(Clone, Copy, Default)]
pub enum Storage {
    #[default]
    Sound,
    Full,
    Hung,
}

struct WorldClock(Arc<Mutex<World>>);

impl Clock for WorldClock {
    fn now(&self) -> SystemTime {
        SystemTime::now() + self.0.lock().unwrap().later
    }
}

pub struct Rig {
    pub running: Running,
    pub authority: Authority,
    pub tls: Tls,
    pub gatekeeper: Gatekeeper,
    world: Arc<Mutex<World>>,
}

pub fn issue(authority: &Authority, role: Role, validity: Validity) -> Tls {
    authority.issue(role, "test", &["127.0.0.1".into()], validity).unwrap().tls()
}

pub fn access(authority: &Authority) -> Access {
    let mut access = Access::default();
    access.grant(Role::Submitter, None, &[Pem::text(&authority.issued().certificate)], "ca").unwrap();
    access
}

impl Rig {
    pub async fn start() -> Self {
        Self::with([Validity::days(9), Validity::days(1)], Timeouts::default(), Http2::default()).await
    }

    pub async fn with([authority, own]: [Validity; 2], timeouts: Timeouts, http2: Http2) -> Self {
        let authority = Authority::generate("vendor", authority).unwrap();
        let (tls, world) = (issue(&authority, Role::Prover, own), Arc::<Mutex<World>>::default());
        let hooks = Hooks { clock: Arc::new(WorldClock(world.clone())), on_run: None };
        let daemon = Daemon::new(Capacity::default(), timeouts, hooks);
        let probed = world.clone();
        let server = Server::new(daemon, &tls, access(&authority), http2).unwrap().probe_storage(move || {
            let storage = probed.lock().unwrap().storage;
            async move {
                match storage {
                    Storage::Sound => Ok(()),
                    Storage::Full => Err("PRIVATE detail".into()),
                    Storage::Hung => std::future::pending().await,
                }
            }
        });
        let (gatekeeper, any_port) = (server.gatekeeper(), ([127, 0, 0, 1], 0).into());
        let running = server.listen(any_port, Some(any_port)).await.unwrap();
        Self { running, authority, tls, gatekeeper, world }
    }

    /// Health would look again by itself within seconds. A reload has it look at once.
    pub fn change(&self, change: impl FnOnce(&mut World)) {
        change(&mut self.world.lock().unwrap());
        self.gatekeeper.install(self.gatekeeper.prepare(&self.tls, access(&self.authority)).unwrap());
    }

    pub fn submitter(&self) -> Tls {
        issue(&self.authority, Role::Submitter, Validity::days(9))
    }

    pub fn connect(&self) -> Connection {
        let ca = vec![Pem::text(&self.authority.issued().certificate)];
        let remote = Remote::new(self.running.local_addr().to_string(), ca);
        Connection::new(&remote, &self.submitter(), &Http2::default()).unwrap()
    }

    /// As `--health-check` connects.
    pub fn itself(&self) -> Connection {
        Connection::to_itself(self.running.local_addr(), &self.tls).unwrap()
    }

    pub async fn metric(&self, series: &str) -> Option<u64> {
        let mut socket = tokio::net::TcpStream::connect(self.running.metrics_addr().unwrap()).await.unwrap();
        socket.write_all(b"GET /metrics HTTP/1.1\r\nHost: test\r\n\r\n").await.unwrap();
        let mut page = String::new();
        socket.read_to_string(&mut page).await.unwrap();
        page.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok())
    }
}

/// Only a hung test waits this long.
pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(120), future).await.expect("it happens")
}
