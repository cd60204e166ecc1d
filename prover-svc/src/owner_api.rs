//! `ProverService`: the calls of the patterns' owner.

use std::sync::Arc;
use std::time::Duration;

use crepe_proto::v1::prover_service_server::ProverService;
use crepe_proto::v1::{self, Failure, Submission, SubmissionState};
use crepe_proto::{Timestamp, parse_digest};
use crepe_svc_common::Daemon;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::database::Database;
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::paging::PageRequest;
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status};

use crate::Config;
use crate::intake::{self, Checked, Intake, Wiped};
use crate::jobs::{Job, Jobs};
use crate::store::{commitments, submissions};

/// How often a watcher hears of progress. It hears of the end at once.
pub const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

pub type Reply<T> = Result<Response<T>, Status>;
pub type Owner = Arc<str>;

#[derive(Clone)]
pub struct OwnerApi {
    daemon: Arc<Daemon>,
    pub database: Database,
    jobs: Arc<Jobs>,
    intake: Arc<Intake>,
    /// Bounds the patterns being parsed. They do not wait behind long jobs.
    parsers: Arc<Semaphore>,
}

pub fn open<T>(request: Request<T>) -> Result<(Owner, T), Failure> {
    Ok((Caller::of(&request)?.0, request.into_inner()))
}

impl OwnerApi {
    pub fn new(daemon: Arc<Daemon>, database: Database, jobs: Arc<Jobs>, config: &Config) -> Self {
        let parsers = Arc::new(Semaphore::new(config.capacity.max_jobs as usize));
        Self { intake: Intake::new(&daemon, config), daemon, database, jobs, parsers }
    }

    pub async fn parse<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Intake, Timestamp) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let permit = self.daemon.unless_draining(self.parsers.clone().acquire_owned()).await?;
        let (intake, now) = (self.intake.clone(), timestamp(self.daemon.now_millis()));
        let parsing = self.daemon.blocking(move || {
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
            let warnings = self.database.read(move |db| intake::warn_of_earlier(db, &owner, &earlier));
            checked.new.record.warnings.extend(warnings.await?);
        }
        Ok(checked)
    }

    /// Stores a submission, or finds the one that this request made before, and sees to it that it has a job
    /// unless it has an answer.
    async fn admit(
        self,
        owner: Owner,
        checked: Checked<submissions::New>,
    ) -> Result<(Submission, Option<Job>), Failure> {
        let transition = self.jobs.lock().await;
        let jobs = self.jobs.clone();
        let stored = self.database.write(move |db| {
            let Checked { key, new } = checked;
            let Some(earlier) = submissions::made_by(db, &owner, key.as_ref())? else {
                let ticket = jobs.queue.join()?;
                submissions::insert(db, &owner, key.as_ref(), &new)?;
                return Ok((new.record, Some(ticket)));
            };
            let has_answer = matches!(earlier.state(), SubmissionState::Holds | SubmissionState::Fails);
            if has_answer || jobs.get(&earlier.id).is_some() {
                return Ok((earlier, None));
            }
            let ticket = jobs.queue.join()?;
            Ok((submissions::requeue(db, &earlier.id)?, Some(ticket)))
        });
        let (record, ticket) = stored.await?;
        let job = match ticket {
            Some(ticket) => {
                tracing::info!(submission = record.id, "job queued");
                Some(self.jobs.start(&transition, record.id.clone(), Some(ticket)))
            }
            None => self.jobs.get(&record.id),
        };
        Ok((record, job))
    }

    async fn get(&self, owner: Owner, id: String) -> Result<Submission, Failure> {
        Ok(self.described(self.database.read(move |db| submissions::get(db, &owner, &id)).await?))
    }

    fn described(&self, mut record: Submission) -> Submission {
        if let Some(job) = self.jobs.get(&record.id) {
            job.describe(&mut record);
        }
        record
    }

    /// A submission, with its job if that is unfinished.
    async fn get_with_job(&self, owner: Owner, id: String) -> Result<(Submission, Option<Job>), Failure> {
        let _transition = self.jobs.lock().await;
        let record = self.get(owner, id).await?;
        match self.jobs.get(&record.id) {
            None if record.state() == SubmissionState::Queued => Err(Daemon::stopping()),
            job => Ok((record, job)),
        }
    }

    /// The record as it stands once `job` has ended.
    async fn finished(
        &self,
        owner: Owner,
        record: Submission,
        job: Option<Job>,
    ) -> Result<Submission, Failure> {
        let Some(job) = job else { return Ok(record) };
        job.ended().await?;
        self.get(owner, record.id).await
    }

    async fn report(
        &self,
        owner: Owner,
        mut record: Submission,
        job: Job,
        updates: &Outbox<Update>,
    ) -> Update {
        let mut finished = std::pin::pin!(self.finished(owner, record.clone(), Some(job.clone())));
        loop {
            if let Ok(finished) = tokio::time::timeout(PROGRESS_INTERVAL, &mut finished).await {
                return Ok(update(finished?));
            }
            let before = (record.state, record.lemmas);
            job.describe(&mut record);
            if (record.state, record.lemmas) != before {
                updates.offer(Ok(update(record.clone())));
            }
        }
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
        let (record, job) = self.daemon.uncancellable(self.clone().admit(owner.clone(), checked)).await?;
        let submission = if wait { self.finished(owner, record, job).await? } else { self.described(record) };
        Ok(Response::new(v1::SubmitResponse { submission: Some(submission) }))
    }

    async fn get_submission(
        &self,
        request: Request<v1::GetSubmissionRequest>,
    ) -> Reply<v1::GetSubmissionResponse> {
        let (owner, request) = open(request)?;
        Ok(Response::new(v1::GetSubmissionResponse { submission: Some(self.get(owner, request.id).await?) }))
    }

    type WatchSubmissionStream = Outgoing<Update>;

    async fn watch_submission(
        &self,
        request: Request<v1::WatchSubmissionRequest>,
    ) -> Reply<Outgoing<Update>> {
        let (owner, request) = open(request)?;
        let (record, job) = self.get_with_job(owner.clone(), request.id).await?;
        let (updates, stream) = Outbox::starting_with(Ok(update(record.clone())));
        if let Some(job) = job {
            let api = self.clone();
            self.daemon.spawn(async move {
                tokio::select! {
                    last = api.report(owner, record, job, &updates) => drop(updates.send(last).await),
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
        let (owner, request) = open(request)?;
        let (record, job) = self.get_with_job(owner.clone(), request.id).await?;
        job.iter().for_each(Job::cancel);
        Ok(Response::new(v1::CancelSubmissionResponse {
            submission: Some(self.finished(owner, record, job).await?),
        }))
    }

    async fn list_submissions(
        &self,
        request: Request<v1::ListSubmissionsRequest>,
    ) -> Reply<v1::ListSubmissionsResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let page = self.database.read(move |db| submissions::list(db, &owner, page)).await?;
        let submissions = page.records.into_iter().map(|record| self.described(record)).collect();
        Ok(Response::new(v1::ListSubmissionsResponse { submissions, next_page_token: page.next_token }))
    }

    async fn delete_submission(
        &self,
        request: Request<v1::DeleteSubmissionRequest>,
    ) -> Reply<v1::DeleteSubmissionResponse> {
        let (owner, v1::DeleteSubmissionRequest { id }) = open(request)?;
        let (database, jobs) = (self.database.clone(), self.jobs.clone());
        let deleting = self.daemon.uncancellable(async move {
            let transition = jobs.lock().await;
            let deleted = id.clone();
            let kept_commitments =
                database.erase(move |db| submissions::delete(db, &owner, &deleted)).await?;
            jobs.forget(&transition, &id);
            tracing::info!(submission = id, "deleted a submission");
            Ok(v1::DeleteSubmissionResponse { kept_commitments })
        });
        Ok(Response::new(deleting.await?))
    }

    async fn commit(&self, request: Request<v1::CommitRequest>) -> Reply<v1::CommitResponse> {
        let (owner, request) = open(request)?;
        let request = Wiped(request);
        let (Checked { key, new }, warnings) =
            self.parse(move |intake, now| intake.commitment(&request, now)).await?;
        let stored = self.database.write(move |db| match commitments::made_by(db, &owner, key.as_ref())? {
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
        let commitment = self.database.read(move |db| commitments::get(db, &owner, sha256)).await?;
        Ok(Response::new(v1::GetCommitmentResponse { commitment: Some(commitment) }))
    }

    async fn list_commitments(
        &self,
        request: Request<v1::ListCommitmentsRequest>,
    ) -> Reply<v1::ListCommitmentsResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let page = self.database.read(move |db| commitments::list(db, &owner, page)).await?;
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
        let mut json =
            self.database.read(move |db| Ok(commitments::opening(db, &owner, sha256)?.to_json())).await?;
        tracing::info!(%submitter, commitment = %sha256, "exported an opening");
        Ok(Response::new(v1::ExportOpeningResponse { opening_json: std::mem::take(&mut *json) }))
    }

    async fn delete_commitment(
        &self,
        request: Request<v1::DeleteCommitmentRequest>,
    ) -> Reply<v1::DeleteCommitmentResponse> {
        let (owner, request) = open(request)?;
        let (sha256, submitter) = (parse_digest(&request.sha256)?, owner.clone());
        self.database.erase(move |db| commitments::delete(db, &owner, sha256)).await?;
        tracing::info!(%submitter, commitment = %sha256, "deleted a commitment");
        Ok(Response::new(v1::DeleteCommitmentResponse {}))
    }
}
