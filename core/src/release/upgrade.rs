//! Two manifests side by side. All that is said of a rule starts from here, and never from a proof.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Change, Entry, Manifest, Outline, Relation, ReleaseError, RuleChange, WholeRule, judge};
use crate::statement::{Claim, Digest, Encoding, Side, Statement};
use crate::tables::Problem;

/// What has been proved, by each pattern's position in the new manifest.
pub type Relations = BTreeMap<u32, Relation>;

/// How much of the rules two manifests allow to be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// Their patterns and their conditions.
    Whole,
    /// Not their conditions, since the new release was not sealed after the old one.
    OtherKeys,
    /// Only their regexes, since the old manifest has version 1.
    Version1,
    /// A manifest of version 1 follows one of version 2. That could hide any change, so it meets no requirement.
    Downgrade,
}

/// Two manifests, with each pattern of the new one paired with its version in the old.
pub struct Upgrade<'a> {
    pub(super) old: &'a Manifest,
    pub(super) new: &'a Manifest,
    /// For each pattern of the new manifest, the position of its earlier version in the old one.
    pub(super) partners: Vec<Option<usize>>,
    /// The removed rule that an added one says it was, by the added rule's id.
    pub(super) renames: HashMap<&'a str, &'a WholeRule>,
}

pub(super) fn is_unchanged(old: &Entry, new: &Entry) -> bool {
    (old.sha256, old.reading) == (new.sha256, new.reading)
}

/// Whether the new entry says that it is the old one's text, committed to again. An audit checks that.
pub(super) fn is_resealed(old: &Entry, new: &Entry) -> bool {
    let texts = |entry: &Entry| (entry.reading.bytes, entry.reading.search, entry.reading.unicode);
    new.earlier_as(old).is_some_and(|earlier| earlier.change == Change::Unchanged) && texts(old) == texts(new)
}

fn renames<'a>([old, new]: [&'a Outline; 2]) -> HashMap<&'a str, &'a WholeRule> {
    let only_in = |own: &'a Outline, other: &'a Outline| {
        let others: HashSet<&str> = other.rules.iter().map(|rule| &*rule.id).collect();
        own.rules.iter().filter(move |rule| !others.contains(&*rule.id))
    };
    let mut removed: HashMap<&str, _> = only_in(old, new).map(|rule| (rule.first_id(), rule)).collect();
    only_in(new, old).filter_map(|rule| Some((&*rule.id, removed.remove(rule.first_id())?))).collect()
}

impl<'a> Upgrade<'a> {
    /// Pairs the patterns by their ids, and by the renames that the new manifest records.
    pub fn new(old: &'a Manifest, new: &'a Manifest) -> Result<Self, ReleaseError> {
        if old.hidden_ids() != new.hidden_ids() {
            return Err(ReleaseError::OtherIds);
        }
        let renames = old.outline().zip(new.outline()).map(|both| renames(both.into())).unwrap_or_default();
        let mut unpaired: HashMap<&str, usize> =
            old.rules().iter().map(|entry| &*entry.id).zip(0..).collect();
        let mut partners: Vec<_> = new.rules().iter().map(|entry| unpaired.remove(&*entry.id)).collect();
        let in_rule = |position: usize| {
            old.rules()[position].part.as_ref().map(|part| ((&*part.rule, &*part.name), position))
        };
        // In the order of the manifest, so that a repeated name pairs in the same way for everyone.
        let is_unpaired = |position: &usize| unpaired.contains_key(&*old.rules()[*position].id);
        let mut unpaired: HashMap<_, _> =
            (0..old.rules().len()).filter(is_unpaired).filter_map(in_rule).collect();
        for (partner, entry) in partners.iter_mut().zip(new.rules()).filter(|(partner, _)| partner.is_none())
        {
            let part = entry.part.as_ref();
            *partner = part.and_then(|part| unpaired.remove(&(&*renames.get(&*part.rule)?.id, &*part.name)));
        }
        Ok(Self { old, new, partners, renames })
    }

    /// Of the old manifest, and of the new.
    pub fn digests(&self) -> [Digest; 2] {
        [self.old.digest(), self.new.digest()]
    }

    /// How much of the rules the two manifests allow to be compared.
    pub fn coverage(&self) -> Coverage {
        match (self.old.outline(), self.new.outline()) {
            (Some(old), Some(new)) if old.key == new.key => Coverage::Whole,
            (Some(_), Some(_)) => Coverage::OtherKeys,
            (Some(_), None) => Coverage::Downgrade,
            (None, _) => Coverage::Version1,
        }
    }

    /// Whether both manifests have version 1.
    pub fn is_version_1(&self) -> bool {
        self.old.outline().is_none() && self.new.outline().is_none()
    }

    /// The old and the new entry of the pattern at this position in the new manifest, if it is in both.
    pub(super) fn pair(&self, position: u32) -> Option<[&'a Entry; 2]> {
        let partner = (*self.partners.get(position as usize)?)?;
        Some([&self.old.rules()[partner], &self.new.rules()[position as usize]])
    }

    /// The same for a pattern that has changed. Bytes and characters are different texts, so nothing can be proved
    /// of a pattern that moves between them.
    fn provable(&self, position: u32) -> Option<[&'a Entry; 2]> {
        self.pair(position).filter(|[old, new]| {
            !is_unchanged(old, new) && !is_resealed(old, new) && old.reading.bytes == new.reading.bytes
        })
    }

    /// The position and the id of each pattern that a proof can say something of.
    pub fn changed(&self) -> impl Iterator<Item = (u32, &'a str)> {
        self.changed_pairs().map(|(position, [_, id])| (position, id))
    }

    /// The same, with the old id before the new. They differ if the rule was renamed.
    pub fn changed_pairs(&self) -> impl Iterator<Item = (u32, [&'a str; 2])> {
        (0..self.partners.len() as u32)
            .filter_map(|position| Some((position, self.provable(position)?.map(|entry| &*entry.id))))
    }

    /// What must be proved for the pattern at `position` to have this relation.
    pub fn statement(&self, position: u32, relation: Relation) -> Option<Statement> {
        let (claim, [left, right]) =
            relation.claim(self.provable(position)?.map(|entry| Side::Committed { sha256: entry.sha256 }));
        Some(Statement { claim, left, right })
    }

    /// What the commitments and the proofs show of a pattern that is in both manifests.
    pub(super) fn shown(&self, position: u32, proved: &Relations) -> Change {
        match (self.pair(position), self.provable(position).and(proved.get(&position))) {
            (Some([old, new]), _) if is_unchanged(old, new) => Change::Unchanged,
            (_, Some(&relation)) => relation.into(),
            _ => Change::Unproved,
        }
    }

    /// Each pattern of the new manifest; then those that were removed; then whatever else has changed.
    pub fn changes(&self, proved: &Relations) -> Vec<RuleChange> {
        judge::rows(self, self.coverage(), &|position| self.shown(position, proved))
    }

    /// The relations from which [`changes`](Self::changes) made these rows.
    pub fn relations_in(&self, rows: &[RuleChange]) -> Relations {
        let changes: HashMap<&str, Change> =
            rows.iter().rev().map(|row| (&*row.id, row.since.unwrap_or(row.change))).collect();
        self.changed().filter_map(|(position, id)| Some((position, changes.get(id)?.relation()?))).collect()
    }
}

impl Relation {
    /// The claim that says so, with its left and its right side.
    pub fn claim<T>(self, [old, new]: [T; 2]) -> (Claim, [T; 2]) {
        match self {
            Self::Equal => (Claim::Equal, [old, new]),
            Self::Wider => (Claim::Subset, [old, new]),
            Self::Narrower => (Claim::Subset, [new, old]),
        }
    }

    /// The problem that holds exactly if a pattern's old and new version have this relation.
    pub(crate) fn problem(self, versions: [&Encoding; 2]) -> Problem {
        let (claim, [left, right]) = self.claim(versions.map(Encoding::clone));
        Problem { claim, left, right }
    }
}
