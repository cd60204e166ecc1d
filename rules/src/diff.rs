//! Compares two versions of a rule set that are both at hand.

use std::collections::{BTreeMap, HashMap};

use crepe_core::advice::{self, Source};
use crepe_core::release::{self, Change, Effect, Relation, Relations, RuleChange, Secrets, Upgrade};
use crepe_core::statement::Encoding;
use crepe_core::{Budget, Claim, Limits, Stage, Which, Work, compare};

use crate::draft::DraftPattern;
use crate::load::Named;
use crate::{Cause, JobError, LoadedSet, PatternError, PatternWarning, Place, Report};

/// How a rule set has changed. Its examples say much about the patterns, so it is as private as they are.
#[non_exhaustive]
pub struct Diff {
    /// The rows that a customer would get from a release of the same change.
    pub report: Report,
    /// What only the owner can know of each of those rows, in the same order.
    pub details: Vec<Detail>,
    /// The names of the set's own directives and settings that have changed, notes included.
    pub settings: Vec<String>,
}

/// What the two texts show of one row.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Detail {
    /// A text that only the new pattern accepts.
    pub gained: Option<String>,
    /// A text that only the old pattern accepts.
    pub lost: Option<String>,
    /// Why the pattern could not be compared.
    pub error: Option<PatternError>,
    /// Why an added pattern cannot be read. That does not keep it from being a gain.
    pub unread: Option<PatternError>,
    /// Likely slips in the new pattern, and engines under which its change is another.
    pub warnings: Vec<PatternWarning>,
    /// The names of the rule's other parts whose text has changed, notes included.
    pub other_parts: Vec<String>,
    /// Where the rule stands, in the last version that has it.
    pub place: Option<Place>,
}

impl Detail {
    /// The row's change as its owner knows it: where a customer sees `unproved`, it is `different` or `error`.
    pub fn change_name(&self, row: &RuleChange) -> &'static str {
        match row.change {
            _ if self.error.is_some() => "error",
            Change::Unproved => "different",
            change => change.name(),
        }
    }
}

/// Says what became of each rule, with no cryptography.
///
/// ```
/// use crepe_rules::{LoadOptions, Requirement, RuleFile, Standard, Work, diff, load};
///
/// let read = |text: &str| load(&[RuleFile::new("rules.yaml", text)], &LoadOptions::default());
/// let old = read("- {id: pot, pattern: kettle}")?;
/// let new = read("- {id: pot, pattern: kettle|urn, enabled: false}")?;
/// let mut found = diff(&old, &new, &Work::default())?;
/// assert_eq!(found.details[0].gained.as_deref(), Some("urn"));
/// assert!(found.report.rows[0].conditions);
/// assert!(!found.report.hold_to(Standard::new(Requirement::Wider)).holds);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff(old: &LoadedSet, new: &LoadedSet, work: &Work) -> Result<Diff, JobError> {
    let before = sketch(old, None, work)?;
    let after = sketch(new, Some(&before), work)?;
    let upgrade = Upgrade::new(before.manifest(), after.manifest())?;
    let [olds, news] = [(old, &before), (new, &after)].map(|(set, sealed)| {
        sealed.rules().map(|rule| &*rule.id).zip(set.drafts()).collect::<HashMap<_, _>>()
    });

    let changed: Vec<_> = upgrade.changed_pairs().collect();
    let compare = |(_, [old, new]): &(u32, [&str; 2])| compare_patterns([olds[old], news[new]], &work.limits);
    let (mut relations, mut compared) = (Relations::new(), HashMap::new());
    for ((position, [_, id]), outcome) in changed.iter().zip(work.map(Stage::Comparing, &changed, compare)) {
        let (relation, detail) =
            outcome.unwrap_or_else(|error| (None, Detail { error: Some(error), ..Detail::default() }));
        relations.extend(relation.map(|relation| (*position, relation)));
        compared.insert(*id, detail);
    }

    let mut report = Report::of_step(&upgrade, after.manifest(), &relations);
    let places: HashMap<&str, &Place> = old
        .draft
        .rules
        .iter()
        .chain(&new.draft.rules)
        .filter_map(|rule| Some((rule.id.as_deref()?, &rule.place)))
        .collect();
    let detail = |row: &RuleChange| {
        let (old, new) = (olds.get(row.was.as_deref().unwrap_or(&row.id)), news.get(&*row.id));
        let mut detail = compared.get(&*row.id).cloned().unwrap_or_default();
        let Some(last) = new.or(old).filter(|_| !row.is_of_set()) else {
            return Detail {
                place: places.get(&*row.id).filter(|_| !row.is_of_set()).copied().cloned(),
                ..Detail::default()
            };
        };
        detail.place = Some(last.written.place.clone());
        if let Some(garbled) = [new, old].into_iter().flatten().find(|pattern| pattern.is_garbled()) {
            detail.error = garbled.problem();
        }
        match (old, new) {
            (Some(old), Some(new)) => {
                detail.other_parts = changed_parts(&old.written.others, &new.written.others);
                if row.change == Change::Unproved && !compared.contains_key(&*row.id) {
                    detail.error.get_or_insert_with(|| new.error(Cause::OtherTexts));
                }
            }
            (None, Some(added)) if detail.error.is_none() => match added.read(&Budget::new(work.limits)) {
                Ok(parsed) => {
                    detail.warnings =
                        slips(added, &Source::new(&added.sealed.pattern, added.sealed.options, &parsed))
                }
                Err(error) => detail.unread = Some(error),
            },
            _ => {}
        }
        detail
    };
    let details = work.map(Stage::Comparing, &report.rows, detail);
    // A line that makes no sense may be any rule, even if it is the same line as before.
    for (row, _) in report.rows.iter_mut().zip(&details).filter(|(_, detail)| detail.error.is_some()) {
        (row.change, row.catches) = (Change::Unproved, Some(Effect::Unknown));
    }
    Ok(Diff { report, details, settings: changed_parts(&old.draft.others, &new.draft.others) })
}

fn sketch(set: &LoadedSet, after: Option<&Secrets>, work: &Work) -> Result<Secrets, JobError> {
    let Named { patterns, outline } = set.named(after.into_iter().flat_map(Secrets::rules))?;
    Ok(release::sketch(patterns, outline.ok_or(JobError::OtherVersion)?, after, work)?)
}

/// A pattern that Crêpe has put together from a list has no slips of the owner's to point at.
fn slips(pattern: &DraftPattern, source: &Source) -> Vec<PatternWarning> {
    let slips =
        advice::about_side(Claim::Equal, Which::Right, source).into_iter().filter(|_| !pattern.part.extra);
    slips.map(|slip| pattern.warning(slip)).collect()
}

fn compare_patterns(
    [old, new]: [&DraftPattern; 2],
    limits: &Limits,
) -> Result<(Option<Relation>, Detail), PatternError> {
    let budget = Budget::new(*limits);
    let (new_read, old_read) = (new.read(&budget)?, old.read(&budget)?);
    let [before, after] = [&old_read, &new_read].map(|parsed| Encoding::new(&parsed.regex, None));
    let difference =
        compare(&before, &after, &budget).map_err(|stopped| new.error(Cause::Stopped(stopped)))?;
    let relation = difference.relation();

    let sides = [(old, &old_read), (new, &new_read)].map(|(pattern, parsed)| {
        (pattern, Source::new(&pattern.sealed.pattern, pattern.sealed.options, parsed))
    });
    let mut warnings = slips(new, &sides[1].1);
    if let Some((claim, [left, right])) = relation.map(|relation| relation.claim(sides)) {
        for advice in advice::about_engines(claim, [&left.1, &right.1], limits) {
            let blamed = advice.side.map_or(new, |side| if side == Which::Left { left.0 } else { right.0 });
            warnings.push(blamed.warning(advice));
        }
    }
    let [gained, lost] = [difference.gained, difference.lost].map(|found| found.map(|found| found.witness));
    Ok((relation, Detail { gained, lost, warnings, ..Detail::default() }))
}

/// The names of the parts that differ, or that only one side has.
fn changed_parts(old: &BTreeMap<String, String>, new: &BTreeMap<String, String>) -> Vec<String> {
    let changed = new.iter().filter(|(name, text)| old.get(*name) != Some(text)).map(|(name, _)| name);
    changed.chain(old.keys().filter(|name| !new.contains_key(*name))).cloned().collect()
}
