//! Adds to the patterns' rows what version 2 knows: conditions, directions, doubts and renamed rules.
//!
//! If a rule's conditions are the same and each pattern has changed in its safe direction, the set catches at least
//! what it did. Nothing else counts as safe.

use std::collections::{HashMap, HashSet};

use super::{order, removed};
use crate::release::{
    Change, Direction, Doubt, Effect, Entry, Order, Outline, Part, RuleChange, Upgrade, WholeRule,
};

/// What became of a whole rule, apart from what its patterns match.
#[derive(Clone, Default)]
struct Fate<'a> {
    /// Set if the rule is in one release only.
    coming_or_going: Option<Effect>,
    /// Its id in the other release, if it was renamed.
    other_id: Option<&'a str>,
    conditions: bool,
    doubts: Vec<Doubt>,
}

/// A checked manifest of version 2 gives every entry a part.
fn part(entry: &Entry) -> &Part {
    entry.part.as_ref().expect("an entry of version 2 has a part")
}

/// `rows` are those of the patterns: first the new manifest's, and then the removed ones.
pub fn judge(
    upgrade: &Upgrade,
    [old, new]: [&Outline; 2],
    change_of: &dyn Fn(u32) -> Change,
    rows: &mut Vec<RuleChange>,
    set: &mut RuleChange,
) {
    let is_comparable = old.key == new.key;
    let fates = fates(upgrade, [old, new], change_of);
    let (present, gone) = rows.split_at_mut(upgrade.new.rules().len());
    // The row of each renamed pattern, by its position in the old manifest.
    let mut successors = HashMap::new();
    for ((position, entry), row) in (0..).zip(upgrade.new.rules()).zip(present) {
        let fate = &fates[&*part(entry).rule];
        match upgrade.pair(position) {
            Some(pair) if pair[0].id == entry.id || fate.other_id.is_some() => {
                let change = change_of(position);
                judge_pair(row, pair, change, is_comparable);
                // A pattern that has moved to another rule says nothing of either.
                let old_rule = fate.other_id.unwrap_or(&part(entry).rule);
                row.conditions =
                    old_rule != part(pair[0]).rule || pair[0].link_of.is_some() != entry.link_of.is_some();
                if pair[0].id != entry.id {
                    (row.was, row.since) = (Some(pair[0].id.clone()), change.relation().map(Change::from));
                    successors.insert(upgrade.partners[position as usize], (row.catches, row.since));
                }
            }
            _ => judge_lone(row, entry, fate),
        }
        apply(row, fate);
    }
    for ((position, entry), row) in removed(upgrade).zip(gone) {
        let fate = &fates[&*part(entry).rule];
        match successors.get(&Some(position)) {
            Some(&outcome) => (row.catches, row.since) = outcome,
            None => judge_lone(row, entry, fate),
        }
        apply(row, fate);
    }
    rows.extend(rules_without_patterns(upgrade, [old, new], &fates));

    set.conditions = is_comparable && old.conditions != new.conditions;
    set.catches = Some(if set.conditions { Effect::Unknown } else { Effect::Same });
    set.doubts.extend((is_comparable && old.unknown != new.unknown).then_some(Doubt::Unknown));
}

/// The fate of every rule of either release, by its id.
fn fates<'a>(
    upgrade: &Upgrade<'a>,
    [old, new]: [&'a Outline; 2],
    change_of: &dyn Fn(u32) -> Change,
) -> HashMap<&'a str, Fate<'a>> {
    let is_comparable = old.key == new.key;
    let (mut reshaped, mut unrelated) = (HashSet::new(), HashSet::new());
    let paired: HashSet<usize> = upgrade.partners.iter().flatten().copied().collect();
    let lone_old =
        (0..).zip(upgrade.old.rules()).map(|(position, entry)| (entry, !paired.contains(&position)));
    let lone_new = upgrade.new.rules().iter().zip(upgrade.partners.iter().map(Option::is_none));
    for (entry, _) in lone_old.chain(lone_new).filter(|(_, is_lone)| *is_lone) {
        unrelated.insert(&*part(entry).rule);
        reshaped.extend((!part(entry).filter).then_some(&*part(entry).rule));
    }
    for (position, entry) in (0..).zip(upgrade.new.rules()) {
        unrelated.extend((change_of(position) == Change::Unproved).then_some(&*part(entry).rule));
    }

    let earlier: HashMap<&str, &WholeRule> = old.rules.iter().map(|rule| (&*rule.id, rule)).collect();
    let partner = |rule: &'a WholeRule| {
        let is_renamed = |old: &&WholeRule| {
            old.conditions == rule.conditions
                && [*old, rule].iter().all(|rule| !rule.named && !unrelated.contains(&*rule.id))
        };
        let renamed = || upgrade.renames.get(&*rule.id).copied().filter(is_renamed);
        Some([earlier.get(&*rule.id).copied().or_else(renamed)?, rule])
    };
    let pairs: Vec<[&WholeRule; 2]> = new.rules.iter().filter_map(partner).collect();

    let mut fates = HashMap::new();
    let pre_empts = order::pre_empts(&pairs);
    for rule in &old.rules {
        let coming_or_going = Some(Effect::of(!rule.direction));
        fates.insert(&*rule.id, Fate { coming_or_going, ..Fate::default() });
    }
    for rule in &new.rules {
        let doubts = pre_empts(rule).then_some(Doubt::Order).into_iter().collect();
        let coming_or_going = Some(Effect::of(rule.direction));
        fates.insert(&*rule.id, Fate { coming_or_going, doubts, ..Fate::default() });
    }
    // When the directives differ, the set's own row fails, and counting them would only blame every later rule.
    let has_same_directives = is_comparable && old.conditions == new.conditions;
    for (&[before, after], has_moved) in pairs.iter().zip(order::moved(&pairs)) {
        let is_first_match = [before, after].iter().all(|rule| rule.order == Order::First);
        let conditions = (is_comparable && before.conditions != after.conditions)
            || (has_same_directives && before.section != after.section)
            || (has_moved && !is_first_match)
            || reshaped.contains(&*after.id);
        let doubts = [
            (has_moved && is_first_match, Doubt::Order),
            (is_comparable && before.unknown != after.unknown, Doubt::Unknown),
        ];
        let doubts = doubts.into_iter().filter_map(|(applies, doubt)| applies.then_some(doubt)).collect();
        let fate = Fate { coming_or_going: None, other_id: None, conditions, doubts };
        for [own, other] in [[before, after], [after, before]] {
            let other_id = (own.id != other.id).then_some(&*other.id);
            fates.insert(&*own.id, Fate { other_id, ..fate.clone() });
        }
    }
    fates
}

/// A pattern that is in both releases.
fn judge_pair(row: &mut RuleChange, [old, new]: [&Entry; 2], change: Change, is_comparable: bool) {
    let parts = [part(old), part(new)];
    let direction =
        if parts[0].direction == parts[1].direction { parts[1].direction } else { Direction::Unknown };
    let is_same_text = match (old.spelling, new.spelling) {
        (Some(before), Some(after)) => is_comparable && before == after,
        // One release does not use the match's text, so there a new spelling of the same term changes nothing.
        _ => change == Change::Unchanged && parts[0].disputed == parts[1].disputed,
    };
    row.disputed = !is_same_text && parts.iter().any(|part| part.disputed);
    let in_every_product = match new.earlier_as(old).filter(|agreed| agreed.change != Change::Unchanged) {
        _ if !row.disputed => change,
        Some(agreed) => change.then(agreed.change).unwrap_or(Change::Unproved),
        None => Change::Unproved,
    };
    row.disputed &= Effect::of_pattern(in_every_product, direction) != Effect::of_pattern(change, direction);

    let uses_text = parts.iter().any(|part| part.direction == Direction::Unknown);
    row.direction = Some(direction).filter(|&direction| direction != Direction::More);
    row.catches = Some(if old.negated != new.negated || (uses_text && !is_same_text) {
        Effect::Unknown
    } else {
        Effect::of_pattern(in_every_product, direction)
    });
    row.doubts.extend(parts.iter().filter(|_| !is_same_text).filter_map(|part| part.doubt));
    row.doubts.extend((old.reading != new.reading).then_some(Doubt::Unknown));
}

/// A pattern that is in one release only. It comes or goes with its rule, or else it must be a filter.
fn judge_lone(row: &mut RuleChange, entry: &Entry, fate: &Fate) {
    let of_filter = if row.change == Change::Added { Effect::Less } else { Effect::More };
    row.catches = Some(fate.coming_or_going.unwrap_or(of_filter));
    row.direction = fate.coming_or_going.and_then(|effect| lone_direction(effect, row.change));
    row.doubts.extend(part(entry).doubt.filter(|&doubt| doubt == Doubt::Unknown));
}

/// The direction of a rule whose coming or going has this effect, unless it is the usual one.
fn lone_direction(effect: Effect, change: Change) -> Option<Direction> {
    match (effect, change) {
        (Effect::Unknown, _) => Some(Direction::Unknown),
        (Effect::Less, Change::Added) | (Effect::More, Change::Removed) => Some(Direction::Less),
        _ => None,
    }
}

fn apply(row: &mut RuleChange, fate: &Fate) {
    row.conditions |= fate.conditions;
    if row.conditions {
        row.catches = Some(Effect::Unknown);
    }
    row.doubts.extend(&fate.doubts);
    row.doubts.sort_unstable();
    row.doubts.dedup();
}

/// A rule that has no pattern has a row only if something became of it.
fn rules_without_patterns(
    upgrade: &Upgrade,
    [old, new]: [&Outline; 2],
    fates: &HashMap<&str, Fate>,
) -> Vec<RuleChange> {
    // An old entry whose id a new entry has shares that entry's row, which may be about another rule.
    let entries = upgrade.new.rules().iter().chain(removed(upgrade).map(|(_, entry)| entry));
    let mut described: HashSet<&str> = entries.map(|entry| &*part(entry).rule).collect();
    let earlier: HashSet<&str> = old.rules.iter().map(|rule| &*rule.id).collect();
    let added_or_kept = |id: &str| if earlier.contains(id) { Change::Unchanged } else { Change::Added };
    let all = new.rules.iter().map(|rule| (&rule.id, added_or_kept(&rule.id)));
    let all = all.chain(old.rules.iter().map(|rule| (&rule.id, Change::Removed)));
    let row = |(id, change): (&String, Change)| {
        let (fate, mut row) = (&fates[&**id], RuleChange::new(id.clone(), change));
        (row.extra, row.catches) = (true, Some(fate.coming_or_going.unwrap_or(Effect::Same)));
        row.direction = fate.coming_or_going.and_then(|effect| lone_direction(effect, change));
        row.was = fate.other_id.filter(|_| change == Change::Added).map(str::to_owned);
        apply(&mut row, fate);
        row
    };
    all.filter(|(id, _)| described.insert(id)).map(row).filter(RuleChange::is_notable).collect()
}
