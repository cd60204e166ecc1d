//! `ProofService`: a verifier's stream.

use std::sync::Arc;

use crepe_core::run::{StoredProofError, prove};
use crepe_core::{Digest, PreparedProof, Statement, Version};
use crepe_proto::v1::proof_service_server::ProofService;
use crepe_proto::v1::{
    Accepted, Failure, ProveRequest, ProveResponse, Reason, prove_request, prove_response,
};
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::identity::Caller;
use crepe_svc_common::outbox::{Outbox, Outgoing};
use crepe_svc_common::stream::{ProverEnd, StreamChannel, Watchdog, peer_failure};
use crepe_svc_common::{Daemon, memory, negotiation};
use dashmap::DashMap;
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status, Streaming};

use crate::store::history;
use crate::store::proofs::{self, Offer, Origin};
use crate::work::{Runner, release, submission};

type Message = Result<ProveResponse, Status>;

#[derive(Clone)]
pub struct ProofApi {
    runner: Arc<Runner>,
    /// Made at a verifier's first call, since a reload can add one.
    shares: Arc<DashMap<Arc<str>, Arc<Share>>>,
    buffers_mib: u64,
}

/// What one verifier may occupy.
struct Share {
    runs: Queue,
    /// Statements being decoded. The others stay in the connection's window, which is bounded.
    statements: Semaphore,
}

/// The one answer to every statement that this verifier may not have proved. Any other would let it test
/// guesses about the owner's patterns.
fn refusal() -> Failure {
    Failure::new(Reason::Refused, "no proof of this statement has been submitted for this verifier")
}

impl ProofApi {
    pub fn new(runner: &Arc<Runner>, buffers_mib: u64) -> Self {
        Self { runner: runner.clone(), shares: Arc::default(), buffers_mib }
    }

    fn share(&self, verifier: &Arc<str>) -> Arc<Share> {
        let Daemon { capacity, metrics, .. } = &*self.runner.daemon;
        let new = || {
            let statements = Semaphore::new(capacity.max_runs as usize);
            Arc::new(Share { runs: Queue::for_runs(capacity, metrics), statements })
        };
        self.shares.entry(verifier.clone()).or_insert_with(new).clone()
    }

    async fn wanted(&self, share: &Share, incoming: &mut Streaming<ProveRequest>) -> Result<Digest, Failure> {
        let reading = async {
            let _permit = share.statements.acquire().await;
            incoming.message().await
        };
        let first = tokio::time::timeout(self.runner.daemon.timeouts.connect(), reading).await;
        let first =
            first.map_err(|_| Failure::new(Reason::TimedOut, "the verifier named no statement in time"))?;
        match first.map_err(|status| peer_failure("verifier", status))?.and_then(|message| message.kind) {
            Some(prove_request::Kind::Statement(statement)) => Ok(Statement::try_from(statement)?.digest()),
            _ => Err(Failure::bad_input("the stream must begin with a statement")),
        }
    }

    /// The proof in the newest protocol that both parties speak. Only the log says that there was one in another.
    async fn choose(
        &self,
        verifier: &Arc<str>,
        statement: Digest,
        spoken: &[Version],
    ) -> Result<Offer, Failure> {
        let asking = verifier.clone();
        let offers = self.runner.database.read(move |db| proofs::offers(db, statement, &asking)).await?;
        let usable =
            |offer: &&Offer| offer.version >= self.runner.min_protocol && spoken.contains(&offer.version);
        let chosen = offers.iter().filter(usable).max_by_key(|offer| offer.version);
        if let (None, Some(other)) = (chosen, offers.first()) {
            tracing::warn!(
                verifier = &**verifier,
                submission = other.origin.submission(),
                release = other.origin.release(),
                "the verifier must upgrade: no proof is on offer in a protocol that it speaks"
            );
        }
        chosen.cloned().ok_or_else(refusal)
    }

    /// Admits a run and starts it.
    async fn accept(
        &self,
        verifier: Arc<str>,
        request: Request<Streaming<ProveRequest>>,
    ) -> Result<Response<Outgoing<Message>>, Failure> {
        let watchdog = Watchdog::start(self.runner.daemon.clone());
        let share = &self.share(&verifier);
        let (spoken, mut incoming) = (negotiation::offered(request.metadata())?, request.into_inner());
        let statement = self.wanted(share, &mut incoming).await?;
        let offer = self.choose(&verifier, statement, &spoken).await?;

        let ticket = share.runs.join()?;
        let memory_mib = offer.memory_mib.into();
        memory::admit(memory_mib)?;
        let admission = async {
            (ticket.turn().await, self.runner.daemon.memory.reserve(memory_mib + self.buffers_mib).await)
        };
        let admitted = watchdog.within_run(self.runner.daemon.unless_draining(admission)).await??;
        let (asking, counted, now) = (verifier.clone(), offer.clone(), self.runner.daemon.now_millis());
        let recording = self.runner.database.write(move |db| history::begin(db, &asking, &counted, now));
        // The cause is in the log, and is no business of another organisation.
        let unrecorded =
            |_| Failure::new(Reason::Unavailable, "the prover cannot record the run now; retry later");
        let entry = recording.await.map_err(unrecorded)?;

        let accepted = ProveResponse { kind: Some(prove_response::Kind::Accepted(Accepted { memory_mib })) };
        let (outbox, outgoing) = Outbox::starting_with(Ok(accepted));
        let channel = StreamChannel::new(incoming, outbox.clone(), watchdog);
        let mut response = Response::new(outgoing);
        negotiation::choose(response.metadata_mut(), offer.version);
        let api = self.clone();
        self.runner.daemon.spawn(async move {
            let result = api.run(&offer, channel).await;
            drop(admitted);
            api.note(&verifier, Some(&offer), result.as_ref().err());
            if let Err(failure) = result {
                return outbox.abandon(Some(Err(failure.into())));
            }
            drop(outbox);
            // The database has logged a failure, and the run is on record as begun.
            let _ = api.runner.database.write(move |db| history::finish(db, &offer.owner, entry)).await;
        });
        Ok(response)
    }

    async fn run(&self, offer: &Offer, mut channel: StreamChannel<ProverEnd>) -> Result<(), Failure> {
        let (origin, version, loaded) = (&offer.origin, offer.version, offer.origin.clone());
        let bytes =
            self.runner.database.read(move |db| loaded.load(db, version)).await?.ok_or_else(refusal)?;
        let running = self.runner.daemon.blocking(move || {
            let proof = PreparedProof::from_bytes(&bytes).and_then(|proof| {
                (proof.version() == version).then_some(proof).ok_or(StoredProofError::Outdated)
            });
            drop(bytes);
            Ok(proof.map(|proof| {
                let result = prove(&mut channel, &proof).map_err(|error| channel.explain(&error));
                channel.finish();
                result
            }))
        });
        match running.await? {
            Ok(result) => result,
            Err(error) => {
                tracing::error!(submission = origin.submission(), release = origin.release(), %error, "generating a proof again");
                let (runner, origin) = (self.runner.clone(), origin.clone());
                let requeueing = self.runner.database.write(move |db| match origin {
                    Origin::Submission(id) => submission::regenerate(&runner, db, &id),
                    Origin::Rule { release, position } => release::regenerate(db, &release, position),
                });
                requeueing.await?;
                Err(Failure::new(
                    Reason::Unavailable,
                    "the stored proof must be generated again; retry later",
                ))
            }
        }
    }

    fn note(&self, verifier: &str, offer: Option<&Offer>, failure: Option<&Failure>) {
        self.runner.daemon.metrics.count_run(failure);
        let (origin, protocol) = offer.map(|offer| (&offer.origin, offer.version.number())).unzip();
        tracing::info!(
            verifier,
            submission = origin.and_then(Origin::submission),
            release = origin.and_then(Origin::release),
            protocol,
            failure = failure.map(ToString::to_string),
            "run ended"
        );
    }
}

#[tonic::async_trait]
impl ProofService for ProofApi {
    type ProveStream = Outgoing<Message>;

    async fn prove(
        &self,
        request: Request<Streaming<ProveRequest>>,
    ) -> Result<Response<Self::ProveStream>, Status> {
        let Caller(verifier) = Caller::of(&request)?;
        let accepted = self.accept(verifier.clone(), request).await;
        Ok(accepted.inspect_err(|failure| self.note(&verifier, None, Some(failure)))?)
    }
}
