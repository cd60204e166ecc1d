//! The verifier daemon: it checks a prover's zero-knowledge proof of a statement, and signs an attestation.

mod api;
mod compat;
mod config;
mod program;
mod reload;
mod store;
mod work;

pub use compat::{start, start_with};
pub use config::{Config, Prover, Settings, Signing};
pub use crepe_attestation as attestation;
pub use program::{main, start_with_settings};
