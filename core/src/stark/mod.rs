//! The succinct proof system: a zero-knowledge STARK that shows that some [`Table`]s satisfy their constraints.
//!
//! The protocol is Plonky3's batch STARK with hiding FRI, and Plonky3's verifier checks it. `docs/stark.md` describes
//! it, and `docs/security.md` derives its security. This module knows nothing of regexes.

mod config;
mod encoding;
mod layout;
mod parameters;
#[cfg(feature = "prover")]
mod prover;
mod salted;
#[cfg(all(test, feature = "prover"))]
mod tests;

use p3_batch_stark::{BatchVerificationError, CommonData, VerificationError, verify_batch};

use self::layout::Layout;
pub(crate) use self::parameters::{MAX_HEIGHT, MIN_HEIGHT};
#[cfg(feature = "prover")]
pub(crate) use self::prover::{Phase, memory_bytes, prove, vector_unit};
#[cfg(all(test, feature = "prover"))]
pub(crate) use self::tests::security::assert_secure;
use crate::air::Table;

/// Why a proof was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("a table has a size that the proof system does not allow")]
    Size,
    #[error("the proof ends too early")]
    Truncated,
    #[error("there are bytes after the end of the proof")]
    TrailingBytes,
    #[error("a number in the proof is out of range")]
    OutOfRange,
    #[error("the proof is damaged, or was made for another statement")]
    Opening,
    #[error("the proof's tables break a constraint")]
    Constraint,
    #[error("the proof's tables look up something that no table provides")]
    Lookup,
}

/// Checks a proof that was made for the same `context` and `tables`. The `bytes` may be hostile.
pub(crate) fn verify(context: &[u8; 32], tables: &[Table], bytes: &[u8]) -> Result<(), Rejection> {
    if !parameters::admits(tables) {
        return Err(Rejection::Size);
    }
    let proof = encoding::read(tables, bytes)?;
    let layouts = Layout::of_all(tables);
    let common = CommonData::new(None, layouts.iter().map(Layout::lookups).collect());
    let config = config::for_verifier(config::challenger(context, tables));
    verify_batch(&config, &layouts, &proof, &vec![Vec::new(); tables.len()], &common).map_err(|error| {
        match error {
            BatchVerificationError::Verification(VerificationError::OodEvaluationMismatch { .. }) => {
                Rejection::Constraint
            }
            BatchVerificationError::Lookup(_) => Rejection::Lookup,
            _ => Rejection::Opening,
        }
    })
}

/// No proof of these tables is longer.
pub(crate) fn max_proof_bytes(tables: &[Table]) -> usize {
    encoding::max_bytes(tables)
}
