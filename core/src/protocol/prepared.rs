//! A proof that is ready to run or to write.

use std::fmt;

use super::Version;
use crate::circuit::{Instance, Sizes};
use crate::statement::Statement;
use crate::zk::Tape;

/// Every bit that the prover will commit before the challenge. A run replays it, so the run's timing and
/// memory accesses say nothing of the proof.
pub struct PreparedProof {
    pub(crate) version: Version,
    pub(crate) statement: Statement,
    pub(crate) instance: Instance,
    pub(crate) tape: Tape,
    pub(crate) step_count: u64,
}

impl PreparedProof {
    /// The protocol that it runs in.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The statement that this proof proves.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// The proof's padded sizes, which a verifier learns.
    pub fn sizes(&self) -> &Sizes {
        &self.instance.sizes
    }

    /// Before padding. The verifier does not learn it.
    pub fn step_count(&self) -> u64 {
        self.step_count
    }
}

impl fmt::Debug for PreparedProof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedProof").field("sizes", self.sizes()).finish_non_exhaustive()
    }
}
