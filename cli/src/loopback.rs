//! The two real services in this process, on loopback, with keys that last as long as it does.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, mpsc};

use crepe_attestation::{PublicKey, SigningKey};
use crepe_core::{Limits, Version};
use crepe_proto::v1::{self, SubmissionState};
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{DataDir, Http2, Pem, Remote, Trust};
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Validity};
use crepe_svc_common::{Account, Hooks, Running};
use tokio::runtime::Runtime;

use crate::failure::{Failure, Result};
use crate::output::Progress;
use crate::service::{self, Described, Service};

const ANY_PORT: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 0);
const NAME: &str = "loopback";
/// Longer than any batch runs. The keys are never written down.
const CERTIFICATE_DAYS: u32 = 365;

pub struct Loopback {
    prover: Service,
    verifier: Service,
    public_key: PublicKey,
    /// The verifier and the prover, in the order in which they stop.
    running: Vec<Running>,
    runtime: Arc<Runtime>,
}

/// What came of one claim.
pub struct Run {
    pub submission: v1::Submission,
    /// Present if the claim holds.
    pub attestation: Option<v1::Attestation>,
}

type Outcome = (Described, Option<v1::Attestation>);

fn not_started(error: impl std::fmt::Display) -> Failure {
    Failure::service(format!("the loopback services cannot start: {error}"))
}

impl Loopback {
    /// Starts both services. Their records stay in memory.
    pub fn start(limits: Limits) -> Result<Self> {
        Self::start_routed(limits, Hooks::default(), Ok)
    }

    /// `route` turns the prover's address into the one that the verifier dials.
    pub fn start_routed(
        limits: Limits,
        prover_hooks: Hooks,
        route: impl FnOnce(SocketAddr) -> std::io::Result<SocketAddr>,
    ) -> Result<Self> {
        let runtime = service::runtime()?;
        // One claim is worked on at a time, so its limit is the service's.
        let memory_mib = limits.max_memory_mib.try_into().unwrap_or(u32::MAX);
        let validity = || Validity::days(CERTIFICATE_DAYS);
        let authority = Authority::generate(NAME, validity()).map_err(not_started)?;
        let ca = || vec![Pem::text(authority.issued().certificate.clone())];
        let tls = |role| {
            let issued = authority.issue(role, NAME, &[ANY_PORT.ip().to_string()], validity());
            issued.map(|issued| issued.tls()).map_err(not_started)
        };

        let verifiers = vec![crepe_prover::Verifier { name: NAME.into(), ca: ca() }];
        let mut config = crepe_prover::Config::new(
            ANY_PORT,
            DataDir::Memory,
            tls(Role::Prover)?,
            Trust { ca: ca() },
            verifiers,
        );
        config.limits = limits;
        config.capacity.memory_mib = memory_mib;
        // Its only verifier speaks the newest protocol, so a proof in any other would be wasted work.
        let mut settings = crepe_prover::Settings::from(config);
        settings.min_protocol = Version::NEWEST;
        let prover = runtime
            .block_on(crepe_prover::start_with_settings(settings, prover_hooks))
            .map_err(not_started)?;

        let key = SigningKey::generate();
        let address = route(prover.local_addr()).map_err(not_started)?;
        let provers = vec![crepe_verifier::Prover::new(NAME, address.to_string(), ca())];
        let mut config = crepe_verifier::Config::new(
            ANY_PORT,
            DataDir::Memory,
            tls(Role::Verifier)?,
            Trust { ca: ca() },
            provers,
            Pem::text(key.to_pem().as_str()),
        );
        config.name = NAME.into();
        config.limits = limits;
        config.capacity.memory_mib = memory_mib;
        let verifier = runtime
            .block_on(crepe_verifier::start_with_settings(config.into(), Hooks::default()))
            .map_err(not_started)?;

        let client = |service: &Running, role| -> Result<Service> {
            let remote = Remote::new(service.local_addr().to_string(), ca());
            let connection = Connection::new(&remote, &tls(role)?, &Http2::default()).map_err(not_started)?;
            Ok(Service::local(runtime.clone(), connection))
        };
        Ok(Self {
            prover: client(&prover, Role::Submitter)?,
            verifier: client(&verifier, Role::Operator)?,
            public_key: key.public_key(),
            running: vec![verifier, prover],
            runtime,
        })
    }

    /// The key that checks this verifier's attestations.
    pub fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    /// The accounts of the verifier's runs, and of the prover's.
    pub(crate) fn accounts(&self) -> [mpsc::Receiver<Account>; 2] {
        std::array::from_fn(|party| {
            let (sender, accounts) = mpsc::channel();
            self.running[party].account_to(move |account| drop(sender.send(account.clone())));
            accounts
        })
    }

    /// Submits a claim and, if it holds, has it attested. The prover then forgets it.
    pub fn prove(&self, request: v1::SubmitRequest, progress: &Progress) -> Result<Run> {
        let (submission, attestation) = self.prove_described(request, progress)?;
        Ok(Run { submission: submission.record, attestation })
    }

    pub(crate) fn prove_described(&self, request: v1::SubmitRequest, progress: &Progress) -> Result<Outcome> {
        progress.set_activity("reading the patterns");
        let id = self.prover.submit(request)?.id;
        let run = self.attest_when_ready(&id, progress);
        let forgotten = self.forget(id);
        run.and_then(|run| forgotten.map(|()| run))
    }

    fn attest_when_ready(&self, id: &str, progress: &Progress) -> Result<Outcome> {
        let submission = self.prover.watch(id, progress)?;
        if submission.state() != SubmissionState::Holds {
            return Ok((self.prover.describe(submission)?, None));
        }
        let request = v1::AttestRequest { statement: submission.statement.clone(), ..Default::default() };
        Ok((Described::bare(submission), Some(self.verifier.attest(request, progress)?)))
    }

    fn forget(&self, id: String) -> Result<()> {
        let mut client = self.prover.connection.prover();
        let deleted = self.prover.call(client.delete_submission(v1::DeleteSubmissionRequest { id }))?;
        for sha256 in deleted.kept_commitments {
            self.prover.call(client.delete_commitment(v1::DeleteCommitmentRequest { sha256 }))?;
        }
        Ok(())
    }
}

impl Drop for Loopback {
    fn drop(&mut self) {
        for service in self.running.drain(..) {
            self.runtime.block_on(service.shutdown());
        }
    }
}
