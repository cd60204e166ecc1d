//! Starts a verifier, as a process of its own or inside another program.

use std::process::ExitCode;
use std::sync::Arc;

use crepe_svc_common::config::ConfigError;
use crepe_svc_common::database::Schema;
use crepe_svc_common::program::{self, Basics, Program};
use crepe_svc_common::reload::Live;
use crepe_svc_common::sql::{Database, Leases, Storage};
use crepe_svc_common::{Daemon, Hooks, Running, StartError, memory};

use crate::api::{self, Api};
use crate::config::Settings;
use crate::reload::Reloader;
use crate::store::{self, keys};
use crate::work::orphans;
use crate::work::prover_link::ProverLink;
use crate::work::runs::Runs;
use crate::work::upload::Spool;

/// Runs `crepe-verifier` as this process.
pub fn main() -> ExitCode {
    program::main::<Settings>()
}

/// Starts a verifier on the current tokio runtime.
pub async fn start_with_settings(settings: Settings, hooks: Hooks) -> Result<Running, StartError> {
    let config = &settings.config;
    config.validate()?;
    let daemon = Daemon::new(config.capacity, config.timeouts, hooks);
    let (server, provers, key) =
        (config.server(daemon.clone())?, ProverLink::all(&daemon, config)?, config.signing_key()?);
    let database = Database::open(daemon.clone(), storage(&settings)).await?;
    let leases = Leases::start(database.clone()).await?;

    let (public_key, now) = (key.public_key(), daemon.now_millis());
    database.write(move |db| keys::add(db, &public_key, now)).await?;
    let (server, spool) = (server.probe_storage(database.probe()), Spool::new(daemon.clone(), config));
    let runs = Arc::new(Runs { daemon, database, leases, name: config.name.clone(), key: Live::new(key) });
    orphans::close(runs.clone()).await?;

    let api = Arc::new(Api { runs: runs.clone(), provers: Live::new(provers), spool, limits: config.limits });
    let reloader = Reloader { api: api.clone(), gatekeeper: server.gatekeeper(), http2: config.http2 };
    let running = api::route(server, api).listen(config.listen, config.metrics_listen).await?;
    runs.leases.clone().patrol(move || orphans::close(runs.clone()));
    Ok(running.reloading(move |config| reloader.clone().reload(config)))
}

fn storage(settings: &Settings) -> Storage<'_> {
    Storage::new(store::TABLES, &settings.config.data_dir, settings.database_url.as_ref(), settings.database)
}

impl Program for Settings {
    const NAME: &'static str = "crepe-verifier";
    const ABOUT: &'static str = "Checks zero-knowledge proofs about patterns, and signs attestations";
    const ENV_PREFIX: &'static str = "CREPE_VERIFIER";
    const SCHEMA: Schema = store::SCHEMA;

    fn basics(&self) -> Basics<'_> {
        self.config.process_basics()
    }

    fn storage(&self) -> Option<Storage<'_>> {
        Some(storage(self))
    }

    fn check(&self) -> Result<(), ConfigError> {
        let config = &self.config;
        config.validate()?;
        let daemon = Daemon::new(config.capacity, config.timeouts, Hooks::default());
        config.server(daemon.clone())?;
        ProverLink::all(&daemon, config)?;
        config.signing_key().map(drop)
    }

    async fn start(mut self) -> Result<Running, StartError> {
        self.config.validate()?;
        // This verifier has its process to itself, and each of its runs parses public patterns.
        let parsers = self.config.capacity.max_runs;
        memory::fit(&mut self.config.limits, &mut self.config.capacity, parsers);
        start_with_settings(self, Hooks::default()).await
    }

    async fn reload(self, running: &Running) -> Result<(), StartError> {
        running.reload(self.config).await
    }
}
