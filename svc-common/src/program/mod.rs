//! The command line and the process life of a daemon.

mod config_file;

use std::io::Write;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};
use crepe_proto::v1::{Failure, Reason};
use rustix::process::Signal;
use sd_notify::NotifyState;
use serde::de::DeserializeOwned;
use tokio::signal::unix::{SignalKind, signal};

use crate::client::Connection;
use crate::config::{ConfigError, DataDir, Log, Resolve, Timeouts, Tls};
use crate::database::{self, Schema};
use crate::sql::{self, Storage};
use crate::{Running, StartError, logging, memory, reload};
use config_file::ConfigFile;

const EXIT_BAD_CONFIG: u8 = 2;

/// The settings that [`main`] reads itself.
pub struct Basics<'a> {
    pub listen: SocketAddr,
    pub data_dir: &'a DataDir,
    pub tls: &'a Tls,
    pub timeouts: Timeouts,
    pub log: Log,
}

/// A daemon, by its configuration.
pub trait Program: DeserializeOwned + Resolve {
    const NAME: &'static str;
    const ABOUT: &'static str;
    /// Starts the name of each environment variable that it reads.
    const ENV_PREFIX: &'static str;
    const SCHEMA: Schema;

    fn basics(&self) -> Basics<'_>;

    /// Where its records are, if they can be elsewhere than in `data_dir`.
    fn storage(&self) -> Option<Storage<'_>> {
        None
    }

    /// Finds what is wrong with the settings and the files they name, without opening the database or a port.
    fn check(&self) -> Result<(), ConfigError>;

    fn start(self) -> impl Future<Output = Result<Running, StartError>>;

    /// Gives these settings to [`Running::reload`].
    fn reload(self, _running: &Running) -> impl Future<Output = Result<(), StartError>> {
        std::future::ready(Err(reload::unsupported()))
    }
}

#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// The configuration file
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Check the configuration and the files that it names, then exit
    #[arg(long, group = "action")]
    check_config: bool,
    /// Exit with status 0 if the daemon with this configuration is serving
    #[arg(long, group = "action")]
    health_check: bool,
    /// Copy the database to a new FILE, then exit; the daemon may be running
    #[arg(long, group = "action", value_name = "FILE")]
    backup: Option<PathBuf>,
    /// Copy the SQLite database FILE into the new database at database_url, then exit
    #[arg(long, group = "action", value_name = "FILE")]
    import: Option<PathBuf>,
}

/// Runs the daemon `P` as this process.
pub fn main<P: Program>() -> ExitCode {
    memory::restart_with_one_arena();
    let prefix = P::ENV_PREFIX;
    let help = format!(
        "{prefix}_CONFIG stands in for --config. {prefix}__SECTION__KEY overrides a key, as in {prefix}__LOG__LEVEL=debug."
    );
    let matches = Arguments::command().name(P::NAME).about(P::ABOUT).after_help(help).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let Err(error) = run::<P>(arguments) else { return ExitCode::SUCCESS };
    let _ = writeln!(std::io::stderr(), "{}: {error}", P::NAME);
    if matches!(error, StartError::Config(_)) { EXIT_BAD_CONFIG.into() } else { ExitCode::FAILURE }
}

fn run<P: Program>(arguments: Arguments) -> Result<(), StartError> {
    let path = (arguments
        .config
        .or_else(|| std::env::var_os(format!("{}_CONFIG", P::ENV_PREFIX)).map(PathBuf::from)))
    .ok_or_else(|| ConfigError("name a configuration file with --config; `crepe init` writes one".into()))?;
    let (program, config_file) = ConfigFile::load::<P>(path)?;
    if arguments.check_config {
        program.storage().iter().try_for_each(Storage::check)?;
        return Ok(program.check()?);
    }
    if let Some(copy) = arguments.backup {
        return back_up(&program, &copy);
    }
    let runtime = memory::runtime().map_err(system_failure)?;
    let result = if arguments.health_check {
        runtime.block_on(check_health(program.basics()))
    } else if let Some(file) = arguments.import {
        runtime.block_on(import(&program, &file))
    } else {
        runtime.block_on(serve(program, config_file))
    };
    // A thread that is still computing must not stretch the drain.
    runtime.shutdown_background();
    result
}

fn system_failure(error: std::io::Error) -> Failure {
    Failure::new(Reason::Internal, format!("cannot set up the process: {error}"))
}

fn back_up<P: Program>(program: &P, copy: &Path) -> Result<(), StartError> {
    if program.storage().is_some_and(|storage| storage.url.is_some()) {
        return Err(ConfigError::at("database_url", "back this database up with pg_dump").into());
    }
    match program.basics().data_dir {
        DataDir::Path(folder) => Ok(database::back_up(folder, P::SCHEMA, copy)?),
        DataDir::Memory => Err(ConfigError::at("data_dir", "there is no file to copy").into()),
    }
}

async fn import<P: Program>(program: &P, file: &Path) -> Result<(), StartError> {
    logging::install(program.basics().log);
    for (table, rows) in sql::import(program.storage(), file).await? {
        let _ = writeln!(std::io::stdout(), "{table}: {rows} rows");
    }
    Ok(())
}

async fn check_health(basics: Basics<'_>) -> Result<(), StartError> {
    let connection = Connection::to_itself(basics.listen, basics.tls)?;
    let answer = tokio::time::timeout(basics.timeouts.connect(), connection.check_health()).await;
    Ok(answer.map_err(|_| Failure::new(Reason::TimedOut, "the daemon did not answer"))??)
}

async fn serve<P: Program>(program: P, config_file: ConfigFile) -> Result<(), StartError> {
    logging::install(program.basics().log);
    let mut terminate = signal(SignalKind::terminate()).map_err(system_failure)?;
    let mut interrupt = signal(SignalKind::interrupt()).map_err(system_failure)?;
    let mut hangup = signal(SignalKind::hangup()).map_err(system_failure)?;
    // Past `ulimit -f` a write then fails as on a full disk, and does not kill the process.
    let _too_large = signal(SignalKind::from_raw(Signal::XFSZ.as_raw())).map_err(system_failure)?;
    let mut signalled = async || {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    };

    let running = program.start().await?;
    let metrics_address = running.metrics_addr().map(|address| address.to_string());
    let version = env!("CARGO_PKG_VERSION");
    tracing::info!(address = %running.local_addr(), metrics_address, program = P::NAME, version, "listening");
    notify(NotifyState::Ready);

    let reloads = async {
        loop {
            hangup.recv().await;
            notify(NotifyState::Reloading);
            config_file.reload::<P>(&running).await;
            notify(NotifyState::Ready);
        }
    };
    tokio::select! {
        () = signalled() => {}
        () = reloads => {}
    }
    notify(NotifyState::Stopping);
    tracing::info!("draining");
    tokio::select! {
        () = running.shutdown() => tracing::info!("stopped"),
        () = signalled() => tracing::warn!("stopped by a second signal, without a drain"),
    }
    Ok(())
}

/// Tells systemd, if it is listening.
fn notify(state: NotifyState<'_>) {
    // `Type=notify-reload` wants to know when a reload began.
    let time =
        matches!(state, NotifyState::Reloading).then(NotifyState::monotonic_usec_now).and_then(Result::ok);
    if let Err(error) = sd_notify::notify(&[state].into_iter().chain(time).collect::<Vec<_>>()) {
        tracing::warn!(%error, "cannot notify systemd");
    }
}
