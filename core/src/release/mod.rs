//! Whole rule sets. A vendor seals each release into a public manifest, and proves how each rule relates to the
//! release before. `docs/releases.md` has the formats.

mod change;
mod manifest;
mod proof;
mod seal;
mod secrets;
mod upgrade;

pub use change::{Change, Relation, Requirement, RuleChange, across};
pub use manifest::{Entry, Label, Manifest, RuleReading};
pub use proof::{ProofError, ReleaseProof, RuleProof, has_signature, write};
pub use seal::{Fault, SealOptions, Sealed, seal};
pub use secrets::{Rule, Secrets, Unnamed};
pub use upgrade::{Relations, Upgrade};

use crate::limits::LimitExceeded;
use crate::statement::FormatError;

/// Why a manifest or a secrets file cannot be made or read. No message quotes a pattern.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReleaseError {
    #[error(transparent)]
    Format(#[from] FormatError),
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    #[error("this is a {found}, and a {wanted} is needed")]
    OtherDocument { found: &'static str, wanted: &'static str },
    #[error("the id {0:?} is used twice")]
    RepeatedId(String),
    #[error("the secrets file is damaged: it does not give the manifest that it names")]
    Damaged,
    #[error(
        "one release hides its ids and the other does not, or hides them under another key, so no rule can be paired"
    )]
    OtherIds,
}
