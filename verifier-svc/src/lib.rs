//! The verifier daemon: it checks a prover's zero-knowledge proof of a statement, and signs an attestation.

mod api;
mod config;
mod orphans;
mod prover_link;
mod releases;
mod reload;
mod runs;
mod settings;
mod store;
mod upload;

use std::process::ExitCode;
use std::sync::Arc;

pub use crepe_attestation as attestation;
use crepe_proto::v1::file_verifier_service_server::FileVerifierServiceServer;
use crepe_proto::v1::release_verifier_service_server::ReleaseVerifierServiceServer;
use crepe_proto::v1::verifier_service_server::VerifierServiceServer;
use crepe_svc_common::identity::Role;
use crepe_svc_common::reload::Live;
use crepe_svc_common::request::max_request_bytes;
use crepe_svc_common::sql::{Database, Leases};
use crepe_svc_common::{Daemon, Hooks, Running, StartError, pieces, program, release_files};

use api::Api;
pub use config::{Config, Prover, Signing};
use orphans::Orphans;
use releases::ReleaseApi;
use reload::Reloader;
use runs::Runs;
pub use settings::Settings;
use upload::Spool;

/// Runs `crepe-verifier` as this process.
pub fn main() -> ExitCode {
    program::main::<Settings>()
}

/// Starts a verifier on the current tokio runtime.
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
    let (server, provers, key) =
        (config.server(daemon.clone())?, config.links(&daemon)?, config.signing_key()?);
    let database = Database::open(daemon.clone(), settings.where_stored()).await?;
    let leases = Leases::start(database.clone()).await?;

    let (public_key, now) = (key.public_key(), daemon.now_millis());
    database.write(move |db| store::add_key(db, &public_key, now)).await?;
    let orphans = Orphans { daemon: daemon.clone(), database: database.clone(), leases: leases.clone() };
    orphans.clone().close().await?;

    let (probe, spool) = (database.probe(), Spool::new(daemon.clone(), config));
    let runs = Runs::new(daemon.clone(), database.clone(), leases, config.name.clone(), key);
    let api =
        Arc::new(Api { daemon, database, runs, provers: Live::new(provers), spool, limits: config.limits });
    let reloader = Reloader { api: api.clone(), gatekeeper: server.gatekeeper(), http2: config.http2 };
    let most = max_request_bytes(&config.limits);
    let releases = ReleaseVerifierServiceServer::new(ReleaseApi::new(api.clone()))
        .max_decoding_message_size(release_files::MAX_MESSAGE_BYTES);
    let operator_service = VerifierServiceServer::from_arc(api.clone()).max_decoding_message_size(most);
    let server = server
        .probe_storage(probe)
        .route(Some(Role::Operator), releases)
        .route(Some(Role::Operator), operator_service.clone())
        .route(Some(Role::Operator), pieces::service_for(operator_service, most))
        .route(
            Some(Role::Operator),
            FileVerifierServiceServer::from_arc(api).max_decoding_message_size(most),
        );
    let running = server.listen(config.listen, config.metrics_listen).await?;
    orphans.patrol();
    Ok(running.reloading(move |config| reloader.clone().reload(config)))
}
