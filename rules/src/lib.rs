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
//! [`RuleSet`] and [`assign_ids`] are the lower level, which finds only each regex and its id:
//!
//! ```
//! use crepe_rules::{Earlier, Format, Options, RuleSet, assign_ids};
//!
//! let mut set = RuleSet::default();
//! set.read("rules.txt", "", "^ticket-[0-9]+\ncolou?r\n", Format::Text, &Options::default())?;
//! let before = [Earlier::new("#1", "", "colou?r", "")];
//! assert_eq!(assign_ids(&set.rules, &before, &[]), ["#1-2", "#1"]);
//! # Ok::<(), crepe_rules::Error>(())
//! ```

// An error is made once a file at most, and is handier with its places unboxed.
#![allow(clippy::result_large_err)]

mod diff;
mod draft;
mod error;
mod format;
mod lines;
mod load;
mod located;
mod pairing;
mod product;
mod read;
mod release;
mod report;
mod rule;
mod set;
mod spelling;
mod tree;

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
pub use format::{Dialect, Format};
pub use load::{DataFiles, LoadOptions, LoadedSet, RuleFile, load, load_with};
pub use located::{Cause, PatternError, PatternWarning};
pub use pairing::{Earlier, assign_ids};
pub use product::Product;
pub use release::{
    ChangedPattern, ProveOptions, SealedSet, Verified, Written, audit, changed_patterns, owners_report,
    prove, report_on, seal, verify,
};
pub use report::{Report, Standard, Verdict, remarks};
pub use rule::{Place, Problem, Rule};
pub use set::{Options, RuleSet};
