//! Proofs for verifiers that have not upgraded.
//!
//! A job answers in the newest protocol. The same claim is then proved in each older protocol that the owner
//! allows: first for a short head start before the answer is published, which is enough for most claims, and
//! otherwise afresh in the background. A run never generates anything, as its timing would show the secret.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_core::limits::{Limits, Stopped};
use crepe_core::protocol::{self, Version};
use crepe_proto::v1::{Failure, Reason, Warning};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Ticket};
use crepe_svc_common::sql::{Database, Db, Lease, Leases, Result};
use dashmap::DashSet;
use tokio::time::sleep;

use crate::jobs::is_interruption;
use crate::store::older_proofs::{self, State};
use crate::store::{proofs, submissions};
use crate::{Settings, generation};

/// A proof that kills the daemon must not do so for ever.
const MAX_CRASHES: u32 = 3;

/// How far a proof in one protocol has come.
pub type Attempt = (Version, State<proofs::New>);

pub struct OlderProofs {
    daemon: Arc<Daemon>,
    database: Database,
    leases: Arc<Leases>,
    limits: Limits,
    versions: Vec<Version>,
    head_start: Duration,
    queue: Queue,
    /// The proofs in `queue`. Each is any replica's until its turn comes.
    queued: DashSet<String>,
}

/// What a proof's lease is on.
fn work(id: &str, version: Version) -> String {
    format!("{id}/{}", version.number())
}

impl OlderProofs {
    pub fn new(
        daemon: Arc<Daemon>,
        database: Database,
        leases: Arc<Leases>,
        settings: &Settings,
    ) -> Arc<Self> {
        let allowed = settings.min_protocol..Version::NEWEST;
        Arc::new(Self {
            limits: settings.config.limits,
            versions: Version::ALL.iter().copied().filter(|version| allowed.contains(version)).collect(),
            head_start: settings.head_start(),
            queue: Queue::for_older_proofs(&daemon.metrics),
            queued: DashSet::new(),
            leases,
            daemon,
            database,
        })
    }

    /// Works on a job's turn and memory, until the head start is over or the job must stop.
    pub async fn head_start(&self, submission: &Arc<protocol::Submission>, job: &Lease) -> Vec<Attempt> {
        let (started, mut attempts) = (Instant::now(), Vec::new());
        for &version in self.versions.iter().rev() {
            let left = self.head_start.saturating_sub(started.elapsed());
            let stop = async {
                tokio::select! {
                    () = sleep(left) => {}
                    _ = job.stop() => {}
                }
            };
            let state =
                if left.is_zero() { State::Pending } else { self.attempt(version, submission, stop).await };
            attempts.push((version, state));
        }
        attempts
    }

    /// Asks for what a lower `min_protocol` now calls for, and starts to look for pending proofs.
    pub async fn resume(self: &Arc<Self>) -> Result<()> {
        let (older, versions) = (self.clone(), self.versions.clone());
        self.database.write(move |db| older_proofs::reconcile(db, &versions)).await?;
        self.leases.patrol(move || older.clone().queue_pending());
        Ok(())
    }

    /// Stops the work on a submission whose answer is being deleted.
    pub fn cancel(&self, db: &Db<'_>, id: &str) -> Result<()> {
        Version::ALL.iter().try_for_each(|&version| self.leases.revoke(db, &work(id, version)).map(drop))
    }

    async fn queue_pending(self: Arc<Self>) -> Result<()> {
        let leases = self.leases.clone();
        let reading = self.database.read(move |db| Ok((older_proofs::pending(db)?, leases.standings(db)?)));
        let (pending, held) = reading.await?;
        for (id, version) in pending.into_iter().filter(|(_, version)| self.versions.contains(version)) {
            let work = work(&id, version);
            if held.contains_key(&work) || !self.queued.insert(work.clone()) {
                continue;
            }
            let (older, ticket) = (self.clone(), self.queue.join_when_free().await);
            self.daemon.spawn(async move {
                if let Err(failure) = older.finish(&id, version, ticket).await {
                    tracing::info!(submission = id, protocol = version.number(), %failure, "a proof was left");
                }
                older.queued.remove(&work);
            });
        }
        Ok(())
    }

    /// The background work: one proof at a time, in memory that no job or run wants. It holds up no shutdown.
    async fn finish(&self, id: &str, version: Version, ticket: Ticket) -> Result<()> {
        let _turn = self.daemon.unless_draining(ticket.turn()).await?;
        loop {
            let spare = self.daemon.memory.reserve_spare(self.limits.max_memory_mib);
            let reserved = self.daemon.unless_draining(spare).await?;
            let Some((lease, crashes)) = self.take(id.to_owned(), version).await? else { return Ok(()) };
            let started = Instant::now();
            let state = Arc::new(self.attempt_in_background(id, version, &lease, crashes).await);
            drop(reserved);
            let is_pending = matches!(*state, State::Pending);
            if !is_pending {
                let _ = lease.unless_stopped(sleep(until_publication(started.elapsed()))).await;
            }
            let (stored_id, stored) = (id.to_owned(), state.clone());
            lease.finish(move |db| older_proofs::put(db, &stored_id, version, &stored)).await?;
            if !is_pending {
                self.note(id, version, &state);
                return Ok(());
            }
        }
    }

    /// Takes a proof that is still pending and vacant, with the number of daemons in a row that have died on it.
    async fn take(&self, id: String, version: Version) -> Result<Option<(Lease, u32)>> {
        let leases = self.leases.clone();
        let taking = self.database.write(move |db| {
            if !older_proofs::is_pending(db, &id, version)? {
                return Ok(None);
            }
            let lease = leases.take(db, &work(&id, version))?;
            lease.map(|lease| Ok((lease, older_proofs::begin(db, &id, version)?))).transpose()
        });
        taking.await
    }

    async fn attempt_in_background(
        &self,
        id: &str,
        version: Version,
        lease: &Lease,
        crashes: u32,
    ) -> State<proofs::New> {
        if crashes >= MAX_CRASHES {
            let message = format!("the daemon died {MAX_CRASHES} times while generating it");
            return State::Failed(Failure::new(Reason::Internal, message));
        }
        let stop = async {
            let _ = lease.unless_stopped(self.daemon.memory.wanted()).await;
        };
        let id = id.to_owned();
        match self.database.read(move |db| submissions::work(db, &id)).await {
            Ok(work) => self.attempt(version, &work.submission, stop).await,
            Err(failure) if is_interruption(&failure) => State::Pending,
            Err(failure) => State::Failed(failure),
        }
    }

    async fn attempt(
        &self,
        version: Version,
        submission: &Arc<protocol::Submission>,
        stop: impl Future<Output = ()>,
    ) -> State<proofs::New> {
        let stop = async {
            stop.await;
            Stopped::Cancelled.into()
        };
        let submission = submission.clone();
        let proving = generation::until(stop, &self.daemon, (self.limits, Arc::default()), move |budget| {
            generation::prove_again(version, &submission, budget).map(|proof| (&proof).into())
        });
        match proving.await {
            Ok(proof) => State::Ready(proof),
            Err(failure) if failure.reason() == Reason::Cancelled => State::Pending,
            Err(failure) => State::Failed(failure),
        }
    }

    /// Logs an attempt that has been stored.
    pub fn note(&self, submission: &str, version: Version, state: &State<proofs::New>) {
        let protocol = version.number();
        match state {
            State::Pending => tracing::info!(submission, protocol, "an older protocol's proof is pending"),
            State::Ready(_) => {
                self.daemon.metrics.count_older_proof(None);
                tracing::info!(submission, protocol, "an older protocol's proof is ready");
            }
            State::Failed(failure) => {
                self.daemon.metrics.count_older_proof(Some(failure));
                tracing::warn!(submission, protocol, %failure, "no proof in this protocol; its verifiers must upgrade");
            }
        }
    }
}

/// A verifier that keeps asking sees when a proof appears. It learns the time that the work took only to the
/// next power of two, in seconds.
fn until_publication(spent: Duration) -> Duration {
    Duration::from_secs((spent.as_secs() + 1).next_power_of_two()) - spent
}

/// What the owner is told of a proof that is not ready.
pub fn warning((version, state): &(Version, State<String>)) -> Option<Warning> {
    let verifier = format!("a verifier that speaks only protocol {}", version.number());
    let message = match state {
        State::Ready(_) => return None,
        State::Pending => format!(
            "{verifier} must upgrade, or wait: the proof in that protocol is still being generated, and may reach a limit"
        ),
        State::Failed(failure) => {
            format!("{verifier} must upgrade: there is no proof in that protocol, as {failure}")
        }
    };
    Some(Warning { message, ..Warning::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proof_appears_only_at_a_power_of_two() {
        for (spent_ms, seconds) in
            [(0, 1), (999, 1), (1000, 2), (2001, 4), (3999, 4), (4000, 8), (60_000, 64)]
        {
            let spent = Duration::from_millis(spent_ms);
            assert_eq!(spent + until_publication(spent), Duration::from_secs(seconds));
        }
    }
}
