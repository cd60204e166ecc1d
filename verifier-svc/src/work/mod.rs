//! The work that outlasts a call: checking proofs, from a prover or from a file, and signing attestations.

pub mod orphans;
pub mod prover_link;
pub mod release;
pub mod runs;
pub mod upload;
