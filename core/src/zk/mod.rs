//! Interactive zero-knowledge proofs from vector oblivious linear evaluation (VOLE).
//!
//! Nothing here knows about regular expressions.

pub mod backend;
mod channel;
mod error;
pub mod field;
pub mod gadgets;
pub mod quicksilver;
pub(crate) mod tagging;
pub mod vole;

pub use channel::{Channel, MAX_MESSAGE_BYTES, MemoryChannel, Phase};
pub use error::{Error, Result};
