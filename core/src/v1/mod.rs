//! What only protocol 1 uses: its circuit, back ends, gadgets and constraint check. The daemons still speak it to a
//! peer that knows no later one.
//!
//! Protocol 1 is frozen, and `tests/protocol/frozen.rs` holds its rules, tapes and generator to that.

// Some of what these modules export is used only through `compat`.
#![cfg_attr(not(feature = "compat"), allow(unused_imports))]

pub mod backend;
pub mod circuit;
pub mod gadgets;
pub mod quicksilver;
pub mod run;
pub mod vole;
