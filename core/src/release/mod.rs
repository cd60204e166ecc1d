//! Whole rule sets. A vendor seals each release into a public manifest, and proves how each rule relates to the
//! release before. `docs/releases.md` has the formats.

mod audit;
mod change;
mod judge;
mod manifest;
mod outline;
mod proof;
mod renames;
mod rivals;
mod rule;
mod seal;
mod secrets;
mod upgrade;

pub use change::{Change, Effect, Relation, Requirement, RuleChange, SET_ROW, across};
pub use judge::from_first_to_last;
pub use manifest::{Earlier, Entry, Label, Manifest, RuleReading};
pub use outline::{Direction, Doubt, Order, Outline, Part, WholeRule};
pub use proof::{ProofError, Proved, ReleaseProof, RuleProof, has_signature, write};
pub use rule::{Fault, Rule, Unnamed};
pub use seal::{SealOptions, Sealed, seal, seal_set, sketch};
pub use secrets::Secrets;
pub use upgrade::{Coverage, Relations, Upgrade};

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
    #[error("the release is malformed: {0}")]
    Malformed(&'static str),
}
