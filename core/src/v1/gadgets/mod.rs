//! Circuit parts that work on any back end. Numbers are bits, least significant first.

mod integers;
mod lfsr;
mod memory;
mod multiset;
mod products;
pub mod sha256;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use integers::LINKS_PER_CARRY;
pub use integers::{assert_at_most_if, assert_less_if, assert_successor_if, commit_one_hot, constant_bits};
pub use lfsr::counter_bits;
pub use memory::Memory;
pub use multiset::Multiset;
pub use products::{RUNNING_PRODUCT, verify_all};
pub(crate) use store::Store;
