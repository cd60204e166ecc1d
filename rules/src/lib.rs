//! Reads files of regular-expression rules, and pairs the rules of two versions.
//!
//! The crate opens no file and reads no pattern. Patterns may be private, so none appears in an [`Error`],
//! in an id that [`assign_ids`] makes, or in `Debug` output.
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

mod error;
mod format;
mod lines;
mod pairing;
mod read;
mod rule;
mod set;
mod tree;

pub use error::Error;
pub use format::{Dialect, Format};
pub use pairing::{Earlier, assign_ids};
pub use rule::{Place, Problem, Rule};
pub use set::{Options, RuleSet};
