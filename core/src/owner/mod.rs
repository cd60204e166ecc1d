//! What the patterns' owner does before a proof system takes over: it reads the sides, and has the generator decide the
//! claim and find its derivation.

mod derive;
mod relate;
mod release;
mod shards;

pub use relate::{Difference, Recipe, Unproved, compare, prove_relation};
pub use release::{ProveOptions, ProvedRelease, prove_release, vector_unit};

#[cfg(feature = "compat")]
pub use crate::compat::owner::*;
