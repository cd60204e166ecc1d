//! Proves every changed pattern of a release into one file.

use std::collections::BTreeSet;
use std::io::Write;

use super::{Recipe, Unproved, prove_relation, shards};
use crate::calculus::{Calculus, Multiplex};
use crate::limits::{Budget, Limits};
use crate::protocol::{Padding, ProofSystem};
use crate::release::{self, ProofError, Proved, RuleProof, Upgrade};
use crate::statement::Opening;
use crate::work::{Stage, Work};

/// A pattern's position in the new manifest, and the openings of its old and its new commitment.
pub(super) type Changed<'a> = (u32, [&'a Opening; 2]);

/// How the owner wants a release proved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProveOptions {
    /// The calculus and the least sizes of each pattern's proof. Succinct proofs have only the default calculus and
    /// the default multiplexing, so any other gives version 1 of the format.
    pub recipe: Recipe,
    /// Pad every proof to the sizes of the largest.
    pub pads_alike: bool,
    /// Write version 1 of the format, which has a proof file for each pattern and is far larger.
    pub is_version_1: bool,
    /// The memory for proving one shard. More gives fewer shards, and so a smaller file. The default is the work's
    /// [`Limits::max_memory_mib`].
    pub shard_memory_mib: Option<u64>,
}

impl Default for ProveOptions {
    fn default() -> Self {
        let recipe = Recipe::new(Calculus::Graph, Multiplex::Full, Padding::default());
        Self { recipe, pads_alike: false, is_version_1: false, shard_memory_mib: None }
    }
}

/// A release proof that has been written.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ProvedRelease {
    /// What a customer's check of it will show.
    pub proved: Proved,
    /// The position of each pattern that has no proof, and the reason.
    pub unproved: Vec<(u32, Unproved)>,
    /// The names of the sizes that some proof needed more of than was asked for.
    pub outgrown: BTreeSet<&'static str>,
    /// How many succinct proofs it has.
    pub shards: usize,
    /// The positions of the patterns that have a proof file of their own, because they do not fit in a shard once padded.
    pub too_large: Vec<u32>,
    /// The length of the file.
    pub bytes: u64,
}

/// Proves the closest relation that holds for each `changed` pattern, which is given as its position in the new manifest
/// and the openings of its old and its new commitment. A pattern that cannot be proved does not stop the rest.
///
/// The example of the module [`release`](crate::release) proves a release.
pub fn prove_release(
    upgrade: &Upgrade,
    changed: &[(u32, [&Opening; 2])],
    options: ProveOptions,
    work: &Work,
    out: &mut dyn Write,
) -> Result<ProvedRelease, ProofError> {
    let mut changed = changed.to_vec();
    changed.sort_by_key(|&(position, _)| position);
    release::check_openings(upgrade, &changed)?;
    if options.is_version_1 || (options.recipe.calculus, options.recipe.multiplex) != shards::METHOD {
        return with_a_file_for_each(upgrade, &changed, options, work, out);
    }
    match shards::Plan::new(&changed, options, work) {
        Some(plan) => plan.write(upgrade, out),
        None => {
            let written = with_a_file_for_each(upgrade, &changed, options, work, out)?;
            Ok(ProvedRelease { too_large: written.proved.relations.keys().copied().collect(), ..written })
        }
    }
}

/// The vector instructions with which succinct proofs are made on this processor, such as `AVX2`. With none, proving
/// takes several times as long.
pub fn vector_unit() -> Option<&'static str> {
    crate::stark::vector_unit()
}

pub(super) fn rule_proof(
    &(position, openings): &Changed,
    recipe: Recipe,
    limits: &Limits,
) -> Result<RuleProof, Unproved> {
    let (relation, proof) = prove_relation(ProofSystem::File, openings, recipe, &Budget::new(*limits))?;
    Ok(RuleProof::new(position, relation, proof))
}

fn with_a_file_for_each(
    upgrade: &Upgrade,
    changed: &[Changed],
    ProveOptions { mut recipe, pads_alike, .. }: ProveOptions,
    work: &Work,
    out: &mut dyn Write,
) -> Result<ProvedRelease, ProofError> {
    if pads_alike {
        let measure = |pattern| Some(rule_proof(pattern, recipe, &work.limits).ok()?.proof.sizes().clone());
        let sizes = work.map(Stage::Measuring, changed, measure);
        recipe.padding =
            sizes.iter().flatten().fold(recipe.padding, |padding, sizes| padding.covering(sizes));
    }
    let outcomes = work.map(Stage::Proving, changed, |pattern| rule_proof(pattern, recipe, &work.limits));
    let (mut written, mut proofs) = (ProvedRelease::default(), Vec::new());
    for (&(position, _), outcome) in changed.iter().zip(outcomes) {
        match outcome {
            Ok(rule) => proofs.push(rule),
            Err(cause) => written.unproved.push((position, cause)),
        }
    }
    written.outgrown =
        proofs.iter().flat_map(|rule| recipe.padding.outgrown_by(rule.proof.sizes())).collect();
    let relations = proofs.iter().map(|rule| (rule.position, rule.relation)).collect();
    written.proved = Proved::new(relations, recipe.calculus == Calculus::Paper && !proofs.is_empty());
    written.bytes =
        release::write(upgrade, &proofs, out, &mut |done, total| work.report(Stage::Writing, done, total))?;
    Ok(written)
}
