//! One task's hold on one piece of work.

use std::sync::{Arc, OnceLock};

use crepe_proto::v1::{Failure, Progress, Reason};
use tokio_util::sync::CancellationToken;

use super::{Db, Leases, Result};
use crate::process::id::random_id;

/// A task of this replica that holds a lease, or did.
#[derive(Default)]
pub struct Holder {
    pub(super) work: String,
    pub(super) token: String,
    /// Set once the work has begun.
    progress: OnceLock<Box<dyn Fn() -> Progress + Send + Sync>>,
    /// Why it left the work unfinished.
    pub(super) failure: OnceLock<Failure>,
    pub(super) lost: CancellationToken,
    ended: CancellationToken,
}

impl Holder {
    pub(super) fn new(work: &str) -> Arc<Self> {
        Arc::new(Self { work: work.into(), token: random_id(), ..Self::default() })
    }

    /// Completes when the task has let go of the work.
    pub async fn ended(&self) {
        self.ended.cancelled().await;
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.progress.get().map(|progress| progress())
    }
}

/// The right to do one piece of work. Dropping it leaves the work vacant.
pub struct Lease {
    pub(super) leases: Arc<Leases>,
    pub(super) holder: Arc<Holder>,
}

impl Lease {
    /// Tells every replica that the work has left the queue, and how far it is.
    pub fn begin(&self, progress: impl Fn() -> Progress + Send + Sync + 'static) {
        let _ = self.holder.progress.set(Box::new(progress));
    }

    /// Completes when the work is known to be cancelled, deleted or another's.
    pub async fn lost(&self) {
        self.holder.lost.cancelled().await;
    }

    pub fn is_lost(&self) -> bool {
        self.holder.lost.is_cancelled()
    }

    /// Waits for `future`, unless the lease is lost or shutdown begins first.
    pub async fn unless_stopped<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        let waiting = self.leases.database.daemon.unless_draining(future);
        self.holder.lost.run_until_cancelled(waiting).await.ok_or_else(lost)?
    }

    /// Completes when running work must stop, with what it then fails with.
    pub async fn stop(&self) -> Failure {
        tokio::select! {
            () = self.lost() => lost(),
            () = self.leases.database.daemon.interrupted() => crate::Daemon::stopping(),
        }
    }

    /// Makes `change` if the lease is still this one's. It may be made twice.
    pub async fn write<T: Send + 'static>(
        &self,
        change: impl Fn(&Db<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.fenced("SELECT token FROM leases WHERE work = ?1 AND token = ?2", change).await
    }

    /// Like [`Self::write`], and gives the lease up in the same transaction.
    pub async fn finish<T: Send + 'static>(
        &self,
        change: impl Fn(&Db<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        self.fenced("DELETE FROM leases WHERE work = ?1 AND token = ?2 RETURNING token", change).await
    }

    async fn fenced<T: Send + 'static>(
        &self,
        fence: &'static str,
        change: impl Fn(&Db<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let holder = self.holder.clone();
        let writing = self.leases.database.write_patiently(move |db| {
            if db.value::<String>(fence, &[&holder.work, &holder.token])?.is_none() {
                holder.lost.cancel();
                return Err(lost());
            }
            change(db)
        });
        writing.await
    }

    /// Leaves the work unfinished, and tells its followers in this replica why. They go on following work that
    /// has become another's.
    pub fn leave(self, failure: Failure) {
        if !self.is_lost() {
            let _ = self.holder.failure.set(failure);
        }
    }
}

fn lost() -> Failure {
    Failure::new(Reason::Unavailable, "the work was cancelled, or has gone to another replica")
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut holders = self.leases.holders();
        if holders.get(&self.holder.work).is_some_and(|holder| Arc::ptr_eq(holder, &self.holder)) {
            holders.remove(&self.holder.work);
        }
        self.holder.ended.cancel();
    }
}
