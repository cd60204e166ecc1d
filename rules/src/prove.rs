//! Proves how each pattern of a release relates to its earlier version, into a file that anyone can check.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;

use crepe_core::release::{self, Proved, Relation, ReleaseError, RuleProof, Secrets, Upgrade};
use crepe_core::{
    Budget, Calculus, Limits, Multiplex, Opening, Padding, PreparedProof, ProofSystem, Recipe, Stage,
    Unproved, Work, prove_relation,
};

use crate::{JobError, Report};

/// How the owner wants a release proved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProveOptions {
    /// The calculus and the least sizes of each pattern's proof.
    pub recipe: Recipe,
    /// Pad every proof to the sizes of the largest.
    pub pads_alike: bool,
}

impl Default for ProveOptions {
    fn default() -> Self {
        Self { recipe: Recipe::new(Calculus::Graph, Multiplex::Full, Padding::default()), pads_alike: false }
    }
}

/// A release proof that has been written.
#[derive(Debug)]
#[non_exhaustive]
pub struct Written {
    /// What a customer will see, but under the rules' real ids.
    pub report: Report,
    /// Why each changed pattern that has no proof has none, by its real id.
    pub unproved: Vec<(String, Unproved)>,
    /// The names of the sizes that some proof needed more of than was asked for.
    pub outgrown: BTreeSet<&'static str>,
    /// The length of the file.
    pub bytes: u64,
}

/// A pattern that needs a proof.
#[derive(Debug)]
#[non_exhaustive]
pub struct ChangedPattern<'a> {
    /// Its position in the new manifest.
    pub position: u32,
    /// Its real id in the new release.
    pub id: &'a str,
    /// Of its old and its new commitment. There are none if either version was sealed as text.
    pub openings: Option<[&'a Opening; 2]>,
}

/// The patterns that have changed from the first release to the second.
pub fn changed_patterns([old, new]: [&Secrets; 2]) -> Result<Vec<ChangedPattern<'_>>, ReleaseError> {
    let upgrade = Upgrade::new(old.manifest(), new.manifest())?;
    let changed = upgrade.changed_pairs().filter_map(|(position, [old_id, new_id])| {
        let ((_, before), (rule, after)) = (old.rule(old_id)?, new.rule(new_id)?);
        Some(ChangedPattern { position, id: &rule.id, openings: before.zip(after).map(Into::into) })
    });
    Ok(changed.collect())
}

/// Proves the closest relation that holds for each changed pattern. One that cannot be proved does not stop the rest.
///
/// ```
/// use crepe_rules::{Change, LoadOptions, ProveOptions, RuleFile, SealOptions, Work, load, prove, seal};
///
/// let read = |text: &str| load(&[RuleFile::new("rules.yaml", text)], &LoadOptions::default());
/// let (options, work) = (SealOptions::default(), Work::default());
/// let old = seal(&read("- {id: pot, pattern: kettle}")?, None, &options, &work)?.secrets;
/// let new = seal(&read("- {id: pot, pattern: kettle|urn}")?, Some(&old), &options, &work)?.secrets;
///
/// let mut file = Vec::new();
/// let written = prove([&old, &new], ProveOptions::default(), &work, &mut file)?;
/// assert_eq!(written.report.rows[0].change, Change::Wider);
/// assert_eq!(written.bytes, file.len() as u64);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn prove(
    releases: [&Secrets; 2],
    options: ProveOptions,
    work: &Work,
    out: &mut dyn Write,
) -> Result<Written, JobError> {
    let (changed, mut recipe) = (changed_patterns(releases)?, options.recipe);
    if options.pads_alike {
        let measure = |pattern| Some(prove_pattern(pattern, recipe, &work.limits).ok()?.1.sizes().clone());
        let sizes = work.map(Stage::Measuring, &changed, measure);
        recipe.padding =
            sizes.iter().flatten().fold(recipe.padding, |padding, sizes| padding.covering(sizes));
    }
    let outcomes = work.map(Stage::Proving, &changed, |pattern| prove_pattern(pattern, recipe, &work.limits));
    let (mut proofs, mut unproved) = (Vec::new(), Vec::new());
    for (pattern, outcome) in changed.iter().zip(outcomes) {
        match outcome {
            Ok((relation, proof)) => proofs.push(RuleProof::new(pattern.position, relation, proof)),
            Err(cause) => unproved.push((pattern.id.to_owned(), cause)),
        }
    }
    let outgrown = proofs.iter().flat_map(|rule| recipe.padding.outgrown_by(rule.proof.sizes())).collect();

    let upgrade = Upgrade::new(releases[0].manifest(), releases[1].manifest())?;
    let bytes =
        release::write(&upgrade, &proofs, out, &mut |done, total| work.report(Stage::Writing, done, total))?;
    let relations = proofs.iter().map(|rule| (rule.position, rule.relation)).collect();
    let proved = Proved::new(relations, recipe.calculus == Calculus::Paper && !proofs.is_empty());
    Ok(Written { report: owners_report(releases, &proved)?, unproved, outgrown, bytes })
}

fn prove_pattern(
    pattern: &ChangedPattern,
    recipe: Recipe,
    limits: &Limits,
) -> Result<(Relation, PreparedProof), Unproved> {
    prove_relation(
        ProofSystem::File,
        pattern.openings.ok_or(Unproved::Unread)?,
        recipe,
        &Budget::new(*limits),
    )
}

/// What a customer will see once this much is `proved`, but under the rules' real ids.
pub fn owners_report([old, new]: [&Secrets; 2], proved: &Proved) -> Result<Report, ReleaseError> {
    let mut report =
        Report::of_step(&Upgrade::new(old.manifest(), new.manifest())?, new.manifest(), &proved.relations);
    report.uses_paper = proved.uses_paper;
    let real_ids = [old, new].into_iter().flat_map(|release| {
        let wholes = release.outline().into_iter().flat_map(|outline| &outline.rules).map(|rule| &rule.id);
        release.rules().map(|rule| &rule.id).chain(wholes)
    });
    let real_ids: HashMap<String, &String> = real_ids.map(|id| (new.public_id(id), id)).collect();
    for id in report.rows.iter_mut().flat_map(|row| [Some(&mut row.id), row.was.as_mut()]).flatten() {
        real_ids.get(id).into_iter().for_each(|real| id.clone_from(real));
    }
    Ok(report)
}
