//! The form in which a proof waits for a run in the prover's database.

use serde::{Deserialize, Serialize};
use zeroize::Zeroizing;

use crate::circuit::{KnownSide, Sizes};
use crate::labels;
use crate::limits::Limits;
use crate::protocol::system::known_side;
use crate::protocol::{PreparedProof, ProofSystem, Version};
use crate::statement::{Statement, Which};
use crate::zk::Tape;

/// Why a stored proof cannot be run. Its owner should generate it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StoredProofError {
    /// It is for a version of the protocol that this build does not speak.
    #[error("the stored proof is for another version of the protocol")]
    Outdated,
    /// Its checksum does not match.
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
    /// An upper estimate of the memory that either party needs for a run.
    pub fn memory_bytes(&self) -> u64 {
        ProofSystem::Run(self.version).memory_bytes(self.sizes())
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
        let mut hasher = blake3::Hasher::new_derive_key(match self.version {
            #[cfg(feature = "protocol-1")]
            Version::V1 => labels::STORED_PROOF,
            Version::V2 => labels::STORED_TAPE,
        });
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
        let sides = [side(Which::Left)?, side(Which::Right)?];
        let instance = ProofSystem::Run(version).instance(&statement, sides, sizes, &Limits::NONE).ok()?;
        Some(Self { version, statement, instance, tape: Tape::from_bytes(tape)?, step_count })
    }
}
