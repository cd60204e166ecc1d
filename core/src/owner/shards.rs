//! Cuts a release into shards that each fit a memory budget, and has them proved.
//!
//! Patterns are derived a few at a time, and a shard is written as soon as it is full and another section is known to
//! follow it. So the memory does not grow with the release.

use std::io::Write;

use super::relate::derive_relation;
use super::release::{Changed, rule_proof};
use super::{ProveOptions, ProvedRelease, Recipe, Unproved};
use crate::calculus::{Calculus, Multiplex};
use crate::limits::Budget;
use crate::protocol::PrepareError;
use crate::release::{self, Piece, ProofError, Row, SectionWriter, Upgrade};
use crate::stark::Phase;
use crate::succinct::{EDITION, Footprint, Witness};
use crate::work::{Progress, Stage, Work};

/// The only calculus and multiplexing that the succinct tables have.
pub(super) const METHOD: (Calculus, Multiplex) = (Calculus::Graph, Multiplex::Full);

/// Each thread derives about this many patterns between two looks at the shard.
const BATCH_FOR_A_THREAD: usize = 16;

/// A pattern that is ready to be proved, as a piece of its own, and the sizes that it has outgrown.
type Derived = (Piece, Vec<&'static str>);

pub(super) struct Plan<'a> {
    changed: &'a [Changed<'a>],
    recipe: Recipe,
    memory_mib: u64,
    /// The room that every pattern takes, if they are padded alike.
    alike: Option<Footprint>,
    work: &'a Work<'a>,
}

impl<'a> Plan<'a> {
    /// Returns `None` if the patterns are to be padded alike, and would then be too large for a shard.
    pub fn new(changed: &'a [Changed], options: ProveOptions, work: &'a Work) -> Option<Self> {
        let memory_mib = options.shard_memory_mib.unwrap_or(work.limits.max_memory_mib);
        let mut plan = Self { changed, recipe: options.recipe, memory_mib, alike: None, work };
        if options.pads_alike {
            let measure = |pattern| {
                let (_, witness) = plan.witness(pattern).ok()?;
                Some(Footprint::of(&witness.derivation, &plan.recipe.padding).map(|(footprint, _)| footprint))
            };
            let mut footprints = work.map(Stage::Measuring, changed, measure).into_iter().flatten();
            let largest =
                footprints.try_fold(Footprint::default(), |largest, own| Some(largest.covering(own?)))?;
            plan.alike = Some(largest.fits_in(memory_mib).then_some(largest)?);
        }
        Some(plan)
    }

    fn witness(&self, &(position, openings): &Changed) -> Result<(Row, Witness), Unproved> {
        let (relation, derivation) =
            derive_relation(openings, METHOD.0, EDITION, &Budget::new(self.work.limits))?;
        // One false derivation would spoil a whole shard.
        derivation.check().map_err(|_| PrepareError::Invalid)?;
        let (_, salts) = relation.claim(openings.map(|opening| opening.salt));
        Ok((Row { position, relation }, Witness { derivation, salts: salts.into() }))
    }

    fn derive(&self, pattern: &Changed) -> Result<Derived, Unproved> {
        let (row, witness) = self.witness(pattern)?;
        let needed =
            Footprint::of(&witness.derivation, &self.recipe.padding).filter(|_| witness.suits_the_tables());
        // A pattern that ran out of time while it was measured may finish now, and be larger than all that did.
        let stands_out = self
            .alike
            .is_some_and(|alike| needed.as_ref().is_none_or(|(own, _)| own.covering(alike) != alike));
        let padded = needed.map(|(own, outgrown)| (own.covering(self.alike.unwrap_or_default()), outgrown));
        let (piece, mut outgrown) = match padded.filter(|(footprint, _)| footprint.fits_in(self.memory_mib)) {
            Some((footprint, outgrown)) => {
                (Piece::Shard { claims: vec![(row, witness)], footprint }, outgrown)
            }
            None => {
                drop(witness);
                let rule = rule_proof(pattern, self.recipe, &self.work.limits)?;
                let outgrown = self.recipe.padding.outgrown_by(rule.proof.sizes());
                (Piece::Rule(rule.into()), outgrown)
            }
        };
        outgrown.extend(stands_out.then_some("alike"));
        Ok((piece, outgrown))
    }

    pub fn write(&self, upgrade: &Upgrade, out: &mut dyn Write) -> Result<ProvedRelease, ProofError> {
        let (mut written, mut sections) = (ProvedRelease::default(), SectionWriter::new(upgrade, out));
        // The shard that is being filled, or else the last pattern that was too large for one.
        let mut open: Option<Piece> = None;
        for batch in self.changed.chunks(BATCH_FOR_A_THREAD.saturating_mul(self.work.threads.max(1))) {
            self.report(&written, 0, "deriving");
            let silent = Work { on_progress: &|_| (), ..*self.work };
            for (&(position, _), outcome) in
                batch.iter().zip(silent.map(Stage::Proving, batch, |rule| self.derive(rule)))
            {
                match outcome {
                    Ok((piece, outgrown)) => {
                        written.outgrown.extend(outgrown);
                        if let Some(finished) = self.add(&mut open, piece) {
                            self.append(&mut sections, finished, false, &mut written)?;
                        }
                    }
                    Err(cause) => written.unproved.push((position, cause)),
                }
            }
        }
        written.bytes = match open {
            Some(last) => self.append(&mut sections, last, true, &mut written).map(|()| sections.bytes)?,
            // With nothing to prove, the two versions of the format say the same, and more programs read the first.
            None => release::write(upgrade, &[], out, &mut |_, _| ())?,
        };
        self.work.report(Stage::Proving, self.changed.len() as u64, self.changed.len() as u64);
        Ok(written)
    }

    /// Adds a pattern's piece to the `open` shard if it fits there. Otherwise it returns a piece that cannot grow any
    /// more, and keeps another open, so that the one returned is never the file's last.
    fn add(&self, open: &mut Option<Piece>, piece: Piece) -> Option<Piece> {
        match (open.as_mut(), piece) {
            (Some(Piece::Shard { claims, footprint }), Piece::Shard { claims: more, footprint: own })
                if footprint.beside(own).fits_in(self.memory_mib) =>
            {
                claims.extend(more);
                *footprint = footprint.beside(own);
                None
            }
            (Some(Piece::Shard { .. }), rule @ Piece::Rule(_)) => Some(rule),
            (_, piece) => open.replace(piece),
        }
    }

    fn append(
        &self,
        sections: &mut SectionWriter,
        piece: Piece,
        is_last: bool,
        written: &mut ProvedRelease,
    ) -> Result<(), ProofError> {
        let rows = piece.rows();
        match &piece {
            Piece::Shard { .. } => self.report(written, 0, "tables"),
            Piece::Rule(rule) => {
                self.report(written, 0, "proof file");
                written.too_large.push(rule.position);
            }
        }
        // A shard's patterns are all done at once. Counting a share of them for each phase keeps the progress moving.
        let share = |phase: Phase| rows.len() * (phase as usize + 1) / (Phase::ALL.len() + 1);
        sections.append(piece, is_last, self.work.threads, &|phase| {
            self.report(written, share(phase), phase.name())
        })?;
        written.proved.relations.extend(rows.iter().map(|row| (row.position, row.relation)));
        written.shards = sections.shards;
        Ok(())
    }

    fn report(&self, written: &ProvedRelease, more: usize, phase: &'static str) {
        let done = (written.proved.relations.len() + written.unproved.len() + more) as u64;
        let total = self.changed.len() as u64;
        (self.work.on_progress)(Progress { stage: Stage::Proving, done, total, phase: Some(phase) });
    }
}
