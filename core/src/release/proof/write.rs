//! Makes a release proof.

use std::io::Write;

use super::{
    FORMAT, NO_SUCH_RULE, OTHER_STATEMENT, PREAMBLE_BYTES, ProofError, ROW_BYTES, SIGNATURE, in_rule,
};
use crate::protocol::PreparedProof;
use crate::protocol::file::{self, OnProgress};
use crate::release::{Relation, Upgrade};
use crate::zk::tagging::in_head::file::Transcript;

/// The proof of one rule, which is at this position in the new manifest.
#[derive(Debug)]
#[non_exhaustive]
pub struct RuleProof {
    /// The pattern's position in the new manifest.
    pub position: u32,
    /// How its new version relates to its old one.
    pub relation: Relation,
    /// The proof of that relation.
    pub proof: PreparedProof,
}

impl RuleProof {
    /// The `proof` that the pattern at `position` has this `relation`.
    pub fn new(position: u32, relation: Relation, proof: PreparedProof) -> Self {
        Self { position, relation, proof }
    }
}

/// Returns the file's length. The order of `proofs` does not show in it.
pub fn write(
    upgrade: &Upgrade,
    proofs: &[RuleProof],
    out: &mut dyn Write,
    on_progress: OnProgress,
) -> Result<u64, ProofError> {
    let mut proofs: Vec<&RuleProof> = proofs.iter().collect();
    proofs.sort_by_key(|rule| rule.position);
    let [old, new] = upgrade.digests();
    let mut header =
        [&SIGNATURE[..], &FORMAT.to_le_bytes(), &old.0, &new.0, &(proofs.len() as u32).to_le_bytes()]
            .concat();
    let mut length = (PREAMBLE_BYTES + ROW_BYTES * proofs.len()) as u64;
    for (row, RuleProof { position, relation, proof }) in proofs.iter().enumerate() {
        let is_new = row == 0 || proofs[row - 1].position != *position;
        let statement = upgrade.statement(*position, *relation).filter(|_| is_new).ok_or(NO_SUCH_RULE)?;
        let bytes = if statement == *proof.statement() { file::length(proof) } else { Err(OTHER_STATEMENT) };
        let bytes = bytes.map_err(in_rule(upgrade, *position))?;
        header.extend([&position.to_le_bytes()[..], &[relation.letter()], &bytes.to_le_bytes()].concat());
        length += bytes;
    }
    out.write_all(&header)?;
    let context = blake3::hash(&header);
    for (done, rule) in (1..).zip(&proofs) {
        let transcript = Transcript::of_rule(context.as_bytes(), rule.position);
        file::write_within(transcript, &rule.proof, out, &mut |_, _| ())
            .map_err(in_rule(upgrade, rule.position))?;
        on_progress(done, proofs.len() as u64);
    }
    Ok(length)
}
