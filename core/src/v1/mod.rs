//! What only protocol 1 uses: its circuit, back ends, gadgets and constraint check, and the names that fix the
//! version of something that takes any. The other modules re-export what is public.
//!
//! Protocol 1 is frozen, and `tests/protocol/frozen.rs` holds its rules, tapes and generator to that.

pub mod backend;
pub mod circuit;
pub mod gadgets;
pub mod generator;
pub mod protocol;
pub mod quicksilver;
mod rules;
pub mod vole;
