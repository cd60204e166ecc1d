//! A daemon's life: the state its tasks share, and its bounded shutdown.

use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crepe_proto::v1::{Failure, Reason, RunStats};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinError;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::capacity::MemoryBudget;
use crate::clock::{Clock, SystemClock, to_millis};
use crate::config::{Capacity, Timeouts};
use crate::meter::Account;
use crate::metrics::Metrics;
use crate::reload::{Live, Reloader};

/// How long interrupted work gets to record that it was, and then how long its threads get to end.
const LAST_WORDS: Duration = Duration::from_secs(2);

/// How long to leave the system alone after it refused a socket, as when out of descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Is told what each protocol run cost.
pub type RunObserver = Arc<dyn Fn(&RunStats) + Send + Sync>;

type Accountant = Box<dyn Fn(&Account) + Send + Sync>;

/// What a program that embeds a daemon can plug into it.
#[derive(Clone)]
pub struct Hooks {
    pub clock: Arc<dyn Clock>,
    pub on_run: Option<RunObserver>,
}

impl Default for Hooks {
    fn default() -> Self {
        Self { clock: Arc::new(SystemClock), on_run: None }
    }
}

/// What all of one daemon's tasks share.
pub struct Daemon {
    pub capacity: Capacity,
    pub timeouts: Timeouts,
    pub metrics: Metrics,
    pub memory: MemoryBudget,
    pub hooks: Hooks,
    pub(crate) accountant: OnceLock<Accountant>,
    pub(crate) peers: Live<Vec<Arc<str>>>,
    tasks: TaskTracker,
    /// No new work starts.
    draining: CancellationToken,
    /// Running work stops.
    interrupted: CancellationToken,
    /// Every task is dropped.
    halted: CancellationToken,
}

impl Daemon {
    pub fn new(capacity: Capacity, timeouts: Timeouts, hooks: Hooks) -> Arc<Self> {
        crate::memory::heap::keep_freed_memory();
        let metrics = Metrics::new();
        let halted = CancellationToken::new();
        let interrupted = halted.child_token();
        Arc::new(Self {
            memory: MemoryBudget::new(capacity.memory_mib, &metrics),
            accountant: OnceLock::new(),
            peers: Live::default(),
            tasks: TaskTracker::new(),
            draining: interrupted.child_token(),
            capacity,
            timeouts,
            metrics,
            hooks,
            interrupted,
            halted,
        })
    }

    /// The names of the peers that may call it now, in the configuration's order.
    pub fn peers(&self) -> Arc<Vec<Arc<str>>> {
        self.peers.get()
    }

    /// The time of day as the databases store it.
    pub fn now_millis(&self) -> i64 {
        to_millis(self.hooks.clock.now())
    }

    /// Starts a task that shutdown waits for.
    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(self.halted.clone().run_until_cancelled_owned(task));
    }

    /// Runs `task` to its end even if the caller hangs up, so that no change is left half made.
    pub async fn uncancellable<T: Send + 'static>(
        &self,
        task: impl Future<Output = Result<T, Failure>> + Send + 'static,
    ) -> Result<T, Failure> {
        self.tasks.spawn(task).await.map_err(crashed)?
    }

    /// Runs heavy or blocking `work` off the async threads.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        self.tasks.spawn_blocking(work).await.map_err(crashed)?
    }

    /// Waits for `future`, unless shutdown begins first.
    pub async fn unless_draining<T>(&self, future: impl Future<Output = T>) -> Result<T, Failure> {
        self.draining.run_until_cancelled(future).await.ok_or_else(Self::stopping)
    }

    /// Completes when shutdown has run out of patience with running work.
    pub async fn interrupted(&self) {
        self.interrupted.cancelled().await;
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.is_cancelled()
    }

    /// What work that shutdown cut short fails with.
    pub fn stopping() -> Failure {
        Failure::new(Reason::Unavailable, "the service stopped before the work was done; retry")
    }

    /// The next connection, or `None` once shutdown begins.
    pub(crate) async fn accept(&self, listener: &TcpListener) -> Option<(TcpStream, SocketAddr)> {
        loop {
            match self.unless_draining(listener.accept()).await.ok()? {
                Ok(accepted) => return Some(accepted),
                Err(error) => tracing::warn!(%error, "cannot accept a connection"),
            }
            tokio::time::sleep(ACCEPT_PAUSE).await;
        }
    }
}

fn crashed(_: JoinError) -> Failure {
    Failure::new(Reason::Internal, "a task of the service crashed")
}

/// A daemon that is serving. Dropping it stops the daemon without a drain.
pub struct Running {
    pub(crate) daemon: Arc<Daemon>,
    pub(crate) local_addr: SocketAddr,
    pub(crate) metrics_addr: Option<SocketAddr>,
    pub(crate) reloader: Option<Reloader>,
}

impl Running {
    pub fn local_addr(&self) -> SocketAddr {
        self.local_addr
    }

    pub fn metrics_addr(&self) -> Option<SocketAddr> {
        self.metrics_addr
    }

    /// Hands `accountant` the account of each run that ends from now on. A daemon keeps its first accountant.
    pub fn account_to(&self, accountant: impl Fn(&Account) + Send + Sync + 'static) {
        let _ = self.daemon.accountant.set(Box::new(accountant));
    }

    /// Stops taking work, gives running work `timeouts.drain_seconds` to finish, and interrupts the rest.
    pub async fn shutdown(self) {
        let Daemon { tasks, draining, interrupted, halted, timeouts, .. } = &*self.daemon;
        tasks.close();
        for (stage, patience) in
            [(draining, timeouts.drain()), (interrupted, LAST_WORDS), (halted, LAST_WORDS)]
        {
            stage.cancel();
            if timeout(patience, tasks.wait()).await.is_ok() {
                return;
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.daemon.halted.cancel();
    }
}
