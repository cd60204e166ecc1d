//! One call's work on a release: each rule that the prover offers, and then one signature.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crepe_attestation::release::Tally;
use crepe_attestation::{AttestationError, Circumstances, sign};
use crepe_core::release::{Manifest, Relation, Upgrade};
use crepe_proto::v1::{
    AttestReleaseResponse, AttestationState, Failure, Progress, Reason, ReleaseAttestation,
};
use crepe_svc_common::capacity::each_until_failure;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::request::random_id;
use crepe_svc_common::sql::Lease;
use tonic::Status;

use super::prover_link::ProverLink;
use super::runs::Runs;
use crate::store::releases;

pub type Update = Result<AttestReleaseResponse, Status>;

/// What one call's lease is on. Several calls may share a record.
pub fn call_on(id: &str) -> String {
    format!("{id}/{}", random_id())
}

pub fn is_call_on(work: &str, id: &str) -> bool {
    work.split_once('/').is_some_and(|(record, _)| record == id)
}

pub struct ReleaseRun {
    pub runs: Arc<Runs>,
    pub prover: Arc<ProverLink>,
    pub lease: Lease,
    /// As it was stored when the call began.
    pub record: ReleaseAttestation,
    pub updates: Outbox<Update>,
    pub progress: Mutex<Progress>,
}

pub fn update(record: ReleaseAttestation) -> Update {
    let mut response = AttestReleaseResponse::default();
    response.attestation = Some(record);
    Ok(response)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unsigned(error: AttestationError) -> Failure {
    Failure::new(Reason::Internal, error.to_string())
}

impl ReleaseRun {
    /// Stores how the call ended, and only then tells the caller.
    pub async fn finish(self, manifests: &[Manifest; 2]) {
        let attested = self.attest(manifests).await;
        let mut record = self.latest();
        match attested {
            Ok(envelope) => {
                (record.envelope_json, record.state) = (envelope, AttestationState::Attested.into())
            }
            Err(failure) => releases::fail(&mut record, failure),
        }
        record.finish_time = Some(timestamp(self.runs.daemon.now_millis()));
        let mut stored = self.lease.finish(move |db| releases::end(db, record.clone())).await;
        // A commit whose answer went missing looks like a lost lease. A retry must not sign the release again.
        if stored.is_err() && self.lease.is_lost() {
            let id = self.record.id.clone();
            let found = self.runs.database.read(move |db| releases::get(db, &id)).await;
            stored =
                found.ok().filter(|record| record.state() != AttestationState::Running).map_or(stored, Ok);
        }
        let failure = stored.as_ref().map_or_else(Some, |record| record.failure.as_ref()).cloned();
        tracing::info!(
            attestation = self.record.id,
            operator = self.record.operator,
            prover = self.record.prover,
            failure = failure.as_ref().map(ToString::to_string),
            "release ended"
        );
        for last in stored.ok().map(update).into_iter().chain(failure.map(|failure| Err(failure.into()))) {
            let _ = self.updates.send(last).await;
        }
    }

    fn latest(&self) -> ReleaseAttestation {
        let mut record = self.record.clone();
        record.progress = Some(*lock(&self.progress));
        record
    }

    fn circumstances(&self) -> Circumstances<'_> {
        let time = self.runs.daemon.hooks.clock.now();
        Circumstances { id: &self.record.id, verifier: &self.runs.name, prover: &self.record.prover, time }
    }

    async fn attest(&self, [old, new]: &[Manifest; 2]) -> Result<String, Failure> {
        let upgrade = Upgrade::new(old, new)?;
        let offered = self.prover.offer(&upgrade).await?;
        lock(&self.progress).total = offered.len() as u64;
        let key = self.runs.key.get();
        let tally = Mutex::new(Tally::new(&upgrade, &self.record.id, &key));
        let rule = |(position, relation)| {
            let (upgrade, tally) = (&upgrade, &tally);
            async move {
                let named = |mut failure: Failure| {
                    failure.message =
                        format!("rule {} of the new manifest: {}", position + 1, failure.message);
                    failure
                };
                self.rule(upgrade, tally, position, relation).await.map_err(named)?;
                lock(&self.progress).done += 1;
                self.updates.offer(update(self.latest()));
                Ok(())
            }
        };
        each_until_failure(offered, self.runs.daemon.capacity.max_runs, rule).await?;
        lock(&tally).sign(&self.circumstances(), &self.runs.key.get()).map_err(unsigned)
    }

    async fn rule(
        &self,
        upgrade: &Upgrade<'_>,
        tally: &Mutex<Tally<'_>>,
        position: u32,
        relation: Relation,
    ) -> Result<(), Failure> {
        let (Runs { daemon, database, .. }, id) = (&*self.runs, self.record.id.clone());
        let earlier = database.read(move |db| releases::passed_rule(db, &id, position)).await?;
        if earlier.is_some_and(|envelope| lock(tally).admit(position, relation, &envelope)) {
            return Ok(());
        }
        let turn = daemon.unless_draining(async { self.prover.queue.join_when_free().await.turn().await });
        let _turn = tokio::select! {
            biased;
            () = self.updates.closed() => return Err(Failure::new(Reason::Cancelled, "the operator hung up")),
            turn = turn => turn?,
        };
        let mismatch = || Failure::new(Reason::Internal, "the proof is not of the rule's statement");
        let statement = upgrade.statement(position, relation).ok_or_else(mismatch)?;
        let verified = self.prover.check(statement, |_, _| ()).await.and_then(|checked| checked.verdict);
        daemon.metrics.count_run(verified.as_ref().err());
        let key = lock(tally).key;
        let envelope = sign(&verified?, &self.circumstances(), key).map_err(unsigned)?;
        if !lock(tally).admit(position, relation, &envelope) {
            return Err(mismatch());
        }
        let mut record = self.latest();
        record.progress.get_or_insert_default().done += 1;
        self.lease.write(move |db| releases::pass_rule(db, &record, position, &envelope)).await
    }
}
