//! Finds the rules that have moved, where their order matters.

use std::collections::HashMap;

use crate::release::{Order, WholeRule};

/// For each rule that two releases share: whether it has passed a rule whose order is not free.
///
/// Of the rules whose order matters, as many as can be are taken to have stayed, so that one rule which has jumped
/// over many is the only one named.
pub fn moved(pairs: &[[&WholeRule; 2]]) -> Vec<bool> {
    let mut ranks: Vec<[u32; 2]> = pairs.iter().filter(|pair| is_ordered(pair)).map(ranks_of).collect();
    ranks.sort_unstable();
    let stayed = longest_rising(&ranks);
    let has_moved = |pair: &[&WholeRule; 2]| {
        let own = ranks_of(pair);
        let stayed_before = |side: usize| stayed.partition_point(|other| other[side] < own[side]);
        if is_ordered(pair) {
            stayed.binary_search(&own).is_err()
        } else {
            stayed_before(0) != stayed_before(1)
        }
    };
    pairs.iter().map(has_moved).collect()
}

/// A rule's order matters because of what it does to other rules. If that is so in one release alone, then those
/// other rules were added, removed or changed, and are judged for it.
fn is_ordered(pair: &[&WholeRule; 2]) -> bool {
    pair.iter().all(|rule| rule.order != Order::Free)
}

fn ranks_of(pair: &[&WholeRule; 2]) -> [u32; 2] {
    pair.map(|rule| rule.rank)
}

/// A longest selection from `ranks`, which are sorted, in which the new ranks rise too.
fn longest_rising(ranks: &[[u32; 2]]) -> Vec<[u32; 2]> {
    // `ends[n]` ends the best selection of n + 1 items so far, and `before` leads back through it.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(ranks.len()));
    for (index, [_, rank]) in ranks.iter().enumerate() {
        let length = ends.partition_point(|&end| ranks[end][1] < *rank);
        before.push(length.checked_sub(1).map(|last| ends[last]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| before[index]);
    let mut selection: Vec<_> = backwards.map(|index| ranks[index]).collect();
    selection.reverse();
    selection
}

/// Tells whether a new rule stands before an old one in a list where the first match wins.
pub fn pre_empts(pairs: &[[&WholeRule; 2]]) -> impl Fn(&WholeRule) -> bool + use<> {
    let mut last_ranks: HashMap<u32, u32> = HashMap::new();
    for [_, kept] in pairs.iter().filter(|[_, kept]| kept.order == Order::First) {
        let last = last_ranks.entry(kept.section).or_default();
        *last = kept.rank.max(*last);
    }
    move |added| {
        added.order == Order::First && last_ranks.get(&added.section).is_some_and(|&last| added.rank < last)
    }
}
