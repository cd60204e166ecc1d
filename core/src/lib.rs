//! Coinductive proofs that two regular expressions accept the same strings, checked in zero knowledge.
//!
//! Data flows one way: pattern → generator → tables → circuit → zk. This crate opens no socket or file.

pub mod advice;
pub mod calculus;
pub mod circuit;
pub mod generator;
pub mod labels;
pub mod limits;
pub mod pattern;
pub mod protocol;
pub mod release;
pub mod statement;
pub mod tables;
mod v1;
mod version;
pub mod zk;
