//! The prover daemon: it holds private patterns and their proofs, and proves to verifiers the statements that
//! the owner submitted.

mod config;
mod details_api;
mod file_api;
mod generation;
mod history_api;
mod import_api;
mod intake;
mod jobs;
mod older;
mod owner_api;
mod proof_api;
mod release_api;
mod release_jobs;
mod reload;
mod settings;
mod store;

use std::process::ExitCode;

use crepe_proto::v1::details_service_server::DetailsServiceServer;
use crepe_proto::v1::history_service_server::HistoryServiceServer;
use crepe_proto::v1::import_service_server::ImportServiceServer;
use crepe_proto::v1::proof_file_service_server::ProofFileServiceServer;
use crepe_proto::v1::proof_service_server::ProofServiceServer;
use crepe_proto::v1::prover_service_server::ProverServiceServer;
use crepe_proto::v1::release_offer_service_server::ReleaseOfferServiceServer;
use crepe_proto::v1::release_service_server::ReleaseServiceServer;
use crepe_svc_common::identity::Role;
use crepe_svc_common::request::max_request_bytes;
use crepe_svc_common::sql::{Database, Leases};
use crepe_svc_common::{Daemon, Hooks, Running, StartError, pieces, program, release_files};

pub use config::{Config, Verifier};
use details_api::DetailsApi;
use file_api::FileApi;
use jobs::Jobs;
use owner_api::OwnerApi;
use proof_api::ProofApi;
use release_api::ReleaseApi;
use release_jobs::ReleaseJobs;
pub use settings::Settings;

/// Runs `crepe-prover` as this process.
pub fn main() -> ExitCode {
    program::main::<Settings>()
}

/// Starts a prover on the current tokio runtime.
pub async fn start(config: Config) -> Result<Running, StartError> {
    start_with(config, Hooks::default()).await
}

pub async fn start_with(config: Config, hooks: Hooks) -> Result<Running, StartError> {
    start_with_settings(config.into(), hooks).await
}

/// Like [`start_with`], with the settings that [`Config`] has no field for.
pub async fn start_with_settings(settings: Settings, hooks: Hooks) -> Result<Running, StartError> {
    let config = &settings.config;
    config.validate()?;
    let daemon = Daemon::new(config.capacity, config.timeouts, hooks);
    let server = config.server(daemon.clone())?;
    let database = Database::open(daemon.clone(), settings.where_stored()).await?;
    let leases = Leases::start(database.clone()).await?;
    let jobs = Jobs::new(daemon.clone(), database.clone(), leases, &settings);
    let (gatekeeper, probe) = (server.gatekeeper(), database.probe());

    let most = max_request_bytes(&config.limits);
    let owner_api = OwnerApi::new(daemon.clone(), database.clone(), jobs.clone(), config);
    let details_api = DetailsApi { database: database.clone(), min_protocol: settings.min_protocol };
    let details =
        DetailsServiceServer::new(details_api).max_decoding_message_size(details_api::MAX_REQUEST_BYTES);
    let files = ProofFileServiceServer::new(FileApi::new(daemon.clone(), database.clone(), config))
        .max_decoding_message_size(file_api::MAX_REQUEST_BYTES);
    let imports = ImportServiceServer::new(owner_api.clone())
        .max_decoding_message_size(import_api::max_request_bytes(&config.limits));
    let history = HistoryServiceServer::new(owner_api.clone())
        .max_decoding_message_size(history_api::MAX_REQUEST_BYTES);
    let release_jobs = ReleaseJobs::new(jobs.clone());
    let release_api = ReleaseApi::new(daemon.clone(), database.clone(), release_jobs.clone(), config);
    let releases = ReleaseServiceServer::new(release_api.clone())
        .max_decoding_message_size(release_files::MAX_MESSAGE_BYTES);
    let offers = ReleaseOfferServiceServer::new(release_api)
        .max_decoding_message_size(release_api::MAX_OFFER_REQUEST_BYTES);
    let proof_api = ProofApi::new(daemon, database, jobs.clone(), release_jobs.clone(), &settings);
    let owner_service = ProverServiceServer::new(owner_api).max_decoding_message_size(most);
    let server = server
        .probe_storage(probe)
        .route(Some(Role::Submitter), owner_service.clone())
        .route(Some(Role::Submitter), pieces::service_for(owner_service, most))
        .route(Some(Role::Submitter), details)
        .route(Some(Role::Submitter), files)
        .route(Some(Role::Submitter), history)
        .route(Some(Role::Submitter), imports)
        .route(Some(Role::Submitter), releases)
        .route(Some(Role::Verifier), offers)
        .route(Some(Role::Verifier), ProofServiceServer::new(proof_api).max_decoding_message_size(most));

    let running = server.listen(config.listen, config.metrics_listen).await?;
    jobs.resume().await?;
    release_jobs.resume();
    Ok(running.reloading(move |config| reload::reload(gatekeeper.clone(), config)))
}
