//! The verifier daemon: it checks a prover's zero-knowledge proof of a statement, and signs an attestation.

mod api;
pub mod attestation;
mod config;
mod prover_link;
mod releases;
mod reload;
mod runs;
mod store;
mod upload;

use std::process::ExitCode;
use std::sync::Arc;

use crepe_proto::v1::file_verifier_service_server::FileVerifierServiceServer;
use crepe_proto::v1::release_verifier_service_server::ReleaseVerifierServiceServer;
use crepe_proto::v1::verifier_service_server::VerifierServiceServer;
use crepe_svc_common::database::Database;
use crepe_svc_common::health::sqlite_probe;
use crepe_svc_common::identity::Role;
use crepe_svc_common::reload::Live;
use crepe_svc_common::request::max_request_bytes;
use crepe_svc_common::{Daemon, Hooks, Running, StartError, program, release_files};

use api::Api;
pub use config::{Config, Prover, Signing};
use releases::ReleaseApi;
use reload::Reloader;
use runs::Runs;
use upload::Spool;

/// Runs `crepe-verifier` as this process.
pub fn main() -> ExitCode {
    program::main::<Config>()
}

/// Starts a verifier on the current tokio runtime.
pub async fn start(config: Config) -> Result<Running, StartError> {
    start_with(config, Hooks::default()).await
}

pub async fn start_with(config: Config, hooks: Hooks) -> Result<Running, StartError> {
    config.validate()?;
    let daemon = Daemon::new(config.capacity, config.timeouts, hooks);
    let (server, provers, key) =
        (config.server(daemon.clone())?, config.links(&daemon)?, config.signing_key()?);
    let database = Database::open(daemon.clone(), &config.data_dir, store::SCHEMA)?;

    let (public_key, now) = (key.public_key(), daemon.now_millis());
    let recovering = database.write(move |db| {
        store::add_key(db, &public_key, now)?;
        releases::store::interrupt_running(db)?;
        store::fail_unfinished(db, now)
    });
    recovering.await?;

    let probe = sqlite_probe(database.clone(), config.data_dir.clone());
    let spool = Spool::new(daemon.clone(), &config);
    let runs = Runs::new(daemon.clone(), database.clone(), config.name, key);
    let api =
        Arc::new(Api { daemon, database, runs, provers: Live::new(provers), spool, limits: config.limits });
    let reloader = Reloader { api: api.clone(), gatekeeper: server.gatekeeper(), http2: config.http2 };
    let most = max_request_bytes(&config.limits);
    let releases = ReleaseVerifierServiceServer::new(ReleaseApi::new(api.clone()))
        .max_decoding_message_size(release_files::MAX_MESSAGE_BYTES);
    let server = server
        .probe_storage(probe)
        .route(Some(Role::Operator), releases)
        .route(
            Some(Role::Operator),
            VerifierServiceServer::from_arc(api.clone()).max_decoding_message_size(most),
        )
        .route(
            Some(Role::Operator),
            FileVerifierServiceServer::from_arc(api).max_decoding_message_size(most),
        );
    let running = server.listen(config.listen, config.metrics_listen).await?;
    Ok(running.reloading(move |config| reloader.clone().reload(config)))
}
