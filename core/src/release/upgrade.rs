//! Two manifests side by side. All that is said of a rule starts from here, and never from a proof.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Change, Entry, Manifest, Relation, ReleaseError, RuleChange};
use crate::statement::{Claim, Digest, Side, Statement};

/// What has been proved, by each rule's position in the new manifest.
pub type Relations = BTreeMap<u32, Relation>;

pub struct Upgrade<'a> {
    pub(super) old: &'a Manifest,
    pub(super) new: &'a Manifest,
    earlier: HashMap<&'a str, &'a Entry>,
}

fn is_unchanged(old: &Entry, new: &Entry) -> bool {
    (old.sha256, old.reading) == (new.sha256, new.reading)
}

impl<'a> Upgrade<'a> {
    pub fn new(old: &'a Manifest, new: &'a Manifest) -> Result<Self, ReleaseError> {
        if old.hidden_ids() != new.hidden_ids() {
            return Err(ReleaseError::OtherIds);
        }
        Ok(Self { old, new, earlier: old.rules().iter().map(|rule| (rule.id.as_str(), rule)).collect() })
    }

    /// Of the old manifest, and of the new.
    pub fn digests(&self) -> [Digest; 2] {
        [self.old.digest(), self.new.digest()]
    }

    /// The old and the new entry of a rule that has changed. Bytes and characters are different texts, so nothing
    /// can be proved of a rule that moves between them.
    fn provable(&self, position: u32) -> Option<[&'a Entry; 2]> {
        let new = self.new.rules().get(position as usize)?;
        let old = *self.earlier.get(&*new.id)?;
        (!is_unchanged(old, new) && old.reading.bytes == new.reading.bytes).then_some([old, new])
    }

    /// The position and the id of each rule that a proof can say something of.
    pub fn changed(&self) -> impl Iterator<Item = (u32, &'a str)> {
        (0..self.new.rules().len() as u32)
            .filter_map(|position| Some((position, &*self.provable(position)?[1].id)))
    }

    /// What must be proved for the rule at `position` to have this relation.
    pub fn statement(&self, position: u32, relation: Relation) -> Option<Statement> {
        let (claim, [left, right]) =
            relation.claim(self.provable(position)?.map(|entry| Side::Committed { sha256: entry.sha256 }));
        Some(Statement { claim, left, right })
    }

    /// Each rule of the new manifest, and then those that were removed.
    pub fn changes(&self, proved: &Relations) -> Vec<RuleChange> {
        let [old_chains, new_chains] = [self.old, self.new].map(|manifest| {
            manifest
                .rules()
                .iter()
                .map(|rule| rule.link_of.as_ref().unwrap_or(&rule.id))
                .collect::<HashSet<_>>()
        });
        let stays = |head: &String| old_chains.contains(head) && new_chains.contains(head);
        let describe = |entry: &Entry, old: &Entry, change| RuleChange {
            id: entry.id.clone(),
            change,
            negated: entry.negated,
            flipped: old.negated != entry.negated,
            reread: old.reading != entry.reading,
            link: matches!(change, Change::Added | Change::Removed)
                && entry.link_of.as_ref().is_some_and(stays),
        };
        let present = (0..).zip(self.new.rules()).map(|(position, new)| match self.earlier.get(&*new.id) {
            None => describe(new, new, Change::Added),
            Some(old) if is_unchanged(old, new) => describe(new, old, Change::Unchanged),
            Some(old) => {
                let relation = self.provable(position).and(proved.get(&position));
                describe(new, old, relation.map_or(Change::Unproved, |&relation| relation.into()))
            }
        });
        let kept: HashSet<&str> = self.new.rules().iter().map(|rule| rule.id.as_str()).collect();
        let removed = self.old.rules().iter().filter(|old| !kept.contains(&*old.id));
        present.chain(removed.map(|old| describe(old, old, Change::Removed))).collect()
    }
}

impl Relation {
    /// The claim that says so, with its left and its right side.
    pub(crate) fn claim<T>(self, [old, new]: [T; 2]) -> (Claim, [T; 2]) {
        match self {
            Self::Equal => (Claim::Equal, [old, new]),
            Self::Wider => (Claim::Subset, [old, new]),
            Self::Narrower => (Claim::Subset, [new, old]),
        }
    }
}
