//! The graph calculus's generator.
//!
//! Both patterns are brought to a normal form in which every term is a set of *atoms*: ε, a class before a
//! normal term, or a star before one. Sets are sorted lists, built once each, so equal sets are one term and a
//! derivative is a set of atoms that already exist. The search then walks the pairs of derivatives.

mod assemble;
mod derivative;
mod difference;
pub mod inclusion;
mod lemmas;
mod normal;
mod search;
mod sets;

pub use search::search;
