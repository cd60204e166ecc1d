//! Sets of regular-expression rules: what changed between two versions, and a proof of it that shows no rule.
//!
//! | Step | Who | Gives |
//! |---|---|---|
//! | [`load`] | the owner | a [`LoadedSet`], read as its [`Product`] reads it |
//! | [`diff`] | the owner | each rule's change, with examples |
//! | [`seal`] | the owner | a release's [`Secrets`], and its public [`Manifest`] |
//! | [`prove`] | the owner | a proof of how one release relates to another |
//! | [`verify`] | anyone | a [`Report`], which [`Report::hold_to`] turns into a [`Verdict`] |
//! | [`audit`] | an auditor | each way in which a manifest does not stand for some files |
//!
//! ```
//! use std::io::Cursor;
//!
//! use crepe_rules::{LoadOptions, ProveOptions, Requirement, RuleFile, SealOptions, Standard, Work};
//!
//! let read = |text: &str| crepe_rules::load(&[RuleFile::new("rules.conf", text)], &LoadOptions::default());
//! let old = read(r#"SecRule ARGS "@rx kettle" "id:1,phase:2,deny""#)?;
//! let new = read(r#"SecRule ARGS "@rx kettle|urn" "id:1,phase:2,deny,msg:'Pots'""#)?;
//!
//! let (options, work) = (SealOptions::default(), Work::default());
//! let old = crepe_rules::seal(&old, None, &options, &work)?.secrets;
//! let new = crepe_rules::seal(&new, Some(&old), &options, &work)?.secrets;
//! let mut proof = Vec::new();
//! crepe_rules::prove([&old, &new], ProveOptions::default(), &work, &mut proof)?;
//!
//! // The customer has only the manifests and the proof.
//! let manifests = [old.manifest().clone(), new.manifest().clone()];
//! let mut report = crepe_rules::verify(&manifests, [Cursor::new(proof)], &work)?.report;
//! let verdict = report.hold_to(Standard::new(Requirement::Wider));
//! assert_eq!(verdict.to_string(), "holds: the new release catches at least what the old one did");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate opens no file and prints nothing. A [`Work`] gives each job its limits, its threads and a callback for
//! its progress. Patterns may be private, so none appears in an error, in an id or in `Debug` output.
//!
//! The cargo features are on by default. `owner` adds all that needs rule files or secrets, and `compat` the names that
//! only earlier releases of this crate need. With neither, the crate only checks releases, and builds for WebAssembly.

// An error is made once a file at most, and is handier with its places unboxed.
#![allow(clippy::result_large_err)]
#![warn(missing_docs)]

// Checking a release takes only these, and they use none of the others.
mod catalog;
mod report;
mod verify;

// These read rule files, and do the owner's work.
#[cfg(feature = "owner")]
mod bounds;
#[cfg(feature = "compat")]
mod compat;
#[cfg(feature = "owner")]
mod diff;
#[cfg(feature = "owner")]
mod draft;
#[cfg(feature = "owner")]
mod error;
#[cfg(feature = "owner")]
mod format;
#[cfg(feature = "owner")]
mod lines;
#[cfg(feature = "owner")]
mod load;
#[cfg(feature = "owner")]
mod located;
#[cfg(feature = "owner")]
mod options;
#[cfg(feature = "owner")]
mod pairing;
#[cfg(feature = "owner")]
mod place;
#[cfg(feature = "owner")]
mod product;
#[cfg(feature = "owner")]
mod prove;
#[cfg(feature = "owner")]
mod read;
#[cfg(feature = "owner")]
mod seal;
#[cfg(feature = "owner")]
mod tree;
#[cfg(feature = "owner")]
mod written;

pub use catalog::Product;
#[cfg(feature = "compat")]
pub use compat::{Dialect, Earlier, Options, Rule, RuleSet, assign_ids};
#[doc(inline)]
pub use crepe_core::{
    Engine, Progress, Stage, Work,
    release::{
        Change, Coverage, Direction, Doubt, Effect, Manifest, ProofError, Proved, ReleaseError, Requirement,
        RuleChange,
    },
};
#[cfg(feature = "owner")]
#[doc(inline)]
pub use crepe_core::{
    Recipe, Unproved,
    release::{Fault, SealOptions, Secrets},
};
#[cfg(feature = "owner")]
pub use diff::{Detail, Diff, diff};
#[cfg(feature = "owner")]
pub use error::{Error, JobError};
#[cfg(feature = "owner")]
pub use format::Format;
#[cfg(feature = "owner")]
pub use load::{DataFiles, LoadedSet, load, load_with};
#[cfg(feature = "owner")]
pub use located::{Cause, PatternError, PatternWarning};
#[cfg(feature = "owner")]
pub use options::{FileOptions, LoadOptions, RuleFile};
#[cfg(feature = "owner")]
pub use place::Place;
#[cfg(feature = "owner")]
pub use prove::{ChangedPattern, ProveOptions, Written, changed_patterns, owners_report, prove};
#[cfg(feature = "owner")]
pub use read::version_1::written_ids;
pub use report::{Report, Standard, Verdict, count, remarks};
#[cfg(feature = "owner")]
pub use seal::{SealedSet, audit, seal};
pub use verify::{Verified, VerifyError, report_on, verify};
#[cfg(feature = "owner")]
pub use written::Problem;
