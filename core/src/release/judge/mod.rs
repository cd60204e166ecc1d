//! Says what became of each rule between two manifests, and what that does to the set. This is the only judge:
//! `diff`, `verify` and the verifier daemon all get their rows from here.

mod order;
mod whole;

use std::collections::HashSet;

use super::upgrade::{is_resealed, is_unchanged};
use super::{Change, Coverage, Doubt, Effect, Entry, Manifest, Relations, ReleaseError, RuleChange, Upgrade};

/// The rows for `upgrade`. `shown` tells what is proved of the pattern at a position of the new manifest.
pub(super) fn rows(upgrade: &Upgrade, coverage: Coverage, shown: &dyn Fn(u32) -> Change) -> Vec<RuleChange> {
    let change_of = |position| match upgrade.pair(position) {
        Some([old, new]) if is_unchanged(old, new) || is_resealed(old, new) => Change::Unchanged,
        _ => shown(position),
    };
    let mut rows = pattern_rows(upgrade, &change_of);
    let mut set = RuleChange::of_set();
    match upgrade.old.outline().zip(upgrade.new.outline()) {
        Some(outlines) => whole::judge(upgrade, outlines.into(), &change_of, &mut rows, &mut set),
        None => rows.retain(|row| !row.extra),
    }
    match coverage {
        Coverage::OtherKeys => set.doubts = vec![Doubt::Unknown],
        Coverage::Downgrade => (set.change, set.catches) = (Change::Unproved, Some(Effect::Unknown)),
        Coverage::Whole | Coverage::Version1 => {}
    }
    rows.extend(Some(set).filter(RuleChange::is_notable));
    rows
}

/// The old entries that no new entry has the id of, with their positions.
fn removed<'a>(upgrade: &Upgrade<'a>) -> impl Iterator<Item = (usize, &'a Entry)> {
    let kept: HashSet<&str> = upgrade.new.rules().iter().map(|entry| &*entry.id).collect();
    upgrade.old.rules().iter().enumerate().filter(move |(_, entry)| !kept.contains(&*entry.id))
}

/// All that version 1 can say: a row for each new entry, and then one for each that was removed.
fn pattern_rows(upgrade: &Upgrade, change_of: &dyn Fn(u32) -> Change) -> Vec<RuleChange> {
    let [old_chains, new_chains] = [upgrade.old, upgrade.new].map(|manifest| {
        let regexes = manifest.rules().iter().filter(|entry| !entry.is_extra());
        regexes.map(|entry| entry.head().unwrap_or(&entry.id)).collect::<HashSet<_>>()
    });
    let stays = |head: &str| old_chains.contains(head) && new_chains.contains(head);
    let describe = |entry: &Entry, old: &Entry, change| RuleChange {
        negated: entry.negated,
        flipped: old.negated != entry.negated,
        reread: old.reading != entry.reading,
        link: matches!(change, Change::Added | Change::Removed) && entry.head().is_some_and(stays),
        extra: entry.is_extra() && old.is_extra(),
        ..RuleChange::new(entry.id.clone(), change)
    };
    let present = (0..).zip(upgrade.new.rules()).map(|(position, new)| match upgrade.pair(position) {
        Some([old, _]) if old.id == new.id => describe(new, old, change_of(position)),
        _ => describe(new, new, Change::Added),
    });
    present.chain(removed(upgrade).map(|(_, old)| describe(old, old, Change::Removed))).collect()
}

/// The changes from the first of `manifests` to the last, given what was `proved` of each step.
///
/// Only the patterns' relations are carried from step to step. Everything else comes from the first and the last
/// manifest, so a manifest in between can hide nothing, even if nobody has audited it.
pub fn from_first_to_last(
    manifests: &[Manifest],
    proved: &[Relations],
) -> Result<(Vec<RuleChange>, Coverage), ReleaseError> {
    let ([first, .., last], true) = (manifests, manifests.len() == proved.len() + 1) else {
        return Err(ReleaseError::Malformed("a chain needs two manifests or more, and one proof fewer"));
    };
    let ends = Upgrade::new(first, last)?;
    let mut coverage = ends.coverage();
    // For each pattern of the manifest that has been reached: its position in the first, and its change since.
    let mut lineage: Vec<_> =
        (0..first.rules().len()).map(|origin| Some((origin, Change::Unchanged))).collect();
    for (pair, proved) in manifests.windows(2).zip(proved) {
        let step = Upgrade::new(&pair[0], &pair[1])?;
        if step.coverage() == Coverage::Downgrade {
            coverage = Coverage::Downgrade;
        }
        let follow = |(position, partner): (u32, &Option<usize>)| {
            let (origin, change) = lineage[(*partner)?]?;
            Some((origin, Change::then(change, step.shown(position, proved))?))
        };
        lineage = (0..).zip(&step.partners).map(follow).collect();
    }
    let shown = |position: u32| match lineage[position as usize] {
        Some((origin, change)) if ends.partners[position as usize] == Some(origin) => change,
        _ => Change::Unproved,
    };
    Ok((rows(&ends, coverage, &shown), coverage))
}
