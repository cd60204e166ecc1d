//! Writes version 2 of a release proof, one section after another.

use std::io::Write;

use super::section::{Context, Row, Subject, shard_of};
use super::{Format, ProofError, RuleProof, in_shard};
use crate::release::Upgrade;
use crate::stark::Phase;
use crate::succinct::{Footprint, Witness};

/// The secrets from which one section is proved.
pub(crate) enum Piece {
    /// The rows rise, and the footprint holds all the witnesses.
    Shard {
        claims: Vec<(Row, Witness)>,
        footprint: Footprint,
    },
    Rule(Box<RuleProof>),
}

impl Piece {
    pub fn rows(&self) -> Vec<Row> {
        match self {
            Self::Shard { claims, .. } => claims.iter().map(|&(row, _)| row).collect(),
            Self::Rule(rule) => vec![rule.row()],
        }
    }
}

pub(crate) struct SectionWriter<'a> {
    upgrade: &'a Upgrade<'a>,
    out: &'a mut dyn Write,
    context: Context,
    /// How much has been written so far.
    pub bytes: u64,
    pub shards: usize,
}

impl<'a> SectionWriter<'a> {
    /// Writes nothing until there is a section.
    pub fn new(upgrade: &'a Upgrade, out: &'a mut dyn Write) -> Self {
        let context = Context::of_preamble(&Format::Sections.preamble(upgrade));
        Self { upgrade, out, context, bytes: 0, shards: 0 }
    }

    pub fn append(
        &mut self,
        piece: Piece,
        is_last: bool,
        threads: usize,
        on_phase: &(dyn Fn(Phase) + Sync),
    ) -> Result<(), ProofError> {
        match piece {
            Piece::Rule(rule) => {
                let (header, length) =
                    (self.bind(&Subject::Rule(rule.row()), is_last), rule.length(self.upgrade)?);
                self.write_header(&header, length)?;
                rule.write(self.upgrade, &self.context.0, self.out)
            }
            Piece::Shard { claims, footprint } => {
                let (rows, witnesses): (Vec<Row>, _) = claims.into_iter().unzip();
                let log_heights = footprint.heights().map(|height| height.ilog2() as u8);
                let shard = shard_of(self.upgrade, log_heights, &rows)?;
                let header = self.bind(&Subject::Shard { log_heights, rows: rows.clone() }, is_last);
                let proof = shard.prove(&self.context.0, witnesses, threads, on_phase);
                self.shards += 1;
                // A proof hides only a witness that is true, so none is written before it has passed.
                let checked = shard.verify(&self.context.0, &proof).map(drop);
                let fault =
                    |cause| format!("{cause}; the proof has just been made, so this is a fault in Crêpe");
                checked.map_err(|cause| in_shard(self.upgrade, self.shards, &rows, fault(cause)))?;
                self.write_header(&header, proof.len() as u64)?;
                Ok(self.out.write_all(&proof)?)
            }
        }
    }

    /// Adds a section's header to the chain, and returns it.
    fn bind(&mut self, subject: &Subject, is_last: bool) -> Vec<u8> {
        let header = subject.header(is_last);
        self.context = self.context.after(&header);
        header
    }

    fn write_header(&mut self, header: &[u8], proof_length: u64) -> Result<(), ProofError> {
        let mut bytes = if self.bytes == 0 { Format::Sections.preamble(self.upgrade) } else { Vec::new() };
        bytes.extend(header.iter().chain(&proof_length.to_le_bytes()));
        self.bytes += bytes.len() as u64 + proof_length;
        Ok(self.out.write_all(&bytes)?)
    }
}
