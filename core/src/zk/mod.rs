//! Interactive zero-knowledge proofs from vector oblivious linear evaluation (VOLE).
//!
//! Nothing here knows about regular expressions.

mod channel;
#[doc(hidden)]
pub(crate) mod check;
pub(crate) mod cores;
mod error;
#[doc(hidden)]
pub mod field;
pub(crate) mod parts;
pub(crate) mod party;
pub(crate) mod sha256;
pub(crate) mod tagging;
#[doc(hidden)]
pub mod tally;
#[doc(hidden)]
pub(crate) mod tape;
#[doc(hidden)]
pub mod vole;
pub(crate) mod wires;

pub use channel::{Channel, MAX_MESSAGE_BYTES, MemoryChannel, Phase};
pub(crate) use check::{Check, MAX_DEGREE};
pub use error::{Error, Result};
pub(crate) use tape::Tape;
pub use wires::instruction_set;

#[cfg(feature = "compat")]
pub use crate::compat::zk::{backend, gadgets, quicksilver};
