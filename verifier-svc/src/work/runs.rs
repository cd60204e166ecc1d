//! From an operator's request to its finished record.
//!
//! A record is stored before its run and after it, never during it. An envelope is shown to no one until it
//! is on the disk.

use std::sync::Arc;

use crepe_attestation::{Circumstances, SigningKey, sign};
use crepe_core::Statement;
use crepe_proto::v1::{Attestation, AttestationState, Failure, Progress, Reason};
use crepe_svc_common::Daemon;
use crepe_svc_common::capacity::{Queue, Ticket};
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::reload::Live;
use crepe_svc_common::request::request_id_reused;
use crepe_svc_common::sql::{Database, Db, Lease, Leases, Standing};
use tokio::sync::watch;

use super::prover_link::{Checked, ProverLink};
use super::upload::Upload;
use crate::store::{attestations, state_after};

/// Where a proof comes from.
pub enum ProofSource {
    Prover(Arc<ProverLink>, Statement),
    File(Upload),
}

impl ProofSource {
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

/// What all of the verifier's runs share.
pub struct Runs {
    pub daemon: Arc<Daemon>,
    pub database: Database,
    /// What attestations call this verifier.
    pub name: String,
    pub key: Live<SigningKey>,
    pub leases: Arc<Leases>,
}

impl Runs {
    /// Adds to a stored record how far its run is.
    pub fn describe(&self, db: &Db<'_>, mut record: Attestation) -> Result<Attestation, Failure> {
        if !has_ended(&record)
            && let Standing::Begun(progress) = self.leases.standing(db, &record.id)?
        {
            record.set_state(AttestationState::Running);
            record.progress = Some(progress).filter(|progress| progress.total > 0);
        }
        Ok(record)
    }

    /// The query for a record as it stands.
    pub fn reader(self: Arc<Self>, id: String) -> impl Fn(&Db<'_>) -> Result<Attestation, Failure> + Clone {
        move |db| self.describe(db, attestations::get(db, &id)?)
    }

    /// Stores `new`, or finds the record that the same request made before, and starts its run unless it has a
    /// verdict or a run.
    pub async fn request(
        self: Arc<Self>,
        new: Attestation,
        source: ProofSource,
    ) -> Result<Attestation, Failure> {
        let (runs, queue) = (self.clone(), source.queue().clone());
        let stored = self.database.write(move |db| {
            let record = match attestations::made_by(db, &new.operator, &new.request_id)? {
                None => new,
                Some(earlier) if (&earlier.statement, &earlier.prover) != (&new.statement, &new.prover) => {
                    return Err(request_id_reused());
                }
                Some(earlier)
                    if has_verdict(&earlier)
                        || runs.leases.standing(db, &earlier.id)? != Standing::Vacant =>
                {
                    return Ok((runs.describe(db, earlier)?, None));
                }
                Some(earlier) => Attestation { id: earlier.id, create_time: earlier.create_time, ..new },
            };
            let run = (queue.join()?, runs.leases.seize(db, &record.id)?);
            attestations::put(db, &record).map(|()| (record, Some(run)))
        });
        let (record, run) = stored.await?;
        if let Some((ticket, lease)) = run {
            self.daemon.spawn(self.clone().run(record.clone(), ticket, lease, source));
        }
        Ok(record)
    }

    /// The record as it stands once its run has ended. Until then, `report` gets each change.
    pub async fn finished(
        self: Arc<Self>,
        record: Attestation,
        report: impl Fn(Attestation),
    ) -> Result<Attestation, Failure> {
        let mut seen = (record.state, record.progress);
        let report_change = |record: Attestation| {
            if std::mem::replace(&mut seen, (record.state, record.progress)) != seen {
                report(record);
            }
        };
        let read = self.clone().reader(record.id.clone());
        self.leases.follow(&record.id, read, has_ended, report_change).await
    }

    async fn run(
        self: Arc<Self>,
        mut record: Attestation,
        ticket: Ticket,
        lease: Lease,
        source: ProofSource,
    ) {
        let checked = async {
            let _turn = self.daemon.unless_draining(ticket.turn()).await?;
            let (progress, watched) = watch::channel(Progress::default());
            lease.begin(move || *watched.borrow());
            source
                .check(move |done, total| {
                    progress.send_modify(|progress| *progress = Progress { done, total })
                })
                .await
        };
        if let Err(failure) = checked.await.and_then(|checked| self.conclude(&mut record, checked)) {
            record.set_state(state_after(&failure));
            record.failure = Some(failure);
        }
        record.finish_time = Some(timestamp(self.daemon.now_millis()));

        let finished = record.clone();
        let unstored = lease.finish(move |db| attestations::put(db, &finished)).await.err();
        let failure = unstored.as_ref().or(record.failure.as_ref());
        self.daemon.metrics.count_run(failure);
        tracing::info!(
            attestation = record.id,
            operator = record.operator,
            prover = record.prover,
            zk_ms = record.stats.as_ref().map(|stats| stats.zk_ms),
            failure = failure.map(ToString::to_string),
            "run ended"
        );
        if let Some(failure) = unstored {
            lease.leave(failure);
        }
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
