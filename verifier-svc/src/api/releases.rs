//! `ReleaseVerifierService`: one attestation for all the rules of a release.

use std::sync::Arc;

use crepe_core::release::{Manifest, Upgrade};
use crepe_proto::v1::release_verifier_service_server::ReleaseVerifierService;
use crepe_proto::v1::{self, AttestationState, Failure, ReleaseAttestation};
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::paging::PageRequest;
use crepe_svc_common::pieces::{Pieces, in_pieces, one_in_pieces};
use crepe_svc_common::release_files::{self, Received};
use crepe_svc_common::request::random_id;
use tonic::{Request, Response, Streaming};

use super::attestations::{Api, Reply};
use crate::store::releases;
use crate::work::release::{ReleaseRun, call_on, update};

pub struct ReleaseApi {
    api: Arc<Api>,
    /// Bounds the calls that hold manifests. Their rules wait in the prover's queue like any other run.
    calls: Queue,
}

impl ReleaseApi {
    pub fn new(api: Arc<Api>) -> Self {
        Self { calls: Queue::for_runs(&api.runs.daemon.capacity, &api.runs.daemon.metrics), api }
    }
}

#[tonic::async_trait]
impl ReleaseVerifierService for ReleaseApi {
    type AttestReleaseStream = Pieces<v1::AttestReleaseResponse>;

    async fn attest_release(
        &self,
        request: Request<Streaming<v1::AttestReleaseRequest>>,
    ) -> Reply<Self::AttestReleaseStream> {
        let (api, Caller(operator)) = (self.api.clone(), Caller::of(&request)?);
        let turn = api.runs.daemon.unless_draining(self.calls.join()?.turn()).await?;
        let Received { first, files, memory } = release_files::receive(
            &api.runs.daemon,
            &api.limits,
            "operator",
            request.into_inner(),
            Manifest::from_json,
        )
        .await?;
        // The rules' runs must not wait for memory that their own call holds.
        drop(memory);
        let (prover, mut new) = (api.prover(&first.prover)?, ReleaseAttestation::default());
        let digests = Upgrade::new(&files[0], &files[1]).map_err(Failure::from)?.digests();
        [new.old_sha256, new.new_sha256] = digests.map(|digest| digest.to_string());
        (new.id, new.operator, new.prover) = (random_id(), operator.to_string(), prover.name.clone());
        (new.state, new.create_time) =
            (AttestationState::Running.into(), Some(timestamp(api.runs.daemon.now_millis())));

        let beginning = self.api.runs.daemon.uncancellable(async move {
            let leases = api.runs.leases.clone();
            let storing = api.runs.database.write(move |db| {
                let record = releases::begin(db, new)?;
                Ok((leases.seize(db, &call_on(&record.id))?, record))
            });
            let (lease, record) = storing.await?;
            let (updates, stream) = Outbox::starting_with(update(record.clone()));
            api.runs.daemon.clone().spawn(async move {
                ReleaseRun {
                    runs: api.runs.clone(),
                    prover,
                    lease,
                    record,
                    updates,
                    progress: Default::default(),
                }
                .finish(&files)
                .await;
                drop(turn);
            });
            Ok(stream)
        });
        Ok(Response::new(in_pieces(beginning.await?)))
    }

    type GetReleaseAttestationStream = Pieces<v1::GetReleaseAttestationResponse>;

    async fn get_release_attestation(
        &self,
        request: Request<v1::GetReleaseAttestationRequest>,
    ) -> Reply<Self::GetReleaseAttestationStream> {
        let (id, mut response) = (request.into_inner().id, v1::GetReleaseAttestationResponse::default());
        response.attestation = Some(self.api.runs.database.read(move |db| releases::get(db, &id)).await?);
        Ok(Response::new(one_in_pieces(response)))
    }

    async fn list_release_attestations(
        &self,
        request: Request<v1::ListReleaseAttestationsRequest>,
    ) -> Reply<v1::ListReleaseAttestationsResponse> {
        let page = PageRequest::new(request.get_ref().page_size, &request.get_ref().page_token)?;
        let page = self.api.runs.database.read(move |db| releases::list(db, page)).await?;
        let mut response = v1::ListReleaseAttestationsResponse::default();
        (response.attestations, response.next_page_token) = (page.records, page.next_token);
        Ok(Response::new(response))
    }
}
