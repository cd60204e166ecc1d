//! Whole runs between the real prover and the real verifier, honest and otherwise.
//!
//! `CREPE_THOROUGH=1` runs every combination and alters every message, in place of a selection.

mod altered;
mod frozen;
mod hello;
mod honest;
mod padding;
mod paths;
mod privacy;
mod proofs;
mod statements;
mod stored;
mod versions;
mod wire;

use crepe_core::protocol::Version;

use self::proofs::*;

const VERSIONS: [Version; 2] = [Version::V1, Version::V2];
