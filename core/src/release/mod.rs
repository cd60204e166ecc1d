//! Whole rule sets. A vendor seals each release into a public manifest, and proves how each rule relates to the
//! release before. `docs/releases.md` has the formats.
//!
//! This module starts from patterns. The crate `crepe-rules` starts from rule files, and words the verdict.
//!
//! ```
//! use std::io::Cursor;
//!
//! use crepe_core::release::{self, Change, ReleaseProof, Rule, SealOptions, Upgrade};
//! use crepe_core::{Progress, ProveOptions, Work};
//!
//! let show = |progress: Progress| eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total);
//! let work = Work::new(Default::default(), 2, &show);
//!
//! // The vendor seals each release, and publishes its manifest.
//! let seal = |pattern: &str, after| {
//!     let rules = vec![Rule::new("token".into(), pattern.into(), Default::default())];
//!     release::seal_set(rules, None, after, &SealOptions::default(), &work).map(|sealed| sealed.secrets)
//! };
//! let old = seal("tok_[0-9]{4}", None)?;
//! let new = seal("tok_[0-9a-f]{4}", Some(&old))?;
//! let upgrade = Upgrade::new(old.manifest(), new.manifest())?;
//!
//! // It proves how the changed pattern, which is at position 0, relates to its earlier version.
//! let openings = [&old, &new].map(|secrets| secrets.rule("token").unwrap().1.unwrap());
//! let mut file = Vec::new();
//! crepe_core::prove_release(&upgrade, &[(0, openings)], ProveOptions::default(), &work, &mut file)?;
//!
//! // The customer needs only the two manifests and the file.
//! let proved = ReleaseProof::open(Cursor::new(file))?.check(&upgrade, &work)?.into_proved();
//! assert_eq!(upgrade.changes(&proved.relations)[0].change, Change::Wider);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "prover")]
mod audit;
mod change;
mod judge;
mod manifest;
mod outline;
mod proof;
#[cfg(feature = "prover")]
mod renames;
#[cfg(feature = "prover")]
mod rivals;
#[cfg(feature = "prover")]
mod rule;
#[cfg(feature = "prover")]
mod seal;
#[cfg(feature = "prover")]
mod secrets;
mod upgrade;

pub use change::{Change, Effect, Relation, Requirement, RuleChange, SET_ROW};
pub use judge::from_first_to_last;
pub use manifest::{Earlier, Entry, Label, Manifest, RuleReading};
pub use outline::{Direction, Doubt, Order, Outline, Part, WholeRule};
#[cfg(feature = "prover")]
pub(crate) use proof::{Piece, Row, SectionWriter, check_openings};
pub use proof::{ProofError, Proved, ReleaseProof, VerifiedRelease, has_signature};
#[cfg(feature = "prover")]
pub use proof::{RuleProof, write};
#[cfg(feature = "prover")]
pub use rule::{Fault, Rule, Unnamed};
#[cfg(feature = "prover")]
pub use seal::{SealOptions, Sealed, seal_set, sketch};
#[cfg(feature = "prover")]
pub use secrets::Secrets;
pub use upgrade::{Coverage, Relations, Upgrade};

#[cfg(feature = "compat")]
#[doc(hidden)]
pub use crate::compat::release::{across, seal};
use crate::limits::LimitExceeded;
use crate::statement::FormatError;

/// Why a manifest or a secrets file cannot be made or read. No message quotes a pattern.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReleaseError {
    /// The file is not well-formed JSON of a version that this build reads.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// The release is larger than the limits allow.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// A manifest was given for a secrets file, or the reverse.
    #[error("this is a {found}, and a {wanted} is needed")]
    OtherDocument {
        /// The kind of file that was given.
        found: &'static str,
        /// The kind that is needed.
        wanted: &'static str,
    },
    /// Two patterns have this id.
    #[error("the id {0:?} is used twice")]
    RepeatedId(String),
    /// The secrets file has been altered since it was written.
    #[error("the secrets file is damaged: it does not give the manifest that it names")]
    Damaged,
    /// The two releases do not hide their ids in the same way.
    #[error(
        "one release hides its ids and the other does not, or hides them under another key, so no rule can be paired"
    )]
    OtherIds,
    /// The release contradicts itself, for the reason given.
    #[error("the release is malformed: {0}")]
    Malformed(&'static str),
}
