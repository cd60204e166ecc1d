//! Commits to a release's rules, and holds such commitments to the rules again.

use super::secrets::{Seal, Secret};
use super::{Label, ReleaseError, Rule, Secrets};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::pattern::{self, ReadError, Regex};
use crate::statement::{Digest, Opening, Shape, ShapeError};

/// A row of an opening, in memory and as growing text.
const MEMORY_PER_ROW: u64 = 64;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SealOptions {
    /// Its `previous` is filled in.
    pub label: Label,
    /// Commit again to rules that have not changed, so that the manifest does not show which have.
    pub is_fresh: bool,
    /// Later releases inherit this, with its key.
    pub hides_ids: bool,
    pub at_least: Option<Shape>,
    /// Give every new commitment the shape that the largest rule needs.
    pub pads_alike: bool,
}

/// What is wrong with one rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    #[error("its text is incomplete")]
    Incomplete,
    #[error("it is in the rule files, and was not sealed")]
    NotSealed,
    #[error("it was sealed, and is not in the rule files")]
    NotInFiles,
    #[error("it was sealed with another text, or read in another way")]
    OtherText,
    #[error("its negation or its chain is not the one that was sealed")]
    OtherNegation,
    #[error("its commitment stands for another pattern")]
    OtherTerm,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Sealed {
    pub secrets: Secrets,
    /// How many rules have the commitment that they had before.
    pub kept: usize,
    /// The rules that are newly sealed by their text alone, by position. No change to one can be proved.
    pub unread: Vec<(usize, Fault)>,
}

fn read(rule: &Rule, limits: &Limits) -> Result<Regex, Fault> {
    if rule.is_incomplete {
        return Err(Fault::Incomplete);
    }
    Ok(pattern::read(&rule.pattern, rule.options, limits)?.regex)
}

/// A rule with the id and the text that it had in the release `after` which this one comes keeps its commitment.
pub fn seal(
    rules: Vec<Rule>,
    after: Option<&Secrets>,
    options: &SealOptions,
    limits: &Limits,
) -> Result<Sealed, ReleaseError> {
    let id_key = match after.map(Secrets::id_key) {
        Some(None) if options.hides_ids => return Err(ReleaseError::OtherIds),
        Some(key) => key,
        None => options.hides_ids.then(|| Digest(rand::random())),
    };
    let earlier = after.filter(|_| !options.is_fresh).map(Secrets::by_own_id).unwrap_or_default();
    let kept_seal =
        |rule: &Rule| Some(&earlier.get(&*rule.id).filter(|old| old.rule.has_pattern_of(rule))?.seal);

    let mut at_least = options.at_least;
    if options.pads_alike {
        let shapes = rules.iter().filter_map(|rule| match kept_seal(rule) {
            Some(Seal::Opening(opening)) => Some(opening.encoding.shape),
            Some(Seal::Salt(_)) => None,
            None => read(rule, limits).ok().map(|regex| Shape::fitting(&regex)),
        });
        at_least = shapes.chain(at_least).reduce(Shape::at_least);
    }
    if let Some(Err(ShapeError::Limit(exceeded))) =
        options.at_least.map(|shape| Shape::SMALLEST.at_least(shape).validate(limits))
    {
        return Err(exceeded.into());
    }
    let commit = |rule: &Rule| match Opening::commit_within(&read(rule, limits)?, at_least, limits) {
        Ok(opening) => Ok(Seal::Opening(opening)),
        Err(ShapeError::Limit(exceeded)) => Err(Fault::Limit(exceeded)),
        Err(ShapeError::Malformed) => unreachable!("a shape is rounded up to a well-formed one"),
    };

    let (mut secrets, mut kept, mut unread) = (Vec::with_capacity(rules.len()), 0, Vec::new());
    let mut rows = 0;
    for (position, rule) in rules.into_iter().enumerate() {
        let seal = match kept_seal(&rule).inspect(|_| kept += 1) {
            Some(seal) => seal.clone(),
            None => commit(&rule).unwrap_or_else(|fault| {
                unread.push((position, fault));
                Seal::Salt(Digest(rand::random()))
            }),
        };
        let secret = Secret { rule, seal };
        rows += secret.opening().map_or(0, |opening| opening.encoding.shape.rows() as u64);
        limits.admit(Limit::MemoryMib, (rows * MEMORY_PER_ROW).div_ceil(1 << 20))?;
        secrets.push(secret);
    }
    let label = Label { previous: after.map(|after| after.manifest().digest()), ..options.label.clone() };
    Ok(Sealed { secrets: Secrets::new(label, id_key, secrets)?, kept, unread })
}

impl Secrets {
    /// Every way in which the manifest does not stand for exactly these rules, with the rule's id.
    pub fn audit(&self, rules: &[Rule], limits: &Limits) -> Vec<(String, Fault)> {
        let mut sealed = self.by_own_id();
        let mut check = |rule: &Rule| {
            let secret = sealed.remove(&*rule.id).ok_or(Fault::NotSealed)?;
            if !secret.rule.has_pattern_of(rule) {
                return Err(Fault::OtherText);
            }
            if (secret.rule.negated, &secret.rule.link_of) != (rule.negated, &rule.link_of) {
                return Err(Fault::OtherNegation);
            }
            // The text beside an opening is only its owner's note. What is proved is the opening.
            match secret.opening() {
                Some(opening) if !opening.matches(&read(rule, limits)?) => Err(Fault::OtherTerm),
                _ => Ok(()),
            }
        };
        let mut faults: Vec<_> =
            rules.iter().filter_map(|rule| Some((rule.id.clone(), check(rule).err()?))).collect();
        let extra = self.rules().filter(|rule| sealed.contains_key(&*rule.id));
        faults.extend(extra.map(|rule| (rule.id.clone(), Fault::NotInFiles)));
        faults
    }
}
