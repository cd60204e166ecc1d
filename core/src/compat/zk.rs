//! The parts of protocol 1 that were released under `zk`.

pub use crate::v1::vole::{ProverVole, VerifierVole, memory_bytes};
pub use crate::v1::{backend, gadgets, quicksilver};
