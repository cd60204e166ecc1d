//! One module for each command or family of commands.

pub mod attest;
pub mod check;
pub mod commitments;
pub mod health;
pub(crate) mod history;
pub mod opening;
pub mod prove;
mod prove_file;
pub mod submissions;
pub mod submit;
pub mod verify;
