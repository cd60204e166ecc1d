//! The names under which protocol 1 is public. Each fixes the version of something that takes any.
//!
//! Protocol 1 is frozen, and `tests/protocol/frozen.rs` holds its rules, tapes and generator to that.

pub mod circuit;
pub mod generator;
pub mod protocol;
mod rules;
