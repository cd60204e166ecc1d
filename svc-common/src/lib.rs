//! What Crêpe's two daemons share: TLS and identity, configuration, storage, logs, metrics, shutdown, and
//! the adaptor between a gRPC stream and the blocking protocol.

pub mod capacity;
pub mod client;
pub mod clock;
pub mod config;
mod daemon;
pub mod database;
pub mod encoding;
pub mod health;
pub mod identity;
mod logging;
pub mod memory;
mod meter;
pub mod metrics;
pub mod negotiation;
pub mod outbox;
pub mod paging;
pub mod pieces;
pub mod pki;
pub mod program;
pub mod release_files;
pub mod reload;
pub mod request;
pub mod server;
pub mod sql;
pub mod stream;
mod tls;

pub use daemon::{Daemon, Hooks, RunObserver, Running, StartError};
pub use meter::{Account, TRANSPORT};
