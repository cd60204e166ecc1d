//! What circuits are made of. A number is a list of bits, least significant first, with one number in each lane.
//!
//! Each part has its cost beside it, and tests hold the two together.

pub mod balance;
pub mod integers;
pub mod memory;
mod pile;
pub mod sha256;
#[cfg(test)]
mod tests;
