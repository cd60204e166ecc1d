//! The functions on releases that know only patterns, and take limits where the present ones take a [`Work`].

use std::collections::{BTreeSet, HashMap};
use std::io::{Read, Seek};

use crate::limits::Limits;
use crate::release::{
    Change, Effect, Fault, ProofError, Relations, ReleaseError, ReleaseProof, Rule, RuleChange, SealOptions,
    Sealed, Secrets, Upgrade, seal_set,
};
use crate::work::{Progress, Work};

/// [`seal_set`] in version 1, which holds only patterns.
pub fn seal(
    rules: Vec<Rule>,
    after: Option<&Secrets>,
    options: &SealOptions,
    limits: &Limits,
) -> Result<Sealed, ReleaseError> {
    seal_set(rules, None, after, options, &Work::new(*limits, 1, &|_| ()))
}

impl Secrets {
    /// [`Self::audit_set`], for secrets of version 1.
    pub fn audit(&self, rules: &[Rule], limits: &Limits) -> Vec<(String, Fault)> {
        self.audit_set(rules, None, &Work::new(*limits, 1, &|_| ()))
    }
}

impl<R: Read + Seek + Send> ReleaseProof<R> {
    /// [`Self::check`], on up to so many `threads`.
    pub fn verify(
        self,
        upgrade: &Upgrade,
        limits: &Limits,
        threads: usize,
        on_progress: &(dyn Fn(u64, u64) + Sync),
    ) -> Result<Relations, ProofError> {
        let report = |progress: Progress| on_progress(progress.done, progress.total);
        Ok(self.check(upgrade, &Work::new(*limits, threads, &report))?.into_proved().relations)
    }
}

/// The changes from a first release to a third, given those from the first to the second and from that to the third.
///
/// [`from_first_to_last`](crate::release::from_first_to_last) is more exact, and trusts nothing that the second one says.
pub fn across(earlier: Vec<RuleChange>, later: Vec<RuleChange>) -> Vec<RuleChange> {
    let places: HashMap<String, usize> = earlier.iter().map(|rule| rule.id.clone()).zip(0..).collect();
    let mut earlier: Vec<_> = earlier.into_iter().map(Some).collect();
    let join = |next: RuleChange| {
        let Some(first) = places.get(&next.id).and_then(|&place| earlier[place].take()) else {
            return Some(next);
        };
        // A renamed rule that is then removed was there from the start.
        let change = first.change.then(next.change).or(first.was.as_ref().map(|_| Change::Removed))?;
        let is_in_both = !matches!(change, Change::Added | Change::Removed);
        let flipped = if first.change == Change::Removed {
            first.negated != next.negated
        } else {
            first.flipped != next.flipped
        };
        Some(RuleChange {
            change,
            flipped: is_in_both && flipped,
            reread: is_in_both && (first.reread || next.reread),
            link: !is_in_both && (first.link || next.link),
            conditions: first.conditions || next.conditions,
            doubts: BTreeSet::from_iter(first.doubts.iter().chain(&next.doubts).copied())
                .into_iter()
                .collect(),
            catches: first
                .catches
                .zip(next.catches)
                .map(|(a, b)| a.then(b))
                .or(first.catches)
                .or(next.catches),
            ..next
        })
    };
    let mut rules: Vec<_> = later.into_iter().filter_map(join).collect();
    rules.extend(earlier.into_iter().flatten());
    rules
}

impl Effect {
    fn then(self, next: Self) -> Self {
        match (self, next) {
            (only, Self::Same) | (Self::Same, only) => only,
            _ if self == next => self,
            _ => Self::Unknown,
        }
    }
}
