//! The checker once more, as the tables of a succinct proof. `docs/succinct.md` explains them.
//!
//! A *shard* is one proof of many claims, each about two commitments. The claims share the rows of three tables, and
//! every message between rows names its claim. So the rows of one claim are a derivation that passes the plaintext
//! checker, whatever the other claims' rows hold.

mod buses;
mod checks;
#[cfg(feature = "prover")]
mod fill;
#[cfg(feature = "prover")]
mod footprint;
mod layout;
mod parts;
#[cfg(feature = "prover")]
mod prove;
mod shard;
#[cfg(all(test, feature = "prover"))]
pub(crate) mod tests;

#[cfg(feature = "prover")]
pub(crate) use self::{footprint::Footprint, prove::Witness};
pub(crate) use self::{
    layout::ByTable,
    shard::{Shard, VerifiedShard},
};
use crate::calculus::Edition;

/// The rules that these tables check.
pub(crate) const EDITION: Edition = Edition::Second;
