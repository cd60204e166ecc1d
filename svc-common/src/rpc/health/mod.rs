//! Whether a daemon can do its work: its storage takes a write, and peers can accept its certificate.

mod service;

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use crate::Daemon;
use crate::server::Gate;
pub(crate) use service::{CAUSE_KEY, HealthApi};

const PROBE_INTERVAL: Duration = Duration::from_secs(5);

/// Fails, with words for the log, unless the daemon's storage takes a write.
pub(crate) type Probe = Box<dyn Fn() -> BoxFuture<'static, Result<(), String>> + Send + Sync>;

/// What callers are told. Another organisation is among them, so the details stay in the log.
const NO_STORAGE: &str = "its storage cannot be written";
const STOPPING: &str = "it is shutting down";

/// Why the daemon is not serving, if it is not.
type Fault = Option<&'static str>;

pub(crate) struct Monitor {
    daemon: Arc<Daemon>,
    gates: watch::Receiver<Arc<Gate>>,
    probe: Option<Probe>,
    storage: Result<(), String>,
    fault: watch::Sender<Fault>,
}

impl Monitor {
    /// Looks once, so that the first answer is true, and then keeps looking until the daemon drains.
    pub async fn start(
        daemon: Arc<Daemon>,
        gates: watch::Receiver<Arc<Gate>>,
        probe: Option<Probe>,
    ) -> watch::Receiver<Fault> {
        let (fault, faults) = watch::channel(None);
        let mut monitor = Self { daemon: daemon.clone(), gates, probe, storage: Ok(()), fault };
        monitor.look().await;
        daemon.clone().spawn(async move {
            let _ = daemon.unless_draining(monitor.keep_looking()).await;
            daemon.metrics.serving.set(0);
            // Dropping the sender then ends the streams of those who watch, which would hold up the drain.
            monitor.fault.send_replace(Some(STOPPING));
        });
        faults
    }

    async fn keep_looking(&mut self) {
        loop {
            tokio::select! {
                () = sleep(PROBE_INTERVAL) => {}
                Ok(()) = self.gates.changed() => self.publish(),
            }
            self.look().await;
        }
    }

    async fn look(&mut self) {
        if let Some(probe) = &self.probe {
            let late = |_| Err("a write took longer than connect_seconds".into());
            self.storage = timeout(self.daemon.timeouts.connect(), probe()).await.unwrap_or_else(late);
        }
        self.publish();
    }

    fn publish(&self) {
        let gate = self.gates.borrow().clone();
        let fault =
            gate.own_fault(self.daemon.hooks.clock.now()).or(self.storage.is_err().then_some(NO_STORAGE));
        self.daemon.metrics.serving.set(fault.is_none().into());
        if self.fault.send_if_modified(|current| std::mem::replace(current, fault) != fault) {
            match fault {
                Some(cause) => tracing::error!(cause, storage = self.storage.as_ref().err(), "not serving"),
                None => tracing::info!("serving again"),
            }
        }
    }
}
