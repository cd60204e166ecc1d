//! All that exists only for programs that were written against an earlier release. Each file holds the released names
//! of the module that it is named after, as thin conversions, and that module exports them under their released paths.
//!
//! Crêpe's own programs are built without the `compat` feature, so they cannot come to depend on any of this.

pub mod calculus;
pub mod circuit;
pub mod generator;
pub mod owner;
pub mod pattern;
pub mod protocol;
pub mod release;
pub mod tables;
pub mod zk;
