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
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::database::Database;
use dashmap::DashMap;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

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
    limits: Limits,
    versions: Vec<Version>,
    head_start: Duration,
    queue: Queue,
    /// What stops the background work on each submission's proof in each protocol.
    live: DashMap<(String, u32), Arc<CancellationToken>>,
}

impl OlderProofs {
    pub fn new(daemon: Arc<Daemon>, database: Database, settings: &Settings) -> Arc<Self> {
        let allowed = settings.min_protocol..Version::NEWEST;
        Arc::new(Self {
            limits: settings.config.limits,
            versions: Version::ALL.iter().copied().filter(|version| allowed.contains(version)).collect(),
            head_start: settings.head_start(),
            queue: Queue::for_older_proofs(&daemon.metrics),
            live: DashMap::new(),
            daemon,
            database,
        })
    }

    /// Works on a job's turn and memory, until the head start is over or `cancelled`.
    pub async fn head_start(
        &self,
        submission: &Arc<protocol::Submission>,
        cancelled: &CancellationToken,
    ) -> Vec<Attempt> {
        let (started, mut attempts) = (Instant::now(), Vec::new());
        for &version in self.versions.iter().rev() {
            let left = self.head_start.saturating_sub(started.elapsed());
            let stop = async {
                tokio::select! {
                    () = sleep(left) => {}
                    () = cancelled.cancelled() => {}
                    () = self.daemon.interrupted() => {}
                }
            };
            let state =
                if left.is_zero() { State::Pending } else { self.attempt(version, submission, stop).await };
            attempts.push((version, state));
        }
        attempts
    }

    /// Logs an attempt that has been stored, and carries on in the background if it is pending.
    pub fn follow_up(self: &Arc<Self>, id: &str, (version, state): &Attempt) {
        match state {
            State::Pending => self.start(id.into(), *version),
            ended => self.note(id, *version, ended),
        }
    }

    /// Starts what the last process left pending, and what a lower `min_protocol` now calls for.
    pub async fn resume(self: &Arc<Self>) -> Result<(), Failure> {
        let versions = self.versions.clone();
        let pending = self.database.write(move |db| {
            older_proofs::reconcile(db, &versions)?;
            older_proofs::pending(db)
        });
        pending.await?.into_iter().for_each(|(id, version)| self.start(id, version));
        Ok(())
    }

    /// Stops the work on a submission whose answer has been deleted.
    pub fn cancel(&self, id: &str) {
        for version in &self.versions {
            if let Some((_, cancelled)) = self.live.remove(&(id.into(), version.number())) {
                cancelled.cancel();
            }
        }
    }

    fn start(self: &Arc<Self>, id: String, version: Version) {
        tracing::info!(submission = id, protocol = version.number(), "an older protocol's proof is pending");
        let (older, cancelled) = (self.clone(), Arc::new(CancellationToken::new()));
        self.live.insert((id.clone(), version.number()), cancelled.clone());
        self.daemon.spawn(async move {
            if let Err(failure) = older.finish(&id, version, &cancelled).await {
                let protocol = version.number();
                tracing::error!(submission = id, protocol, %failure, "a proof stays pending until the next start");
            }
            older.live.remove_if(&(id, version.number()), |_, live| Arc::ptr_eq(live, &cancelled));
        });
    }

    /// The background work: one proof at a time, in memory that no job or run wants.
    async fn finish(&self, id: &str, version: Version, cancelled: &CancellationToken) -> Result<(), Failure> {
        let turn = async { self.queue.join_when_free().await.turn().await };
        let Some(_turn) = self.unless_stopped(cancelled, turn).await else { return Ok(()) };
        loop {
            let spare = self.daemon.memory.reserve_spare(self.limits.max_memory_mib);
            let Some(reserved) = self.unless_stopped(cancelled, spare).await else { return Ok(()) };
            let started = Instant::now();
            let state = self.attempt_in_background(id, version, cancelled).await;
            drop(reserved);
            if cancelled.is_cancelled() {
                return Ok(());
            }
            let state = state?;
            let is_pending = matches!(state, State::Pending);
            if !is_pending {
                self.unless_stopped(cancelled, sleep(until_publication(started.elapsed()))).await;
            }
            if cancelled.is_cancelled() {
                return Ok(());
            }
            let stored = id.to_owned();
            let storing = move |db: &rusqlite::Transaction<'_>| {
                older_proofs::put(db, &stored, version, &state).map(|()| state)
            };
            let state = self.database.write(storing).await?;
            if !is_pending {
                self.note(id, version, &state);
                return Ok(());
            }
        }
    }

    /// Fails if the database does, which says nothing against the proof.
    async fn attempt_in_background(
        &self,
        id: &str,
        version: Version,
        cancelled: &CancellationToken,
    ) -> Result<State<proofs::New>, Failure> {
        let id = id.to_owned();
        let begun = self.database.write(move |db| {
            let may_try = older_proofs::begin(db, &id, version)? < MAX_CRASHES;
            may_try.then(|| submissions::work(db, &id)).transpose()
        });
        let stop = async {
            self.unless_stopped(cancelled, self.daemon.memory.wanted()).await;
        };
        Ok(match begun.await? {
            Some(work) => self.attempt(version, &work.submission, stop).await,
            None => {
                let message = format!("the daemon died {MAX_CRASHES} times while generating it");
                State::Failed(Failure::new(Reason::Internal, message))
            }
        })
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

    /// Background work does not hold up a shutdown: it starts again with the daemon.
    async fn unless_stopped<T>(
        &self,
        cancelled: &CancellationToken,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        cancelled.run_until_cancelled(self.daemon.unless_draining(work)).await?.ok()
    }

    fn note(&self, submission: &str, version: Version, ended: &State<proofs::New>) {
        let protocol = version.number();
        if let State::Failed(failure) = ended {
            self.daemon.metrics.count_older_proof(Some(failure));
            tracing::warn!(submission, protocol, %failure, "no proof in this protocol; its verifiers must upgrade");
        } else {
            self.daemon.metrics.count_older_proof(None);
            tracing::info!(submission, protocol, "an older protocol's proof is ready");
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
