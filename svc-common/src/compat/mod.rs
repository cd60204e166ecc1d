//! What only programs written against a release use. Each item is a thin conversion to the one that took its place.

pub mod database;
pub mod encoding;
