//! What is reported of a proof file.

use crepe_core::Statement;
use serde::Serialize;
use serde_json::Value;

use super::file::OutFile;

/// A proof file that was written.
#[derive(Clone, Serialize)]
pub struct Filed {
    pub proof_file: String,
    pub statement: Statement,
    pub leaked: Value,
    pub proof_bytes: u64,
    pub prove_ms: f64,
}

impl Filed {
    pub fn new(
        file: &OutFile,
        statement: Statement,
        leaked: &impl Serialize,
        proof_bytes: u64,
        prove_ms: f64,
    ) -> Self {
        let proof_file = file.path().to_string_lossy().into_owned();
        Self { proof_file, statement, leaked: serde_json::json!(leaked), proof_bytes, prove_ms }
    }
}
