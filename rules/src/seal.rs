//! Commits to a rule set, and holds such commitments to a set again.

use std::collections::HashMap;

use crepe_core::release::{self, Fault, SealOptions, Sealed, Secrets};
use crepe_core::{Reading, Work};

use crate::draft::DraftPattern;
use crate::load::Named;
use crate::{JobError, LoadedSet, PatternError, PatternWarning, Place};

/// A sealed release, and what its owner should know before publishing it.
#[derive(Debug)]
#[non_exhaustive]
pub struct SealedSet {
    /// As secret as the rules. [`Secrets::manifest`] gives the public part.
    pub secrets: Secrets,
    /// How many patterns have the commitment that they had before.
    pub kept: usize,
    /// The ids of the patterns that are sealed as text, and why. No change to one of them can be proved.
    pub unread: Vec<(String, PatternError)>,
    /// The likely slips in the patterns that were committed to, by id.
    pub warnings: Vec<(String, PatternWarning)>,
    /// The rules whose public id is their own pattern.
    pub exposed: Vec<Place>,
    /// How many patterns are read by another engine, or with other options, than in the release before.
    pub reread: usize,
}

/// A line that makes no sense may be a rule, which a manifest must not leave out.
fn named(set: &LoadedSet, earlier: Option<&Secrets>) -> Result<Named, JobError> {
    match set.drafts().filter(|draft| draft.is_garbled()).find_map(DraftPattern::problem) {
        Some(garbled) => Err(JobError::Garbled(Box::new(garbled))),
        None => Ok(set.named(earlier.into_iter().flat_map(Secrets::rules))?),
    }
}

/// Commits to each pattern of `set`, and to all else that decides what it catches. A pattern that is as it was in the
/// release `after` which this one comes keeps its commitment, and needs no proof.
///
/// ```
/// use crepe_rules::{LoadOptions, RuleFile, SealOptions, Work, load, seal};
///
/// let read = |text: &str| load(&[RuleFile::new("rules.txt", text)], &LoadOptions::default());
/// let (options, work) = (SealOptions::default(), Work::default());
/// let old = seal(&read("kettle")?, None, &options, &work)?;
/// let new = seal(&read("kettle\nteapot")?, Some(&old.secrets), &options, &work)?;
/// assert_eq!(new.kept, 1);
/// assert!(!new.secrets.manifest().to_json().contains("teapot"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn seal(
    set: &LoadedSet,
    after: Option<&Secrets>,
    options: &SealOptions,
    work: &Work,
) -> Result<SealedSet, JobError> {
    let Named { patterns, outline } = named(set, after)?;
    if set.is_empty() {
        return Err(JobError::NoRules);
    }
    let Sealed { secrets, kept, unread, advice, .. } =
        release::seal_set(patterns, outline, after, options, work)?;

    let sealed: Vec<_> = secrets.rules().zip(set.drafts()).collect();
    let unread = unread.iter().filter_map(|(position, fault)| {
        Some((sealed[*position].0.id.clone(), sealed[*position].1.unread(fault)?))
    });
    let advice = advice.into_iter().filter(|(position, _)| !sealed[*position].1.part.extra);
    let warnings =
        advice.map(|(position, slip)| (sealed[position].0.id.clone(), sealed[position].1.warning(slip)));
    let is_exposed =
        |rule: &release::Rule| secrets.rule(&rule.id).is_some() && Reading::split(&rule.pattern).1 == rule.id;
    let exposed =
        sealed.iter().filter(|(rule, _)| is_exposed(rule)).map(|(_, draft)| draft.written.place.clone());
    let readings: HashMap<&str, _> =
        after.into_iter().flat_map(Secrets::rules).map(|rule| (&*rule.id, rule.reading())).collect();
    let reread = secrets
        .rules()
        .filter(|rule| readings.get(&*rule.id).is_some_and(|old| *old != rule.reading()))
        .count();
    let (unread, warnings, exposed) = (unread.collect(), warnings.collect(), exposed.collect());
    Ok(SealedSet { secrets, kept, unread, warnings, exposed, reread })
}

/// Every way in which the manifest of `secrets` does not stand for exactly `set`, with the id of the rule. Load the
/// set with the options that it was sealed with.
///
/// ```
/// use crepe_rules::{Fault, LoadOptions, RuleFile, SealOptions, Work, audit, load, seal};
///
/// let read = |text: &str| load(&[RuleFile::new("rules.yaml", text)], &LoadOptions::default());
/// let sealed = seal(&read("- {id: pot, pattern: kettle}")?, None, &SealOptions::default(), &Work::default())?;
/// let shipped = read("- {id: pot, pattern: kettle, enabled: false}")?;
/// assert_eq!(audit(&shipped, &sealed.secrets, &Work::default())?, [("pot".to_owned(), Fault::OtherConditions)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn audit(set: &LoadedSet, secrets: &Secrets, work: &Work) -> Result<Vec<(String, Fault)>, JobError> {
    let Named { patterns, outline } = named(set, Some(secrets))?;
    if outline.is_some() != secrets.outline().is_some() {
        return Err(JobError::OtherVersion);
    }
    Ok(secrets.audit_set(&patterns, outline.as_ref(), work))
}
