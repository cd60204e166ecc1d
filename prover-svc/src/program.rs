//! Starts a prover, as a process of its own or inside another program, and reloads it.

use std::process::ExitCode;

use crepe_svc_common::config::ConfigError;
use crepe_svc_common::database::Schema;
use crepe_svc_common::program::{self, Basics, Program};
use crepe_svc_common::server::Gatekeeper;
use crepe_svc_common::sql::{Database, Storage};
use crepe_svc_common::{Daemon, Hooks, Running, StartError, memory};

use crate::config::{Config, Settings};
use crate::work::Runner;
use crate::{api, store, work};

/// Runs `crepe-prover` as this process.
pub fn main() -> ExitCode {
    program::main::<Settings>()
}

/// Starts a prover on the current tokio runtime.
pub async fn start_with_settings(settings: Settings, hooks: Hooks) -> Result<Running, StartError> {
    let config = &settings.config;
    config.validate()?;
    let daemon = Daemon::new(config.capacity, config.timeouts, hooks);
    let server = config.server(daemon.clone())?;
    let database = Database::open(daemon.clone(), storage(&settings)).await?;
    let (gatekeeper, server) = (server.gatekeeper(), server.probe_storage(database.probe()));
    let runner = Runner::new(daemon, database, &settings).await?;
    let running = api::route(server, &runner, config).listen(config.listen, config.metrics_listen).await?;
    work::resume(&runner).await?;
    Ok(running.reloading(move |config| reload(gatekeeper.clone(), config)))
}

/// Only the gate changes. The other parts ask the daemon for the verifiers' names as they need them.
async fn reload(gatekeeper: Gatekeeper, config: Config) -> Result<(), StartError> {
    config.validate()?;
    gatekeeper.install(gatekeeper.prepare(&config.tls, config.access()?)?);
    Ok(())
}

fn storage(settings: &Settings) -> Storage<'_> {
    Storage::new(store::TABLES, &settings.config.data_dir, settings.database_url.as_ref(), settings.database)
}

impl Program for Settings {
    const NAME: &'static str = "crepe-prover";
    const ABOUT: &'static str = "Holds private patterns, and proves claims about them in zero knowledge";
    const ENV_PREFIX: &'static str = "CREPE_PROVER";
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
        config.server(Daemon::new(config.capacity, config.timeouts, Hooks::default())).map(drop)
    }

    async fn start(mut self) -> Result<Running, StartError> {
        self.config.validate()?;
        // This prover has its process to itself, and parses as many patterns at once as it has jobs.
        let parsers = self.config.capacity.max_jobs;
        memory::fit(&mut self.config.limits, &mut self.config.capacity, parsers);
        start_with_settings(self, Hooks::default()).await
    }

    async fn reload(self, running: &Running) -> Result<(), StartError> {
        running.reload(self.config).await
    }
}
