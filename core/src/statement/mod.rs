//! What a proof is about: a claim, and for each side a public pattern or a commitment.
//!
//! The stored formats are specified in `docs/formats.md`.

mod bits;
mod claim;
mod digest;
mod encoding;
mod format;
mod opening;
mod public;
mod shape;

pub(crate) use claim::Goal;
pub use claim::{Claim, Which};
pub use digest::{Digest, InvalidDigest};
pub use encoding::{EncodedNode, EncodedRange, Encoding, EncodingError, NodeKind};
pub(crate) use format::Document;
pub use format::FormatError;
pub use opening::Opening;
#[cfg(feature = "prover")]
pub(crate) use opening::stored_opening;
pub use public::{Side, Statement};
pub use shape::{Shape, ShapeError};
