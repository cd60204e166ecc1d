//! Whole rules, from their files to a verdict, through the crate's public interface.

// As in the crate itself.
#![allow(clippy::result_large_err)]

mod forger;
mod forgeries;
mod frozen;
mod gitleaks;
mod guesses;
mod history;
mod modsecurity;
mod plain;
mod rows;
mod scanners;
mod spamassassin;
mod support;
