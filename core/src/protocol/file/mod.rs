//! Proof files: protocol 2's circuit, proved once for anyone to check offline.
//!
//! Unlike a run, a file can be passed on, and its maker cannot deny it. `docs/proof-files.md` has the format.

mod channel;
mod error;
mod header;
mod read;
#[cfg(test)]
mod tests;
#[cfg(feature = "prover")]
mod write;

pub use self::error::FileError;
pub use self::header::{SIGNATURE_BYTES, has_signature};
pub use self::read::ProofFile;
#[cfg(feature = "prover")]
pub(crate) use self::write::write_within;
#[cfg(feature = "prover")]
pub use self::write::{length, memory_bytes, write};
use super::{ProofSystem, Version};

/// The version of the format that this build writes and reads.
pub const FORMAT: u32 = 1;

/// The protocol whose rules and circuit the format has. A proof must be prepared in it.
pub const PROTOCOL: Version = ProofSystem::File.circuit();

/// Is told how many of a proof's bits have been dealt with, and how many there are.
pub type OnProgress<'a> = &'a mut dyn FnMut(u64, u64);
