//! `ProverService`: the calls of the patterns' owner.

use std::sync::Arc;

use crepe_proto::v1::prover_service_server::ProverService;
use crepe_proto::v1::{self, Failure, Submission, SubmissionState};
use crepe_proto::{Timestamp, parse_digest};
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::paging::PageRequest;
use crepe_svc_common::sql::Db;
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status};

use super::intake::{self, Checked, Intake, Wiped};
use crate::store::{commitments, submissions};
use crate::work::Runner;
use crate::work::submission::{self, SubmissionJob, describe, is_unfinished};

pub type Reply<T> = Result<Response<T>, Status>;
pub type Owner = Arc<str>;

#[derive(Clone)]
pub struct OwnerApi {
    pub runner: Arc<Runner>,
    intake: Arc<Intake>,
    /// Bounds the patterns being parsed. They do not wait behind long jobs.
    parsers: Arc<Semaphore>,
}

pub fn open<T>(request: Request<T>) -> Result<(Owner, T), Failure> {
    Ok((Caller::of(&request)?.0, request.into_inner()))
}

impl OwnerApi {
    pub fn new(runner: &Arc<Runner>) -> Self {
        let parsers = Arc::new(Semaphore::new(runner.daemon.capacity.max_jobs as usize));
        Self { runner: runner.clone(), intake: Intake::new(&runner.daemon, runner.limits), parsers }
    }

    pub async fn parse<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Intake, Timestamp) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let permit = self.runner.daemon.unless_draining(self.parsers.clone().acquire_owned()).await?;
        let (intake, now) = (self.intake.clone(), timestamp(self.runner.daemon.now_millis()));
        let parsing = self.runner.daemon.blocking(move || {
            let _permit = permit;
            read(&intake, now)
        });
        parsing.await
    }

    async fn check(
        &self,
        owner: Owner,
        request: Wiped<v1::SubmitRequest>,
    ) -> Result<Checked<submissions::New>, Failure> {
        let earlier = intake::earlier_commitments(&request.0);
        let mut checked = self.parse(move |intake, now| intake.submission(&request, now)).await?;
        if !earlier.is_empty() {
            let warnings = self.runner.database.read(move |db| intake::warn_of_earlier(db, &owner, &earlier));
            checked.new.record.warnings.extend(warnings.await?);
        }
        Ok(checked)
    }

    /// Stores a submission, or finds the one that this request made before, and queues its job unless it has an
    /// answer or a job.
    async fn admit(self, owner: Owner, checked: Checked<submissions::New>) -> Result<Submission, Failure> {
        let runner = self.runner.clone();
        let stored = self.runner.database.write(move |db| {
            let Checked { key, new } = checked;
            match submissions::made_by(db, &owner, key.as_ref())? {
                None => {
                    let job = runner.take(db, SubmissionJob(new.record.id.clone()))?;
                    submissions::insert(db, &owner, key.as_ref(), &new).map(|()| (new.record, job))
                }
                Some(earlier) if earlier.state() == SubmissionState::Error => {
                    Ok((submissions::requeue(db, &earlier.id)?, runner.take(db, SubmissionJob(earlier.id))?))
                }
                Some(earlier) => Ok((describe(&runner, db, earlier)?, None)),
            }
        });
        let (record, job) = stored.await?;
        job.into_iter().for_each(|job| job.start());
        Ok(record)
    }

    /// The query for a submission as it stands.
    fn reader(
        &self,
        owner: Owner,
        id: String,
    ) -> impl Fn(&Db<'_>) -> Result<Submission, Failure> + Clone + use<> {
        let runner = self.runner.clone();
        move |db| describe(&runner, db, submissions::get(db, &owner, &id)?)
    }

    /// The record as it stands once its job has ended. Until then, `report` gets each change.
    async fn finished(
        &self,
        owner: Owner,
        record: Submission,
        report: impl Fn(Submission),
    ) -> Result<Submission, Failure> {
        if !is_unfinished(&record) {
            return Ok(record);
        }
        let mut seen = (record.state, record.lemmas);
        let report_change = |record: Submission| {
            if std::mem::replace(&mut seen, (record.state, record.lemmas)) != seen {
                report(record);
            }
        };
        let read = self.reader(owner, record.id.clone());
        self.runner.leases.follow(&record.id, read, |record| !is_unfinished(record), report_change).await
    }
}

type Update = Result<v1::WatchSubmissionResponse, Status>;

fn update(submission: Submission) -> v1::WatchSubmissionResponse {
    v1::WatchSubmissionResponse { submission: Some(submission) }
}

#[tonic::async_trait]
impl ProverService for OwnerApi {
    async fn submit(&self, request: Request<v1::SubmitRequest>) -> Reply<v1::SubmitResponse> {
        let (owner, request) = open(request)?;
        let mut request = Wiped(request);
        // A retry may wait where the first try did not, and is still the same request.
        let wait = std::mem::take(&mut request.0.wait);
        let checked = self.check(owner.clone(), request).await?;
        let record = self.runner.daemon.uncancellable(self.clone().admit(owner.clone(), checked)).await?;
        let submission = if wait { self.finished(owner, record, drop).await? } else { record };
        Ok(Response::new(v1::SubmitResponse { submission: Some(submission) }))
    }

    async fn get_submission(
        &self,
        request: Request<v1::GetSubmissionRequest>,
    ) -> Reply<v1::GetSubmissionResponse> {
        let (owner, request) = open(request)?;
        let submission = Some(self.runner.database.read(self.reader(owner, request.id)).await?);
        Ok(Response::new(v1::GetSubmissionResponse { submission }))
    }

    type WatchSubmissionStream = Outgoing<Update>;

    async fn watch_submission(
        &self,
        request: Request<v1::WatchSubmissionRequest>,
    ) -> Reply<Outgoing<Update>> {
        let (owner, request) = open(request)?;
        let record = self.runner.database.read(self.reader(owner.clone(), request.id)).await?;
        let (updates, stream) = Outbox::starting_with(Ok(update(record.clone())));
        if is_unfinished(&record) {
            let api = self.clone();
            self.runner.daemon.spawn(async move {
                tokio::select! {
                    last = api.finished(owner, record, |record| updates.offer(Ok(update(record)))) => {
                        let _ = updates.send(last.map(update).map_err(Into::into)).await;
                    }
                    () = updates.closed() => {}
                }
            });
        }
        Ok(Response::new(stream))
    }

    async fn cancel_submission(
        &self,
        request: Request<v1::CancelSubmissionRequest>,
    ) -> Reply<v1::CancelSubmissionResponse> {
        let ((owner, v1::CancelSubmissionRequest { id }), runner) = (open(request)?, self.runner.clone());
        let (record, job) = self.runner.daemon.uncancellable(submission::cancel(runner, owner, id)).await?;
        if let Some(job) = job {
            job.ended().await;
        }
        Ok(Response::new(v1::CancelSubmissionResponse { submission: Some(record) }))
    }

    async fn list_submissions(
        &self,
        request: Request<v1::ListSubmissionsRequest>,
    ) -> Reply<v1::ListSubmissionsResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let runner = self.runner.clone();
        let listing = self.runner.database.read(move |db| {
            let page = submissions::list(db, &owner, page)?;
            let submissions = page.records.into_iter().map(|record| describe(&runner, db, record));
            let submissions = submissions.collect::<Result<_, _>>()?;
            Ok(v1::ListSubmissionsResponse { submissions, next_page_token: page.next_token })
        });
        Ok(Response::new(listing.await?))
    }

    async fn delete_submission(
        &self,
        request: Request<v1::DeleteSubmissionRequest>,
    ) -> Reply<v1::DeleteSubmissionResponse> {
        let (owner, v1::DeleteSubmissionRequest { id }) = open(request)?;
        let (runner, deleted) = (self.runner.clone(), id.clone());
        let deleting = self.runner.database.erase(move |db| {
            let kept_commitments = submissions::delete(db, &owner, &deleted)?;
            submission::forget(&runner, db, &deleted)
                .map(|()| v1::DeleteSubmissionResponse { kept_commitments })
        });
        let response = deleting.await?;
        tracing::info!(submission = id, "deleted a submission");
        Ok(Response::new(response))
    }

    async fn commit(&self, request: Request<v1::CommitRequest>) -> Reply<v1::CommitResponse> {
        let (owner, request) = open(request)?;
        let request = Wiped(request);
        let (Checked { key, new }, warnings) =
            self.parse(move |intake, now| intake.commitment(&request, now)).await?;
        let stored =
            self.runner.database.write(move |db| match commitments::made_by(db, &owner, key.as_ref())? {
                Some(earlier) => Ok(earlier),
                None => commitments::insert(db, &owner, key.as_ref(), &new).map(|()| new.record),
            });
        Ok(Response::new(v1::CommitResponse { commitment: Some(stored.await?), warnings }))
    }

    async fn get_commitment(
        &self,
        request: Request<v1::GetCommitmentRequest>,
    ) -> Reply<v1::GetCommitmentResponse> {
        let (owner, request) = open(request)?;
        let sha256 = parse_digest(&request.sha256)?;
        let commitment = self.runner.database.read(move |db| commitments::get(db, &owner, sha256)).await?;
        Ok(Response::new(v1::GetCommitmentResponse { commitment: Some(commitment) }))
    }

    async fn list_commitments(
        &self,
        request: Request<v1::ListCommitmentsRequest>,
    ) -> Reply<v1::ListCommitmentsResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let page = self.runner.database.read(move |db| commitments::list(db, &owner, page)).await?;
        Ok(Response::new(v1::ListCommitmentsResponse {
            commitments: page.records,
            next_page_token: page.next_token,
        }))
    }

    async fn export_opening(
        &self,
        request: Request<v1::ExportOpeningRequest>,
    ) -> Reply<v1::ExportOpeningResponse> {
        let (owner, request) = open(request)?;
        let (sha256, submitter) = (parse_digest(&request.sha256)?, owner.clone());
        let mut json = self
            .runner
            .database
            .read(move |db| Ok(commitments::opening(db, &owner, sha256)?.to_json()))
            .await?;
        tracing::info!(%submitter, commitment = %sha256, "exported an opening");
        Ok(Response::new(v1::ExportOpeningResponse { opening_json: std::mem::take(&mut *json) }))
    }

    async fn delete_commitment(
        &self,
        request: Request<v1::DeleteCommitmentRequest>,
    ) -> Reply<v1::DeleteCommitmentResponse> {
        let (owner, request) = open(request)?;
        let (sha256, submitter) = (parse_digest(&request.sha256)?, owner.clone());
        self.runner.database.erase(move |db| commitments::delete(db, &owner, sha256)).await?;
        tracing::info!(%submitter, commitment = %sha256, "deleted a commitment");
        Ok(Response::new(v1::DeleteCommitmentResponse {}))
    }
}
