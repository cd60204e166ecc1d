//! `ReleaseService`, for the owner, and `ReleaseOfferService`, for verifiers.

use std::collections::BTreeSet;
use std::sync::Arc;

use crepe_proto::parse_digest;
use crepe_proto::v1::release_offer_service_server::ReleaseOfferService;
use crepe_proto::v1::release_service_server::ReleaseService;
use crepe_proto::v1::{self, Failure, Progress, Reason, Release, SubmitReleaseResponse};
use crepe_rules::{ChangedPattern, Secrets, Unproved, changed_patterns};
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::paging::PageRequest;
use crepe_svc_common::pieces::{Pieces, in_pieces, one_in_pieces};
use crepe_svc_common::release_files::{self, Received};
use crepe_svc_common::request::random_id;
use crepe_svc_common::sql::Db;
use crepe_svc_common::stream::Watchdog;
use tonic::{Request, Response, Status, Streaming};

use super::intake::Intake;
use super::owner::{Owner, Reply, open};
use crate::store::release_rules::{self, NewRule};
use crate::store::releases;
use crate::work::Runner;
use crate::work::release::{self, ReleaseJob};

/// Room for two digests.
pub const MAX_OFFER_REQUEST_BYTES: usize = 4096;

type Update = Result<SubmitReleaseResponse, Status>;

#[derive(Clone)]
pub struct ReleaseApi {
    runner: Arc<Runner>,
    intake: Arc<Intake>,
    uploads: Queue,
}

impl ReleaseApi {
    pub fn new(runner: &Arc<Runner>) -> Self {
        let uploads = Queue::for_jobs(&runner.daemon.capacity, &runner.daemon.metrics);
        Self { runner: runner.clone(), intake: Intake::new(&runner.daemon, runner.limits), uploads }
    }

    async fn receive(
        &self,
        owner: Owner,
        pieces: Streaming<v1::SubmitReleaseRequest>,
    ) -> Result<String, Failure> {
        let Runner { daemon, limits, .. } = &*self.runner;
        let turn = Watchdog::start(daemon.clone()).within_run(self.uploads.join()?.turn()).await?;
        let Received { first, files, memory } =
            release_files::receive(daemon, limits, "owner", pieces, Secrets::from_json).await?;
        let asked = first.options.unwrap_or_default();
        let mut release = Release::default();
        (release.id, release.create_time) = (random_id(), Some(timestamp(daemon.now_millis())));
        release.options = Some(v1::ReleaseOptions::new(
            asked.recipe()?,
            asked.pad_alike,
            self.intake.audience(&asked.verifiers)?,
        ));
        let api = self.clone();
        let storing = daemon.uncancellable(async move {
            let _held = (turn, memory);
            let (release, rules) = api.runner.daemon.blocking(move || changed_rules(release, &files)).await?;
            api.store(owner, release, rules).await
        });
        storing.await
    }

    /// Stores a release, or finds the one that the same request made, and sees to it that it is worked on.
    async fn store(&self, owner: Owner, release: Release, rules: Vec<NewRule>) -> Result<String, Failure> {
        let runner = self.runner.clone();
        let storing = self.runner.database.erase(move |db| {
            let id = match releases::like(db, &owner, &release)? {
                Some(earlier) if earlier.options == release.options => {
                    release_rules::requeue_failed(db, &earlier.id)?;
                    releases::reopen(
                        db,
                        &earlier.id,
                        earlier.options.is_some_and(|options| options.pad_alike),
                    )?;
                    earlier.id
                }
                earlier => {
                    earlier
                        .iter()
                        .try_for_each(|earlier| release::delete(&runner, db, &owner, &earlier.id))?;
                    releases::insert(db, &owner, &release, &rules)?;
                    release.id
                }
            };
            Ok((runner.take(db, ReleaseJob(id.clone()))?, id))
        });
        let (job, id) = storing.await?;
        tracing::info!(release = id, "release queued");
        job.into_iter().for_each(|job| job.start());
        Ok(id)
    }

    async fn report(&self, owner: Owner, id: String, updates: &Outbox<Update>) -> Update {
        let work = id.clone();
        let read = move |db: &Db<'_>| state(db, &owner, &id, true);
        let is_ready =
            |state: &SubmitReleaseResponse| state.release.as_ref().is_some_and(|release| release.ready);
        Ok(self.runner.leases.follow(&work, read, is_ready, |state| updates.offer(Ok(state))).await?)
    }
}

/// A release as it stands. Once it is ready, it comes `with_rules` if they are wanted.
fn state(db: &Db<'_>, owner: &str, id: &str, with_rules: bool) -> Result<SubmitReleaseResponse, Failure> {
    let (mut state, release) = (SubmitReleaseResponse::default(), releases::get(db, owner, id)?);
    if with_rules && release.ready {
        state.rules = release_rules::results(db, id)?;
        let (padding, sizes) = (releases::recipe(db, id)?.padding, release_rules::sizes(db, id)?);
        let outgrown: BTreeSet<_> = sizes.iter().flat_map(|(_, sizes)| padding.outgrown_by(sizes)).collect();
        state.outgrown = outgrown.into_iter().map(Into::into).collect();
    }
    state.release = Some(release);
    Ok(state)
}

/// All that is kept of the secrets. The rules' text goes no further.
fn changed_rules(
    mut release: Release,
    [old, new]: &[Secrets; 2],
) -> Result<(Release, Vec<NewRule>), Failure> {
    let unread = || Failure::bad_input(Unproved::Unread.to_string());
    let rule = |ChangedPattern { position, openings, .. }| NewRule {
        position,
        openings: openings.map(|both| both.map(|opening| opening.to_json())).ok_or_else(unread),
    };
    let rules: Vec<_> = changed_patterns([old, new])?.into_iter().map(rule).collect();
    [release.old_sha256, release.new_sha256] =
        [old, new].map(|secrets| secrets.manifest().digest().to_string());
    release.progress = Some(Progress { done: 0, total: rules.len() as u64 });
    Ok((release, rules))
}

#[tonic::async_trait]
impl ReleaseService for ReleaseApi {
    type SubmitReleaseStream = Pieces<SubmitReleaseResponse>;

    async fn submit_release(
        &self,
        request: Request<Streaming<v1::SubmitReleaseRequest>>,
    ) -> Reply<Self::SubmitReleaseStream> {
        let (owner, pieces) = open(request)?;
        let id = self.receive(owner.clone(), pieces).await?;
        let key = (owner.clone(), id.clone());
        let first = self.runner.database.read(move |db| state(db, &key.0, &key.1, false)).await?;
        let (api, (updates, stream)) = (self.clone(), Outbox::starting_with(Ok(first)));
        self.runner.daemon.spawn(async move {
            tokio::select! {
                last = api.report(owner, id, &updates) => drop(updates.send(last).await),
                () = updates.closed() => {}
            }
        });
        Ok(Response::new(in_pieces(stream)))
    }

    async fn list_releases(
        &self,
        request: Request<v1::ListReleasesRequest>,
    ) -> Reply<v1::ListReleasesResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let page = self.runner.database.read(move |db| releases::list(db, &owner, page)).await?;
        let mut response = v1::ListReleasesResponse::default();
        (response.releases, response.next_page_token) = (page.records, page.next_token);
        Ok(Response::new(response))
    }

    async fn delete_release(
        &self,
        request: Request<v1::DeleteReleaseRequest>,
    ) -> Reply<v1::DeleteReleaseResponse> {
        let ((owner, v1::DeleteReleaseRequest { id, .. }), runner) = (open(request)?, self.runner.clone());
        self.runner.database.erase(move |db| release::delete(&runner, db, &owner, &id)).await?;
        Ok(Response::new(v1::DeleteReleaseResponse::default()))
    }
}

#[tonic::async_trait]
impl ReleaseOfferService for ReleaseApi {
    type GetReleaseOfferStream = Pieces<v1::GetReleaseOfferResponse>;

    async fn get_release_offer(
        &self,
        request: Request<v1::GetReleaseOfferRequest>,
    ) -> Reply<Self::GetReleaseOfferStream> {
        let (verifier, request) = open(request)?;
        let manifests = [parse_digest(&request.old_sha256)?, parse_digest(&request.new_sha256)?]
            .map(|digest| digest.to_string());
        let refusal =
            || Failure::new(Reason::Refused, "no release with these manifests is ready for this verifier");
        let results = self.runner.database.read(move |db| {
            release_rules::results(db, &releases::offered(db, &manifests, &verifier)?.ok_or_else(refusal)?)
        });
        let mut offer = v1::GetReleaseOfferResponse::default();
        // Why a rule is unproved is the owner's secret.
        let proved = results.await?.into_iter().filter_map(|rule| rule.proved());
        offer.rules =
            proved.map(|(position, relation)| v1::RuleRelation::new(position, Ok(relation))).collect();
        Ok(Response::new(one_in_pieces(offer)))
    }
}
