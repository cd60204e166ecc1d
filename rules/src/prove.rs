//! Proves how each pattern of a release relates to its earlier version, into a file that anyone can check.

use std::collections::{BTreeSet, HashMap};
use std::io::Write;

pub use crepe_core::ProveOptions;
use crepe_core::release::{Proved, ReleaseError, Secrets, Upgrade};
use crepe_core::{Opening, ProvedRelease, Unproved, Work, prove_release};

use crate::{JobError, Report};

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
    /// How many succinct proofs the file has.
    pub shards: usize,
    /// The real ids of the patterns that have a proof file of their own, because they do not fit in a shard.
    pub too_large: Vec<String>,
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
    let (changed, upgrade) =
        (changed_patterns(releases)?, Upgrade::new(releases[0].manifest(), releases[1].manifest())?);
    let opened: Vec<_> =
        changed.iter().filter_map(|pattern| Some((pattern.position, pattern.openings?))).collect();
    let ProvedRelease { proved, mut unproved, outgrown, shards, too_large, bytes, .. } =
        prove_release(&upgrade, &opened, options, work, out)?;

    let unread = changed.iter().filter(|pattern| pattern.openings.is_none());
    unproved.extend(unread.map(|pattern| (pattern.position, Unproved::Unread)));
    unproved.sort_by_key(|&(position, _)| position);
    let ids: HashMap<u32, &str> = changed.iter().map(|pattern| (pattern.position, pattern.id)).collect();
    let id = |position| ids[&position].to_owned();
    Ok(Written {
        report: owners_report(releases, &proved)?,
        unproved: unproved.into_iter().map(|(position, cause)| (id(position), cause)).collect(),
        outgrown,
        shards,
        too_large: too_large.into_iter().map(id).collect(),
        bytes,
    })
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
