//! Blocking calls to a prover or a verifier.

pub mod config;
mod details;
mod files;
pub(crate) mod keys;
mod releases;

use std::sync::Arc;

use crepe_attestation::{self as attestation, Attestation, Attested, PublicKey};
use crepe_core::Statement;
use crepe_proto::v1::{self, AttestationState, SubmissionState};
use crepe_svc_common::client::{self, Connection};
use tokio::runtime::{Builder, Runtime};
use tonic::{Response, Status, Streaming};

pub use crate::failure::which;
use crate::failure::{Failure, Result};
use crate::interrupt::{self, OnInterrupt};
use crate::output::Progress;
pub(crate) use details::Described;

/// One for each end of a proof's stream. The proofs themselves run on threads of their own.
const NETWORK_THREADS: usize = 2;

pub fn runtime() -> Result<Arc<Runtime>> {
    let built = Builder::new_multi_thread().worker_threads(NETWORK_THREADS).enable_all().build();
    built.map(Arc::new).map_err(|error| Failure::service(format!("the network cannot be started: {error}")))
}

pub struct Service {
    pub connection: Connection,
    runtime: Arc<Runtime>,
    /// Whether the service's limits are this process's flags.
    local: bool,
}

impl Service {
    pub fn remote(runtime: Arc<Runtime>, connection: Connection) -> Self {
        Self { connection, runtime, local: false }
    }

    pub fn local(runtime: Arc<Runtime>, connection: Connection) -> Self {
        Self { connection, runtime, local: true }
    }

    /// Waits for a call's response.
    pub fn call<T>(&self, call: impl Future<Output = std::result::Result<Response<T>, Status>>) -> Result<T> {
        self.runtime.block_on(call).map(Response::into_inner).map_err(|status| self.failure(status))
    }

    /// Waits for a stream's next message.
    fn next<M>(&self, stream: &mut Streaming<M>) -> Result<Option<M>> {
        self.runtime.block_on(stream.message()).map_err(|status| self.failure(status))
    }

    fn failure(&self, failure: impl Into<v1::Failure>) -> Failure {
        let mut failure = failure.into();
        self.advise(&mut failure);
        failure.into()
    }

    fn advise(&self, failure: &mut v1::Failure) {
        // A prover refuses unfinished work in the same words as any other, so that no verifier can time it.
        if failure.reason() == v1::Reason::Refused {
            failure.message += "; if the prover is still generating it, try again later";
        }
        if failure.reason() != v1::Reason::Limit || failure.setting.is_empty() {
            return;
        }
        failure.message += &if self.local {
            format!("; {}", crate::limits::advice(&failure.setting))
        } else {
            format!("; {}", crate::limits::daemon_advice(&failure.setting))
        };
    }

    pub fn check_health(&self) -> Result<()> {
        Ok(self.runtime.block_on(self.connection.check_health())?)
    }

    /// Stores a claim at the prover.
    pub fn submit(&self, request: v1::SubmitRequest) -> Result<v1::Submission> {
        required(self.call(self.connection.prover().submit(request))?.submission)
    }

    /// The same, and until the second result is dropped, Ctrl-C cancels the submission's job.
    pub(crate) fn submit_cancellable(
        &self,
        request: v1::SubmitRequest,
        progress: &Progress,
    ) -> Result<(v1::Submission, OnInterrupt)> {
        let unnamed = "the prover has not answered; `crepe submissions list` shows whether it has the claim";
        let on_interrupt = OnInterrupt::say(progress, unnamed).once_named();
        let submission = self.submit(request)?;
        let (prover, id) =
            (Self::remote(self.runtime.clone(), self.connection.clone()), submission.id.clone());
        on_interrupt.then(move || prover.cancel_in_parting(&id));
        Ok((submission, on_interrupt))
    }

    fn cancel_in_parting(&self, id: &str) -> String {
        let (mut client, request) = (self.connection.prover(), v1::CancelSubmissionRequest { id: id.into() });
        let answer = self.call(async {
            let answer = tokio::time::timeout(interrupt::PATIENCE, client.cancel_submission(request)).await;
            answer.map_err(|_| Status::deadline_exceeded("the prover did not answer"))?
        });
        match answer.map(|answer| Some(answer.submission?.failure?.reason())) {
            Ok(Some(v1::Reason::Cancelled)) => format!("submission {id} is cancelled"),
            Ok(_) => format!("submission {id} had already ended; `crepe submissions get {id}` shows how"),
            Err(failure) => {
                format!("submission {id} may go on ({failure}); `crepe submissions cancel {id}` stops it")
            }
        }
    }

    /// Waits until a submission's job has ended.
    pub fn watch(&self, id: &str, progress: &Progress) -> Result<v1::Submission> {
        let request = v1::WatchSubmissionRequest { id: id.to_owned() };
        let mut updates = self.call(self.connection.prover().watch_submission(request))?;
        loop {
            let update = self.next(&mut updates)?;
            let mut submission = required(update.and_then(|update| update.submission))?;
            match submission.state() {
                SubmissionState::Queued => progress.set_activity("waiting in the prover's queue"),
                SubmissionState::Generating => {
                    progress.set_activity(format!("generating the proof, {} lemmas", submission.lemmas));
                }
                _ => {
                    if let Some(failure) = &mut submission.failure {
                        self.advise(failure);
                        failure.message += crate::limits::ways_around(&failure.setting);
                    }
                    return Ok(submission);
                }
            }
        }
    }

    /// Has the verifier run the protocol, and returns its record if it attested.
    pub fn attest(&self, request: v1::AttestRequest, progress: &Progress) -> Result<v1::Attestation> {
        let show = self.show_run("proving in zero knowledge", progress);
        self.runtime
            .block_on(client::attest(&self.connection, request, show))
            .map_err(|error| self.failure(error))
    }

    /// Shows each state of a record. A run cannot be cancelled, so Ctrl-C says where its result will be.
    fn show_run<'a>(
        &self,
        activity: &'a str,
        progress: &'a Progress,
    ) -> impl FnMut(&v1::Attestation) + use<'a> {
        let unnamed = "`crepe attestations list` shows whether the verifier has the request";
        let on_interrupt = (!self.local).then(|| OnInterrupt::say(progress, unnamed));
        move |record| {
            let (id, v1::Progress { done, total }) = (&record.id, record.progress.unwrap_or_default());
            if let Some(on_interrupt) = &on_interrupt {
                on_interrupt.then_say(format!(
                    "the verifier goes on; `crepe attestations get {id}` shows the result"
                ));
            }
            match record.state() {
                AttestationState::Queued => progress.set_activity("waiting in the verifier's queue"),
                _ => progress.percentage(activity)(done, total),
            }
        }
    }
}

/// Checks a fresh attestation as its readers will: its signature, and that it is about `statement`.
pub fn confirm(record: &v1::Attestation, keys: &[PublicKey], statement: &Statement) -> Result<Attested> {
    confirm_in_full(record, keys, statement).map(|attestation| attestation.attested)
}

pub(crate) fn confirm_in_full(
    record: &v1::Attestation,
    keys: &[PublicKey],
    statement: &Statement,
) -> Result<Attestation> {
    let attestation = attestation::open(record.envelope_json.as_bytes(), keys).map_err(Failure::rejected)?;
    if attestation.attested.statement != *statement {
        return Err(Failure::rejected("the verifier's attestation is about a different statement"));
    }
    Ok(attestation)
}

/// Fails if a verifier's record may still get its attestation.
pub(crate) fn require_ended(state: AttestationState) -> Result<()> {
    if matches!(state, AttestationState::Queued | AttestationState::Running) {
        return Err(Failure::service(
            "the record has no attestation yet, since its run has not ended; try again later",
        ));
    }
    Ok(())
}

/// A part of a response that a working service always sends.
pub fn required<T>(part: Option<T>) -> Result<T> {
    part.ok_or_else(|| Failure::service("the service's answer is incomplete or malformed"))
}

pub fn embedded_json(text: &str) -> Result<serde_json::Value> {
    required(serde_json::from_str(text).ok())
}

pub fn statement(statement: &Option<v1::Statement>) -> Result<Statement> {
    required(statement.clone().and_then(|statement| statement.try_into().ok()))
}
