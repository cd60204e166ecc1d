//! `VerifierService` and `FileVerifierService`: the calls of the verifier's operator.

use std::sync::Arc;

use crepe_core::{Limit, Limits, Side, Statement, Which};
use crepe_proto::v1::file_verifier_service_server::FileVerifierService;
use crepe_proto::v1::verifier_service_server::VerifierService;
use crepe_proto::v1::{self, Attestation, AttestationState, Failure, Reason};
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::paging::PageRequest;
use crepe_svc_common::pieces::{Pieces, in_pieces};
use crepe_svc_common::reload::Live;
use crepe_svc_common::request::{random_id, request_id};
use crepe_svc_common::stream::Watchdog;
use tonic::{Request, Response, Status, Streaming};

use crate::store::{attestations, keys};
use crate::work::prover_link::ProverLink;
use crate::work::runs::{ProofSource, Runs, has_ended};
use crate::work::upload::Spool;

pub type Reply<T> = Result<Response<T>, Status>;
type Updates<M> = Outgoing<Result<M, Status>>;

pub struct Api {
    pub runs: Arc<Runs>,
    pub provers: Live<Vec<Arc<ProverLink>>>,
    pub spool: Arc<Spool>,
    pub limits: Limits,
}

impl Api {
    pub fn prover(&self, name: &str) -> Result<Arc<ProverLink>, Failure> {
        let provers = self.provers.get();
        let found = match &provers[..] {
            [only] if name.is_empty() => Some(only),
            provers => provers.iter().find(|prover| prover.name == name),
        };
        found.cloned().ok_or_else(|| {
            let names: Vec<_> = provers.iter().map(|prover| prover.name.as_str()).collect();
            Failure::bad_input(format!(
                "name one of the verifier's provers, which are [{}]",
                names.join(", ")
            ))
        })
    }

    fn statement(&self, statement: Option<v1::Statement>) -> Result<Statement, Failure> {
        let statement =
            Statement::try_from(statement.ok_or_else(|| Failure::bad_input("the statement is missing"))?)?;
        for which in [Which::Left, Which::Right] {
            if let Side::Public { pattern, .. } = statement.side(which) {
                let admitted = self.limits.admit(Limit::PatternBytes, pattern.len() as u64);
                admitted.map_err(|exceeded| Failure::from(exceeded).on(which))?;
            }
        }
        Ok(statement)
    }

    /// Has a proof checked, and reports on its record.
    async fn request<M: Send + 'static>(
        &self,
        operator: &str,
        request_id: Option<String>,
        source: ProofSource,
        update: fn(Attestation) -> M,
    ) -> Reply<Updates<M>> {
        let new = Attestation {
            id: random_id(),
            request_id: request_id.unwrap_or_default(),
            operator: operator.into(),
            prover: source.name(),
            statement: Some(source.statement().into()),
            state: AttestationState::Queued.into(),
            create_time: Some(timestamp(self.runs.daemon.now_millis())),
            ..Attestation::default()
        };
        let mut record = self.runs.daemon.uncancellable(self.runs.clone().request(new, source)).await?;
        let (runs, (updates, stream)) =
            (self.runs.clone(), Outbox::starting_with(Ok(update(record.clone()))));
        self.runs.daemon.spawn(async move {
            let reporting = async {
                if !has_ended(&record) {
                    record =
                        runs.finished(record.clone(), |record| updates.offer(Ok(update(record)))).await?;
                    let _ = updates.send(Ok(update(record.clone()))).await;
                }
                record.failure.take().map_or(Ok(()), Err)
            };
            tokio::select! {
                ended = reporting => if let Err(failure) = ended {
                    let _ = updates.send(Err(failure.into())).await;
                },
                () = updates.closed() => {}
            }
        });
        Ok(Response::new(stream))
    }
}

#[tonic::async_trait]
impl VerifierService for Api {
    type AttestStream = Updates<v1::AttestResponse>;

    async fn attest(&self, request: Request<v1::AttestRequest>) -> Reply<Self::AttestStream> {
        let (Caller(operator), request) = (Caller::of(&request)?, request.into_inner());
        let (statement, prover) = (self.statement(request.statement)?, self.prover(&request.prover)?);
        let update = |record| v1::AttestResponse { attestation: Some(record) };
        self.request(
            &operator,
            request_id(&request.request_id)?,
            ProofSource::Prover(prover, statement),
            update,
        )
        .await
    }

    async fn get_attestation(
        &self,
        request: Request<v1::GetAttestationRequest>,
    ) -> Reply<v1::GetAttestationResponse> {
        let record = self.runs.database.read(self.runs.clone().reader(request.into_inner().id)).await?;
        Ok(Response::new(v1::GetAttestationResponse { attestation: Some(record) }))
    }

    async fn list_attestations(
        &self,
        request: Request<v1::ListAttestationsRequest>,
    ) -> Reply<v1::ListAttestationsResponse> {
        let request = request.into_inner();
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let runs = self.runs.clone();
        let listing = self.runs.database.read(move |db| {
            let page = attestations::list(db, page)?;
            let attestations = page.records.into_iter().map(|record| runs.describe(db, record));
            let attestations = attestations.collect::<Result<_, _>>()?;
            Ok(v1::ListAttestationsResponse { attestations, next_page_token: page.next_token })
        });
        Ok(Response::new(listing.await?))
    }

    async fn list_keys(&self, _: Request<v1::ListKeysRequest>) -> Reply<v1::ListKeysResponse> {
        let current = self.runs.key.get().public_key().keyid();
        Ok(Response::new(v1::ListKeysResponse {
            keys: self.runs.database.read(move |db| keys::list(db, &current)).await?,
        }))
    }
}

#[tonic::async_trait]
impl FileVerifierService for Api {
    type AttestFileStream = Pieces<v1::AttestFileResponse>;

    async fn attest_file(
        &self,
        request: Request<Streaming<v1::AttestFileRequest>>,
    ) -> Reply<Self::AttestFileStream> {
        let (Caller(operator), mut pieces) = (Caller::of(&request)?, request.into_inner());
        let first =
            Watchdog::start(self.runs.daemon.clone()).within_stall("operator", pieces.message()).await??;
        let mut first = first.unwrap_or_default();
        let request_id = request_id(&first.request_id)?;
        let expected = first.statement.take().map(|statement| self.statement(Some(statement))).transpose()?;
        let upload = self.spool.clone().receive(first, pieces).await?;
        if expected.is_some_and(|expected| expected != upload.statement) {
            return Err(
                Failure::new(Reason::Rejected, "the proof file is about a different statement").into()
            );
        }
        Ok(self.request(&operator, request_id, ProofSource::File(upload), Into::into).await?.map(in_pieces))
    }
}
