//! What a running daemon's tasks share: its state, its shutdown and reloads, and its memory.

pub mod capacity;
pub(crate) mod daemon;
pub(crate) mod id;
pub mod memory;
pub mod reload;
