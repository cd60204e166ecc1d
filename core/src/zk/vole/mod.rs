//! The parts of subfield VOLE: the prover gets bits and MACs, the verifier Δ and keys, with key = mac + bit·Δ.
//!
//! Base OTs seed punctured PRFs, which SoftSpokenOT stretches to any length, and Ferret expands further. Each
//! protocol puts the parts together in its own way. docs/protocol.md lists every message.

pub(crate) mod base_ot;
pub(crate) mod batch;
pub(crate) mod buffer;
pub(crate) mod coin;
pub(crate) mod column_hash;
pub(crate) mod columns;
pub(crate) mod expander;
pub(crate) mod ggm;
pub(crate) mod hash;
pub mod kernels;
pub(crate) mod lpn;
pub(crate) mod pprf;
pub(crate) mod prg;
pub(crate) mod row;
pub(crate) mod simd;
pub(crate) mod softspoken;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod transpose;
pub(crate) mod weights;
#[cfg(target_arch = "x86_64")]
mod wide;

pub use crate::v1::vole::{ProverVole, VerifierVole, memory_bytes};
