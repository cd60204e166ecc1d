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

// An error is made once a file at most, and is handier with its places unboxed.
#![allow(clippy::result_large_err)]
#![warn(missing_docs)]

// Checking a release takes only these, and they use none of the others.
mod catalog;
mod report;
mod verify;

// These read rule files, and do the owner's work.
mod bounds;
#[cfg(feature = "compat")]
mod compat;
mod diff;
mod draft;
mod error;
mod format;
mod lines;
mod load;
mod located;
mod options;
mod pairing;
mod place;
mod product;
mod prove;
mod read;
mod seal;
mod tree;
mod written;

pub use catalog::Product;
#[cfg(feature = "compat")]
pub use compat::{Dialect, Earlier, Options, Rule, RuleSet, assign_ids};
#[doc(inline)]
pub use crepe_core::{
    owner::{Recipe, Unproved},
    pattern::Engine,
    release::{
        Change, Coverage, Direction, Doubt, Effect, Fault, Manifest, ProofError, Proved, ReleaseError,
        Requirement, RuleChange, SealOptions, Secrets,
    },
    work::{Progress, Stage, Work},
};
pub use diff::{Detail, Diff, diff};
pub use error::{Error, JobError};
pub use format::Format;
pub use load::{DataFiles, LoadedSet, load, load_with};
pub use located::{Cause, PatternError, PatternWarning};
pub use options::{FileOptions, LoadOptions, RuleFile};
pub use place::Place;
pub use prove::{ChangedPattern, ProveOptions, Written, changed_patterns, owners_report, prove};
pub use read::version_1::written_ids;
pub use report::{Report, Standard, Verdict, count, remarks};
pub use seal::{SealedSet, audit, seal};
pub use verify::{Verified, VerifyError, report_on, verify};
pub use written::Problem;
