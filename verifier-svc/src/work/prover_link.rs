//! The connection to one prover, and the checking of one proof over it.

use std::sync::Arc;

use crepe_core::release::{Relations, Upgrade};
use crepe_core::run::{self, RunError};
use crepe_core::{Limit, Limits, Statement, Verified, Version};
use crepe_proto::v1::proof_service_client::ProofServiceClient;
use crepe_proto::v1::release_offer_service_client::ReleaseOfferServiceClient;
use crepe_proto::v1::{
    Accepted, Failure, GetReleaseOfferRequest, ProveRequest, ProveResponse, Reason, RuleRelation, RunStats,
    prove_request, prove_response,
};
use crepe_svc_common::capacity::Queue;
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{ConfigError, Remote};
use crepe_svc_common::identity::Role;
use crepe_svc_common::outbox::Outbox;
use crepe_svc_common::stream::{MAX_FRAME_BYTES, StreamChannel, VerifierEnd, Watchdog, peer_failure};
use crepe_svc_common::{Daemon, negotiation};
use tonic::{Request, Streaming};

use crate::config::{Config, Prover};

pub struct ProverLink {
    pub name: String,
    pub queue: Queue,
    pub connection: Connection,
    daemon: Arc<Daemon>,
    limits: Limits,
    buffers_mib: u64,
}

/// How a run of the protocol ended.
pub struct Checked {
    pub verdict: Result<Verified, Failure>,
    pub stats: RunStats,
}

/// A stream on which the prover has agreed to run.
struct Opened {
    outbox: Outbox<ProveRequest>,
    incoming: Streaming<ProveResponse>,
    version: Version,
    memory_mib: u64,
}

impl ProverLink {
    /// One link for each prover that `config` names. None connects until it is used.
    pub fn all(daemon: &Arc<Daemon>, config: &Config) -> Result<Vec<Arc<Self>>, ConfigError> {
        let link = |Prover { name, address, ca, server_name }| {
            let connection =
                Connection::new(&Remote { address, ca, server_name }, &config.tls, &config.http2)
                    .map_err(|error| ConfigError::at(&format!("prover {name}"), error))?;
            Ok(Arc::new(Self {
                name,
                queue: Queue::for_runs(&daemon.capacity, &daemon.metrics),
                connection: connection
                    .expecting(Role::Prover)
                    .with_connect_timeout(daemon.timeouts.connect()),
                limits: config.limits,
                buffers_mib: config.http2.buffers_mib(),
                daemon: daemon.clone(),
            }))
        };
        config.provers.iter().cloned().map(link).collect()
    }

    /// Has the prover prove `statement`. Fails if the protocol never starts.
    pub async fn check(
        &self,
        statement: Statement,
        on_progress: impl FnMut(u64, u64) + Send + 'static,
    ) -> Result<Checked, Failure> {
        self.connection.connect().await.map_err(|failure| self.restate(failure))?;
        let watchdog = Watchdog::start(self.daemon.clone());
        let Opened { outbox, incoming, version, memory_mib } =
            watchdog.within_run(retrying(|| self.open(&statement))).await??;

        self.limits.admit(Limit::MemoryMib, memory_mib)?;
        let _reserved =
            watchdog.within_run(self.daemon.memory.reserve(memory_mib + self.buffers_mib)).await?;
        // The prover is held to its word: the core refuses sizes that need more than was set aside.
        let limits = Limits { max_memory_mib: memory_mib, ..self.limits };

        let mut channel =
            StreamChannel::<VerifierEnd>::new(incoming, outbox.clone(), watchdog).on_progress(on_progress);
        let checking = self.daemon.blocking(move || {
            let verdict =
                run::verify(version, &mut channel, &statement, &limits).map_err(|error| match error {
                    RunError::Pattern(which, error) => Failure::from(error).on(which),
                    RunError::Limit(exceeded) if exceeded.limit == Limit::MemoryMib => Failure::new(
                        Reason::Rejected,
                        "the proof needs more memory than the prover announced",
                    ),
                    RunError::Limit(exceeded) => exceeded.into(),
                    RunError::Protocol(error) => channel.explain(&error),
                    other => Failure::new(Reason::Rejected, other.to_string()),
                });
            Ok(Checked { verdict, stats: channel.finish() })
        });
        let checked = checking.await;
        outbox.abandon(None);
        checked
    }

    /// What the prover says that it can prove of a release. Nothing is taken on that word.
    pub async fn offer(&self, upgrade: &Upgrade<'_>) -> Result<Relations, Failure> {
        const BYTES_PER_RULE: usize = 64;
        let changed = upgrade.changed().count();
        let most = BYTES_PER_RULE * (changed + 1);
        let mut request = GetReleaseOfferRequest::default();
        [request.old_sha256, request.new_sha256] = upgrade.digests().map(|digest| digest.to_string());
        let ask = || async {
            self.connection.connect().await?;
            let mut client =
                ReleaseOfferServiceClient::new(self.connection.clone()).max_decoding_message_size(most);
            let (mut batches, mut rules) =
                (client.get_release_offer(request.clone()).await?.into_inner(), Vec::new());
            while rules.len() <= changed
                && let Some(batch) = batches.message().await?
            {
                rules.extend(batch.rules.iter().map(RuleRelation::proved));
            }
            Ok::<_, Failure>(rules)
        };
        let offer = Watchdog::start(self.daemon.clone()).within_stall("prover", retrying(ask)).await?;
        let offer = offer.map_err(|failure| self.restate(failure))?;
        let offered: Relations = offer.iter().flatten().copied().collect();
        if offer.len() > changed
            || offered.iter().any(|(&position, &relation)| upgrade.statement(position, relation).is_none())
        {
            return Err(Failure::new(
                Reason::Rejected,
                "the prover offers a proof of a rule that has not changed, or more proofs than there are changes",
            ));
        }
        Ok(offered)
    }

    async fn open(&self, statement: &Statement) -> Result<Opened, Failure> {
        let wanted = ProveRequest { kind: Some(prove_request::Kind::Statement(statement.into())) };
        let (outbox, outgoing) = Outbox::starting_with(wanted);
        let mut client =
            ProofServiceClient::new(self.connection.clone()).max_decoding_message_size(MAX_FRAME_BYTES);
        let mut request = Request::new(outgoing);
        negotiation::offer(request.metadata_mut(), Version::ALL);
        let response = client.prove(request).await.map_err(|status| self.restate(status))?;
        let version = negotiation::chosen(response.metadata()).map_err(|failure| self.restate(failure))?;
        let mut incoming = response.into_inner();
        match incoming
            .message()
            .await
            .map_err(|status| self.restate(status))?
            .and_then(|message| message.kind)
        {
            Some(prove_response::Kind::Accepted(Accepted { memory_mib })) => {
                Ok(Opened { outbox, incoming, version, memory_mib })
            }
            _ => Err(Failure::new(
                Reason::Unavailable,
                "the prover neither accepted nor refused the statement",
            )),
        }
    }

    fn restate(&self, failure: impl Into<Failure>) -> Failure {
        peer_failure(&format!("prover {}", self.name), failure)
    }
}

/// A connection that has been idle may turn out to be dead only when it is used.
async fn retrying<T, F: Future<Output = Result<T, Failure>>>(call: impl Fn() -> F) -> Result<T, Failure> {
    match call().await {
        Err(failure) if failure.reason() == Reason::Unavailable => call().await,
        answer => answer,
    }
}
