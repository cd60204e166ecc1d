//! Interactive zero-knowledge proofs from vector oblivious linear evaluation (VOLE).
//!
//! Nothing here knows about regular expressions.

mod channel;
pub(crate) mod check;
pub(crate) mod cores;
mod error;
pub mod field;
pub(crate) mod parts;
pub(crate) mod party;
pub(crate) mod sha256;
pub(crate) mod tagging;
pub mod tally;
pub(crate) mod tape;
pub mod vole;
pub(crate) mod wires;

pub use channel::{Channel, MAX_MESSAGE_BYTES, MemoryChannel, Phase};
pub(crate) use check::{Check, MAX_DEGREE};
pub use error::{Error, Result};
pub(crate) use tape::Tape;
pub use wires::instruction_set;

pub use crate::v1::{backend, gadgets, quicksilver};
