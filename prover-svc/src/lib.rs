//! The prover daemon: it holds private patterns and their proofs, and proves to verifiers the statements that
//! the owner submitted.

mod api;
mod compat;
mod config;
mod program;
mod store;
mod work;

pub use compat::{start, start_with};
pub use config::{Config, Settings, Verifier};
pub use program::{main, start_with_settings};
