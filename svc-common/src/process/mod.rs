//! A daemon's process: its start, reloads and end, and the time and memory that its work shares.

pub mod capacity;
pub mod clock;
pub(crate) mod daemon;
pub mod memory;
pub mod program;
pub mod reload;
