//! The prover's side of a run, and the form in which a proof waits for one.

use std::fmt;

use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use super::verifier::{instance, known_side};
use super::{Version, hello};
use crate::circuit::{Instance, KnownSide, Secrets, Sizes};
use crate::labels;
use crate::limits::Limits;
use crate::statement::{Statement, Which};
use crate::zk::field::Gf128;
use crate::zk::{self, Channel, Tape};

/// Every bit that the prover will commit before the challenge. A run replays it, so the run's timing and
/// memory accesses say nothing of the proof.
pub struct PreparedProof {
    pub(crate) version: Version,
    pub(crate) statement: Statement,
    pub(crate) instance: Instance,
    pub(crate) tape: Tape,
    pub(crate) step_count: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoredProofError {
    #[error("the stored proof is for another version of the protocol")]
    Outdated,
    #[error("the stored proof is damaged, or its public patterns are now read differently")]
    Corrupt,
}

#[derive(Serialize, Deserialize)]
struct Header {
    statement: Statement,
    sizes: Sizes,
    step_count: u64,
}

impl PreparedProof {
    /// Records what the circuit commits for `witness`, without judging it.
    pub(crate) fn record(
        version: Version,
        statement: Statement,
        instance: Instance,
        witness: &Secrets,
    ) -> Self {
        let tape = (version.scheme().record)(&instance, witness).expect("recording has no peer to fail it");
        Self { version, statement, instance, tape, step_count: witness.proof.step_count() as u64 }
    }

    /// A run hides only a witness that is true: the verifier could learn from how a false one fails.
    pub(crate) fn satisfies_circuit(&self) -> bool {
        (self.version.scheme().is_satisfied)(&self.instance, &self.tape, Gf128::new(rand::random()))
    }

    /// The protocol that it runs in.
    pub fn version(&self) -> Version {
        self.version
    }

    /// An upper estimate of the memory that either party needs for a run.
    pub fn memory_bytes(&self) -> u64 {
        self.sizes().memory_bytes_in(self.version)
    }

    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn sizes(&self) -> &Sizes {
        &self.instance.sizes
    }

    /// Before padding. The verifier does not learn it.
    pub fn step_count(&self) -> u64 {
        self.step_count
    }

    /// How many bits a run commits, and how many constraints it checks.
    pub fn cost(&self) -> zk::Result<zk::backend::Counter> {
        Ok((self.version.scheme().cost)(&self.instance))
    }

    /// The protocol version, the header's length, the header as JSON, the tape, and a checksum.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let header = Header {
            statement: self.statement.clone(),
            sizes: self.sizes().clone(),
            step_count: self.step_count,
        };
        let header = serde_json::to_vec(&header).expect("a header holds only strings and numbers");
        let (version, length) = (self.version.number().to_le_bytes(), (header.len() as u64).to_le_bytes());
        let tape = self.tape.to_bytes();
        let checksum = self.checksum(&[&length, &header, &tape]);
        Zeroizing::new([version.as_slice(), &length, &header, &tape, checksum.as_bytes()].concat())
    }

    /// Refuses a proof that would no longer be true, so that its owner generates it again.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, StoredProofError> {
        let (version, rest) = bytes.split_first_chunk().ok_or(StoredProofError::Corrupt)?;
        let version = Version::from_number(u32::from_le_bytes(*version)).ok_or(StoredProofError::Outdated)?;
        let (body, checksum) =
            rest.split_last_chunk::<{ blake3::OUT_LEN }>().ok_or(StoredProofError::Corrupt)?;
        Self::decode(version, body)
            .filter(|proof| proof.checksum(&[body]) == *checksum)
            .ok_or(StoredProofError::Corrupt)
    }

    /// It also covers what the public patterns were read as, which new Unicode tables can change.
    fn checksum(&self, stored: &[&[u8]]) -> blake3::Hash {
        let mut hasher = blake3::Hasher::new_derive_key(labels::stored_proof(self.version));
        stored.iter().for_each(|part| _ = hasher.update(part));
        for side in [&self.instance.left, &self.instance.right] {
            if let KnownSide::Open(encoding) = side {
                hasher.update(&encoding.to_bytes());
            }
        }
        hasher.finalize()
    }

    fn decode(version: Version, bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (header, tape) = rest.split_at_checked(usize::try_from(u64::from_le_bytes(*length)).ok()?)?;
        let Header { statement, sizes, step_count } = serde_json::from_slice(header).ok()?;
        // It passed its owner's limits when it was made.
        let side = |which| known_side(&statement, which, &Limits::NONE).ok();
        let instance =
            instance(version, &statement, [side(Which::Left)?, side(Which::Right)?], sizes, &Limits::NONE)
                .ok()?;
        Some(Self { version, statement, instance, tape: Tape::from_bytes(tape)?, step_count })
    }
}

impl fmt::Debug for PreparedProof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedProof").field("sizes", self.sizes()).finish_non_exhaustive()
    }
}

/// Convinces the verifier at the other end of `channel`. Whether it fails depends on no secret.
pub fn prove(channel: &mut dyn Channel, proof: &PreparedProof) -> zk::Result<()> {
    hello::send(proof.version, channel, &proof.statement, proof.sizes())?;
    (proof.version.scheme().prove)(channel, &proof.instance, &proof.tape)
}
