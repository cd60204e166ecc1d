//! What Crêpe's two daemons share.
//!
//! | Job | Modules |
//! |---|---|
//! | Reading settings | [`config`] |
//! | Running a process | [`program`], [`reload`], [`capacity`], [`memory`], [`clock`] |
//! | Knowing peers | [`identity`], [`pki`] |
//! | Serving and making calls | [`server`], [`client`], [`request`], [`outbox`], [`pieces`], [`stream`], [`negotiation`], [`release_files`] |
//! | Keeping records | [`sql`], [`paging`], [`database`] |
//! | Informing the operator | [`health`], [`metrics`] |

mod compat;
pub mod config;
mod monitoring;
mod process;
mod rpc;
mod storage;
mod trust;

pub use compat::encoding;
pub use monitoring::meter::{Account, TRANSPORT};
pub use monitoring::{health, metrics};
use monitoring::{logging, meter};
pub use process::daemon::{Daemon, Hooks, RunObserver, Running, StartError};
pub use process::{capacity, clock, memory, program, reload};
pub use rpc::{client, negotiation, outbox, pieces, release_files, request, server, stream};
pub use storage::{database, paging, sql};
use trust::tls;
pub use trust::{identity, pki};
