//! Pairs the rules of one group whose text has changed.

use std::collections::HashMap;

use super::Pairs;
use super::likeness::Profile;

/// How many unpaired old rules, on each side of where it stands, a new rule is compared with at least.
const LEAST_REACH: usize = 16;
/// Where few rules changed, they share this much reach, so that each is compared with all.
const SHARED_REACH: usize = 256 * 256;
/// The likeness that pairs two rules wherever they stand, and two that follow or precede the same rule.
const ALIKE: f64 = 0.6;
const ALIKE_IN_PLACE: f64 = 0.3;

/// A rule with no partner, and where it stands among those that have one.
#[derive(Clone, Copy)]
struct Loose {
    index: usize,
    /// The old indices of the paired rules before it and after it.
    neighbours: [Option<usize>; 2],
    /// How many loose rules stand between it and the first of those.
    offset: usize,
}

fn loose(indices: &[usize], old_index: impl Fn(usize) -> Option<usize>) -> Vec<Loose> {
    let (mut rules, mut before, mut run) = (Vec::<Loose>::new(), None, 0);
    for &index in indices {
        match old_index(index) {
            None => rules.push(Loose { index, neighbours: [before, None], offset: rules.len() - run }),
            paired => {
                rules[run..].iter_mut().for_each(|rule| rule.neighbours[1] = paired);
                (before, run) = (paired, rules.len());
            }
        }
    }
    rules
}

/// The reach that keeps the work for this many unpaired new rules in proportion.
pub fn reach(unpaired: usize) -> usize {
    (SHARED_REACH / unpaired.max(1)).max(LEAST_REACH)
}

pub fn join_changed(pairs: &mut Pairs, olds: &[usize], news: &[usize], reach: usize) {
    let sides = |pairs: &Pairs| {
        [loose(olds, |old| pairs.spent[old].then_some(old)), loose(news, |new| pairs.partners[new])]
    };
    join_alike(pairs, sides(pairs), reach);
    for neighbour in 0..2 {
        join_in_place(pairs, sides(pairs), neighbour);
    }
}

fn join_alike(pairs: &mut Pairs, [olds, news]: [Vec<Loose>; 2], reach: usize) {
    let profiles: Vec<Profile> = olds.iter().map(|old| Profile::of(pairs.old[old.index].pattern)).collect();
    let mut candidates = Vec::new();
    // How far the last good match was from where it was expected. It follows the rules past insertions.
    let mut drift = 0;
    for new in &news {
        let profile = Profile::of(pairs.new[new.index].pattern);
        let expected = olds.partition_point(|old| Some(old.index) < new.neighbours[0]) + new.offset;
        let centre = expected.saturating_add_signed(if new.offset == 0 { 0 } else { drift }).min(olds.len());
        let mut best = (ALIKE, centre);
        for rank in centre.saturating_sub(reach)..olds.len().min(centre + reach) {
            let (old, likeness) = (olds[rank], profile.likeness(&profiles[rank]));
            let is_in_place = old.neighbours.iter().zip(new.neighbours).any(|(&old, new)| old == new);
            if likeness >= if is_in_place { ALIKE_IN_PLACE } else { ALIKE } {
                let nearness = 0.1 * f64::from(is_in_place) + 0.05 / (1 + rank.abs_diff(centre)) as f64;
                candidates.push((likeness + nearness, old.index, new.index));
                best = if likeness + nearness > best.0 { (likeness + nearness, rank) } else { best };
            }
        }
        drift = best.1 as isize - expected as isize;
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, old, new) in candidates {
        if !pairs.spent[old] && pairs.partners[new].is_none() {
            pairs.join(old, new);
        }
    }
}

/// Where as many rules went as came beside one paired rule, each took the other's place.
fn join_in_place(pairs: &mut Pairs, sides: [Vec<Loose>; 2], neighbour: usize) {
    let mut runs: HashMap<Option<usize>, [Vec<usize>; 2]> = HashMap::new();
    for (side, rules) in sides.iter().enumerate() {
        for rule in rules {
            runs.entry(rule.neighbours[neighbour]).or_default()[side].push(rule.index);
        }
    }
    for [olds, news] in runs.into_values().filter(|[olds, news]| olds.len() == news.len()) {
        olds.into_iter().zip(news).for_each(|(old, new)| pairs.join(old, new));
    }
}
