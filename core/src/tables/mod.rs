//! A proof as tables of terms, strings, formulas and steps, and the checker that reads them in the clear.

#[doc(hidden)]
mod alphabet;
#[doc(hidden)]
mod check;
mod derivation;
#[doc(hidden)]
mod listing;
mod problem;
#[doc(hidden)]
mod resolve;

pub use alphabet::{Alphabet, Column, Interval};
pub use check::{CheckError, Fault};
pub use derivation::{Derivation, DerivationStep, MAX_PREMISES, Premise, RuleName, StepId};
pub use listing::Line;
pub use problem::{Placement, Problem, is_one_string};
pub use resolve::{Entry, MAX_READS, MAX_WALKS, StepRows};

#[cfg(feature = "compat")]
pub use crate::compat::tables::{AnyRule, Proof, Step};
