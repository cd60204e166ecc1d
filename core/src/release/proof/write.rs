//! Writes version 1 of a release proof.

use std::io::Write;

use super::{Format, NO_SUCH_RULE, OTHER_STATEMENT, ProofError, Row, in_rule};
use crate::protocol::PreparedProof;
use crate::protocol::file::{self, OnProgress};
use crate::release::{Relation, Upgrade};
use crate::statement::{Opening, Side, Statement};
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

    pub(super) fn row(&self) -> Row {
        Row { position: self.position, relation: self.relation }
    }

    /// The length of its proof file, if that is about the manifests' commitments.
    pub(super) fn length(&self, upgrade: &Upgrade) -> Result<u64, ProofError> {
        let is_of_manifests = self.row().statement(upgrade)? == *self.proof.statement();
        let length = if is_of_manifests { file::length(&self.proof) } else { Err(OTHER_STATEMENT) };
        length.map_err(in_rule(upgrade, self.position))
    }

    pub(super) fn write(
        &self,
        upgrade: &Upgrade,
        context: &[u8; 32],
        out: &mut dyn Write,
    ) -> Result<(), ProofError> {
        let transcript = Transcript::of_rule(context, self.position);
        file::write_within(transcript, &self.proof, out, &mut |_, _| ())
            .map_err(in_rule(upgrade, self.position))
    }
}

/// Checks that the positions rise, and that each has the openings of its old and its new commitment. It is cheap, and
/// proving is not.
pub(crate) fn check_openings(upgrade: &Upgrade, changed: &[(u32, [&Opening; 2])]) -> Result<(), ProofError> {
    if !changed.is_sorted_by(|first, second| first.0 < second.0) {
        return Err(NO_SUCH_RULE);
    }
    changed.iter().try_for_each(|&(position, openings)| {
        let Statement { left, right, .. } = Row { position, relation: Relation::Equal }.statement(upgrade)?;
        let are_theirs =
            [left, right] == openings.map(|opening| Side::Committed { sha256: opening.digest() });
        if are_theirs { Ok(()) } else { Err(in_rule(upgrade, position)(OTHER_STATEMENT)) }
    })
}

/// Writes version 1 of the format, with a proof file for each rule, and returns the file's length. The order of `proofs` does not show in it.
pub fn write(
    upgrade: &Upgrade,
    proofs: &[RuleProof],
    out: &mut dyn Write,
    on_progress: OnProgress,
) -> Result<u64, ProofError> {
    let mut proofs: Vec<&RuleProof> = proofs.iter().collect();
    proofs.sort_by_key(|rule| rule.position);
    let mut header = Format::FileForEachRule.preamble(upgrade);
    header.extend((proofs.len() as u32).to_le_bytes());
    let mut length = 0;
    if proofs.windows(2).any(|pair| pair[0].position == pair[1].position) {
        return Err(NO_SUCH_RULE);
    }
    for rule in &proofs {
        let bytes = rule.length(upgrade)?;
        header.extend(rule.row().to_bytes().into_iter().chain(bytes.to_le_bytes()));
        length += bytes;
    }
    out.write_all(&header)?;
    let context = blake3::hash(&header);
    for (done, rule) in (1..).zip(&proofs) {
        rule.write(upgrade, context.as_bytes(), out)?;
        on_progress(done, proofs.len() as u64);
    }
    Ok(header.len() as u64 + length)
}
