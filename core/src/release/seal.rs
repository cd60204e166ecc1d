//! Commits to a release's rules.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use super::secrets::{EarlierSecret, Seal, Secret};
use super::{Change, Fault, Label, Outline, ReleaseError, Rule, Secrets, renames, rivals};
use crate::advice::{self, Advice, Source};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::statement::{Claim, Digest, Opening, Shape, ShapeError, Which};
use crate::work::{Stage, Work};

/// A row of an opening, in memory and as growing text.
const MEMORY_PER_ROW: u64 = 64;

/// The owner's choices for one release.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SealOptions {
    /// Its `previous` is filled in.
    pub label: Label,
    /// Where the artifact that the label names was found. An audit looks there first. Version 1 does not keep it.
    pub artifact_path: Option<String>,
    /// Commit again to rules that have not changed, so that the manifest does not show which have.
    pub is_fresh: bool,
    /// Later releases inherit this, with its key.
    pub hides_ids: bool,
    /// The least shape that each new commitment is padded to.
    pub at_least: Option<Shape>,
    /// Give every new commitment the shape that the largest rule needs.
    pub pads_alike: bool,
}

/// A release that has been sealed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sealed {
    /// What the owner must keep. It also gives the public manifest.
    pub secrets: Secrets,
    /// How many rules have the commitment that they had before.
    pub kept: usize,
    /// The rules that are sealed by their text alone, by position. No change to one can be proved. A rule that was
    /// already sealed so is listed again only if a higher limit could cure it.
    pub unread: Vec<(usize, Fault)>,
    /// The likely slips in the patterns that were committed to, by position.
    pub advice: Vec<(usize, Advice)>,
}

/// Commits to a release's patterns. A pattern with the id and the text that it had in the release `after` which this
/// one comes keeps its commitment.
///
/// With an `outline`, the manifest has version 2, and each pattern must have its part in one of the whole rules.
/// Without one it has version 1, which holds only patterns.
pub fn seal_set(
    patterns: Vec<Rule>,
    outline: Option<Outline>,
    after: Option<&Secrets>,
    options: &SealOptions,
    work: &Work,
) -> Result<Sealed, ReleaseError> {
    seal_with(patterns, outline, after, options, work, true)
}

/// Seals every pattern by its text alone. Nothing can be proved of the result, but two versions that are both at hand
/// can then be judged exactly as their releases would be.
pub fn sketch(
    patterns: Vec<Rule>,
    outline: Outline,
    after: Option<&Secrets>,
    work: &Work,
) -> Result<Secrets, ReleaseError> {
    Ok(seal_with(patterns, Some(outline), after, &SealOptions::default(), work, false)?.secrets)
}

fn seal_with(
    mut patterns: Vec<Rule>,
    mut outline: Option<Outline>,
    after: Option<&Secrets>,
    options: &SealOptions,
    work: &Work,
    reads_patterns: bool,
) -> Result<Sealed, ReleaseError> {
    let id_key = match after.map(Secrets::id_key) {
        Some(None) if options.hides_ids => return Err(ReleaseError::OtherIds),
        Some(key) => key,
        None => options.hides_ids.then(|| Digest(rand::random())),
    };
    let mut old_ids = HashMap::new();
    match &mut outline {
        Some(outline) => {
            outline.key =
                after.and_then(Secrets::outline).map_or_else(|| Digest(rand::random()), |old| old.key);
            old_ids.extend(after.into_iter().flat_map(|after| renames::trace(outline, &patterns, after)));
        }
        None => patterns.iter_mut().for_each(Rule::keep_version_1),
    }
    let mut sealer = Sealer {
        limits: &work.limits,
        is_fresh: options.is_fresh,
        at_least: options.at_least,
        reads_patterns,
        rows: AtomicU64::new(0),
    };
    let jobs: Vec<_> = patterns.iter().zip(predecessors(&patterns, after, &old_ids)).collect();
    if options.pads_alike {
        let shapes = work.map(Stage::Measuring, &jobs, |&(rule, old)| sealer.shape(rule, old));
        let shapes = shapes.into_iter().collect::<Result<Vec<_>, _>>()?;
        sealer.at_least = shapes.into_iter().flatten().chain(options.at_least).reduce(Shape::at_least);
    }
    if let Some(Err(ShapeError::Limit(exceeded))) =
        options.at_least.map(|shape| Shape::SMALLEST.at_least(shape).validate(&work.limits))
    {
        return Err(exceeded.into());
    }
    let stage = if reads_patterns { Stage::Sealing } else { Stage::Comparing };
    let outcomes = work.map(stage, &jobs, |&(rule, old)| sealer.seal(rule, old));

    let (mut secrets, mut kept, mut unread, mut advice) = (Vec::new(), 0, Vec::new(), Vec::new());
    for (position, (rule, outcome)) in patterns.into_iter().zip(outcomes).enumerate() {
        let (Commitment { seal, is_kept, fault, slips }, earlier) = outcome?;
        kept += usize::from(is_kept);
        unread.extend(fault.map(|fault| (position, fault)));
        advice.extend(slips.into_iter().map(|slip| (position, slip)));
        secrets.push(Secret { rule, seal, earlier });
    }
    let label = Label { previous: after.map(|after| after.manifest().digest()), ..options.label.clone() };
    let artifact_path = options.artifact_path.clone().filter(|_| outline.is_some());
    Ok(Sealed {
        secrets: Secrets::new(label, artifact_path, id_key, outline, secrets)?,
        kept,
        unread,
        advice,
    })
}

/// Each pattern's version in the release before: the one with its id, or with its part in a rule that was renamed.
fn predecessors<'a>(
    patterns: &[Rule],
    after: Option<&'a Secrets>,
    old_ids: &HashMap<String, String>,
) -> Vec<Option<&'a Secret>> {
    let by_id = after.map(Secrets::by_own_id).unwrap_or_default();
    let with_part = |old: &&'a Secret| old.rule.part.as_ref().map(|part| ((&*part.rule, &*part.name), *old));
    let by_part: HashMap<_, _> =
        by_id.values().filter(|_| !old_ids.is_empty()).filter_map(with_part).collect();
    let renamed = |rule: &Rule| {
        let part = rule.part.as_ref()?;
        by_part.get(&(&**old_ids.get(&part.rule)?, &*part.name)).copied()
    };
    patterns.iter().map(|rule| by_id.get(&*rule.id).copied().or_else(|| renamed(rule))).collect()
}

struct Sealer<'a> {
    limits: &'a Limits,
    is_fresh: bool,
    at_least: Option<Shape>,
    reads_patterns: bool,
    /// The rows of all openings so far.
    rows: AtomicU64,
}

struct Commitment {
    seal: Seal,
    is_kept: bool,
    fault: Option<Fault>,
    slips: Vec<Advice>,
}

/// What is sealed must not depend on the machine's speed. So a pattern that takes too long to read ends the work, where
/// one that is past another limit is sealed as text.
fn unless_out_of_time(fault: &Fault) -> Result<(), LimitExceeded> {
    let Fault::Unreadable(error) = fault else { return Ok(()) };
    error.limit().filter(|exceeded| exceeded.limit == Limit::Seconds).map_or(Ok(()), Err)
}

impl Sealer<'_> {
    fn kept<'s>(&self, rule: &Rule, old: Option<&'s Secret>) -> Option<&'s Seal> {
        old.filter(|old| !self.is_fresh && old.rule.has_pattern_of(rule)).map(|old| &old.seal)
    }

    fn shape(&self, rule: &Rule, old: Option<&Secret>) -> Result<Option<Shape>, LimitExceeded> {
        match self.kept(rule, old) {
            Some(Seal::Opening(opening)) => Ok(Some(opening.encoding.shape)),
            _ => match rule.read(self.limits) {
                Ok(parsed) => Ok(Some(Shape::fitting(&parsed.regex))),
                Err(fault) => unless_out_of_time(&fault).map(|()| None),
            },
        }
    }

    fn seal(
        &self,
        rule: &Rule,
        old: Option<&Secret>,
    ) -> Result<(Commitment, Option<Box<EarlierSecret>>), LimitExceeded> {
        let hold = |rows: u64| {
            let rows = self.rows.fetch_add(rows, Ordering::Relaxed) + rows;
            self.limits.admit(Limit::MemoryMib, (rows * MEMORY_PER_ROW).div_ceil(1 << 20))
        };
        hold(0)?;
        let commitment = self.commitment(rule, self.kept(rule, old));
        commitment.fault.iter().try_for_each(unless_out_of_time)?;
        hold(commitment.seal.opening().map_or(0, |opening| opening.encoding.shape.rows() as u64))?;
        let earlier = old.and_then(|old| self.earlier(rule, old, commitment.is_kept));
        Ok((commitment, earlier))
    }

    /// A pattern that was sealed as text is read again, since a limit may have been raised, or a reader improved.
    fn commitment(&self, rule: &Rule, kept: Option<&Seal>) -> Commitment {
        let unopened = |fault| Commitment {
            seal: kept.cloned().unwrap_or_else(|| Seal::Salt(Digest(rand::random()))),
            is_kept: kept.is_some(),
            fault,
            slips: Vec::new(),
        };
        if !self.reads_patterns || kept.is_some_and(|seal| seal.opening().is_some()) {
            return unopened(None);
        }
        self.commit(rule)
            .unwrap_or_else(|fault| unopened((kept.is_none() || fault.is_limit()).then_some(fault)))
    }

    fn commit(&self, rule: &Rule) -> Result<Commitment, Fault> {
        let parsed = rule.read(self.limits)?;
        let opening = match Opening::commit_within(&parsed.regex, self.at_least, self.limits) {
            Ok(opening) => opening,
            Err(ShapeError::Limit(exceeded)) => return Err(Fault::Limit(exceeded)),
            Err(ShapeError::Malformed) => unreachable!("a shape is rounded up to a well-formed one"),
        };
        let slips = advice::about_side(
            Claim::Equal,
            Which::Right,
            &Source::new(&rule.pattern, rule.options, &parsed),
        );
        Ok(Commitment { seal: Seal::Opening(opening), is_kept: false, fault: None, slips })
    }

    /// What version 2 records of the pattern's earlier version, where a proof cannot say it all.
    fn earlier(&self, rule: &Rule, old: &Secret, is_kept: bool) -> Option<Box<EarlierSecret>> {
        let is_disputed =
            rule.part.as_ref()?.disputed || old.rule.part.as_ref().is_some_and(|part| part.disputed);
        let record =
            |change| Some(Box::new(EarlierSecret { rule: old.rule.clone(), seal: old.seal.clone(), change }));
        let has_same_rivals = old.rule.rivals == rule.rivals || old.rule.part.is_none();
        if !rule.has_text_of(&old.rule) || !has_same_rivals {
            let relation = is_disputed.then(|| rivals::agreed_relation([&old.rule, rule], self.limits))?;
            record(relation.ok()??.into())
        } else if is_kept {
            old.earlier.clone()
        } else if self.is_fresh {
            None
        } else {
            record(Change::Unchanged)
        }
    }
}
