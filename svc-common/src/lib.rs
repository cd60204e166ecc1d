//! What Crêpe's two daemons share. Each job uses only those above it in this table.
//!
//! | Job | Modules |
//! |---|---|
//! | Reading settings | [`config`] |
//! | Knowing peers | [`identity`], [`pki`] |
//! | Telling the time | [`clock`] |
//! | Informing the operator | [`metrics`] |
//! | Sharing a process among tasks | [`Daemon`], [`reload`], [`capacity`], [`memory`] |
//! | Keeping records | [`sql`], [`paging`], [`database`] |
//! | Serving and making calls | [`server`], [`health`], [`client`], [`request`], [`outbox`], [`pieces`], [`stream`], [`negotiation`], [`release_files`] |
//! | Running a daemon as a program | [`program`] |
//!
//! The default feature `compat` adds what only programs written against an earlier release use.

pub mod clock;
#[cfg(feature = "compat")]
mod compat;
pub mod config;
mod monitoring;
mod process;
pub mod program;
mod rpc;
mod start_error;
mod storage;
mod trust;

#[cfg(feature = "compat")]
pub use compat::encoding;
pub use monitoring::meter::{Account, TRANSPORT};
pub use monitoring::metrics;
use monitoring::{logging, meter};
pub use process::daemon::{Daemon, Hooks, RunObserver, Running};
pub use process::{capacity, memory, reload};
pub use rpc::{client, health, negotiation, outbox, pieces, release_files, request, server, stream};
pub use start_error::StartError;
pub use storage::{database, paging, sql};
use trust::tls;
pub use trust::{identity, pki};
