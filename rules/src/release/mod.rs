//! A release's life: its owner seals and proves it, anyone verifies it, and an auditor holds it to its files.

mod prove;
mod seal;
mod verify;

pub use prove::{ChangedPattern, ProveOptions, Written, changed_patterns, owners_report, prove};
pub use seal::{SealedSet, audit, seal};
pub use verify::{Verified, report_on, verify};
