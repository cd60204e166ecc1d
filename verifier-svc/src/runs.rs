//! From an operator's request to its finished record.
//!
//! A record is stored before its run and after it, never during it. An envelope is shown to no one until it
//! is on the disk.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_core::statement::Statement;
use crepe_proto::v1::{Attestation, AttestationState, Failure, Progress, Reason};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Ticket};
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::database::Database;
use crepe_svc_common::reload::Live;
use crepe_svc_common::request::request_id_reused;
use dashmap::DashMap;
use tokio::sync::{Mutex, watch};

use crate::attestation::{Circumstances, SigningKey, sign};
use crate::prover_link::{Checked, ProverLink};
use crate::store;
use crate::upload::Upload;

/// Progress is reported no more often, so that a short run is not slowed by its audience.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A record as it changes. Its sender is dropped after the last change.
pub type Changes = watch::Receiver<Attestation>;

/// Where a proof comes from.
pub enum Source {
    Prover(Arc<ProverLink>, Statement),
    File(Upload),
}

impl Source {
    pub fn name(&self) -> String {
        match self {
            Self::Prover(prover, _) => prover.name.clone(),
            Self::File(upload) => upload.name(),
        }
    }

    pub fn statement(&self) -> &Statement {
        match self {
            Self::Prover(_, statement) | Self::File(Upload { statement, .. }) => statement,
        }
    }

    fn queue(&self) -> &Queue {
        match self {
            Self::Prover(prover, _) => &prover.queue,
            Self::File(upload) => &upload.spool.queue,
        }
    }

    async fn check(self, on_progress: impl FnMut(u64, u64) + Send + 'static) -> Result<Checked, Failure> {
        match self {
            Self::Prover(prover, statement) => prover.check(statement, on_progress).await,
            Self::File(upload) => upload.check(on_progress).await,
        }
    }
}

pub struct Runs {
    daemon: Arc<Daemon>,
    database: Database,
    pub name: String,
    pub key: Live<SigningKey>,
    live: DashMap<String, Changes>,
    /// Held while a record's row and its run change together.
    transitions: Mutex<()>,
}

impl Runs {
    pub fn new(daemon: Arc<Daemon>, database: Database, name: String, key: SigningKey) -> Arc<Self> {
        let key = Live::new(key);
        Arc::new(Self { daemon, database, name, key, live: DashMap::new(), transitions: Mutex::default() })
    }

    /// A stored record with the progress of its run, if it has one.
    pub fn latest(&self, stored: Attestation) -> Attestation {
        self.live.get(&stored.id).map_or(stored, |changes| changes.borrow().clone())
    }

    /// Stores `new`, or finds the record that the same request made before, and sees to it that the record has
    /// a run unless it has a verdict.
    pub async fn request(self: Arc<Self>, new: Attestation, source: Source) -> Result<Changes, Failure> {
        let _transition = self.transitions.lock().await;
        let (runs, queue) = (self.clone(), source.queue().clone());
        let stored = self.database.write(move |db| {
            let record = match store::made_by(db, &new.operator, &new.request_id)? {
                None => new,
                Some(earlier) if (&earlier.statement, &earlier.prover) != (&new.statement, &new.prover) => {
                    return Err(request_id_reused().into());
                }
                Some(earlier) if has_verdict(&earlier) || runs.live.contains_key(&earlier.id) => {
                    return Ok((earlier, None));
                }
                Some(earlier) => Attestation { id: earlier.id, create_time: earlier.create_time, ..new },
            };
            let ticket = queue.join()?;
            store::put(db, &record)?;
            Ok((record, Some(ticket)))
        });
        let (record, ticket) = stored.await?;
        if let Some(changes) = self.live.get(&record.id) {
            return Ok(changes.clone());
        }
        let id = record.id.clone();
        let (record, changes) = watch::channel(record);
        if let Some(ticket) = ticket {
            self.live.insert(id, changes.clone());
            self.daemon.spawn(self.clone().run(record, ticket, source));
        }
        Ok(changes)
    }

    async fn run(self: Arc<Self>, record: watch::Sender<Attestation>, ticket: Ticket, source: Source) {
        let mut finished = record.borrow().clone();
        let checked = async {
            let _turn = self.daemon.unless_draining(ticket.turn()).await?;
            record.send_modify(|record| record.set_state(AttestationState::Running));
            source.check(report_progress(record.clone())).await
        };
        if let Err(failure) = checked.await.and_then(|checked| self.conclude(&mut finished, checked)) {
            fail(&mut finished, failure);
        }
        finished.finish_time = Some(timestamp(self.daemon.now_millis()));

        let _transition = self.transitions.lock().await;
        let to_store = finished.clone();
        if let Err(failure) = self.database.write(move |db| store::put(db, &to_store)).await {
            finished = record.borrow().clone();
            fail(&mut finished, failure);
        }
        self.daemon.metrics.count_run(finished.failure.as_ref());
        tracing::info!(
            attestation = finished.id,
            operator = finished.operator,
            prover = finished.prover,
            zk_ms = finished.stats.as_ref().map(|stats| stats.zk_ms),
            failure = finished.failure.as_ref().map(ToString::to_string),
            "run ended"
        );
        self.live.remove(&finished.id);
        record.send_replace(finished);
    }

    /// Signs an attestation into `record` if the proof passed.
    fn conclude(&self, record: &mut Attestation, Checked { verdict, stats }: Checked) -> Result<(), Failure> {
        record.stats = Some(stats);
        let verified = verdict?;
        let time = self.daemon.hooks.clock.now();
        let circumstances =
            Circumstances { id: &record.id, verifier: &self.name, prover: &record.prover, time };
        record.envelope_json = sign(&verified, &circumstances, &self.key.get())
            .map_err(|error| Failure::new(Reason::Internal, error.to_string()))?;
        record.leaked_json =
            serde_json::to_string(verified.sizes()).expect("sizes hold only names and numbers");
        record.set_state(AttestationState::Attested);
        Ok(())
    }
}

fn has_verdict(record: &Attestation) -> bool {
    matches!(record.state(), AttestationState::Attested | AttestationState::Rejected)
}

pub fn has_ended(record: &Attestation) -> bool {
    has_verdict(record) || record.state() == AttestationState::Error
}

pub fn state_after(failure: &Failure) -> AttestationState {
    if failure.reason() == Reason::Rejected { AttestationState::Rejected } else { AttestationState::Error }
}

fn fail(record: &mut Attestation, failure: Failure) {
    record.set_state(state_after(&failure));
    record.failure = Some(failure);
}

fn report_progress(record: watch::Sender<Attestation>) -> impl FnMut(u64, u64) + Send + 'static {
    let mut reported = Instant::now();
    move |done, total| {
        if reported.elapsed() >= PROGRESS_INTERVAL {
            reported = Instant::now();
            record.send_modify(|record| record.progress = Some(Progress { done, total }));
        }
    }
}
