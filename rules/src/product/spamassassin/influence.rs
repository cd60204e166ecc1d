//! Which way each SpamAssassin rule pushes a message's score, by itself and through `meta` rules.

use std::collections::{BTreeMap, BTreeSet};

use super::meta::{Meta, Name};
use crate::product::signs::Signs;

/// What matters here of one rule, over all the ways in which it may be defined.
#[derive(Default)]
pub struct Influence<'a> {
    /// Those of its own score, at first.
    pub signs: Signs,
    pub metas: Vec<Meta<'a>>,
    /// Its value is the number of its matches.
    pub is_multiple: bool,
    /// A `meta` rule names it.
    pub is_named: bool,
    is_counted: bool,
}

pub type Influences<'a> = BTreeMap<&'a str, Influence<'a>>;

/// The rules that a name may stand for. Of a glob, only the part before its first wildcard is compared.
fn meant<'a>(nodes: &Influences<'a>, name: Name) -> Vec<&'a str> {
    match name {
        Name::Exact(name) => nodes.get_key_value(name).map(|(name, _)| *name).into_iter().collect(),
        Name::Glob(glob) => {
            let start = glob.split(['*', '?']).next().unwrap_or_default();
            nodes.keys().copied().filter(|name| name.starts_with(start)).collect()
        }
    }
}

fn parts<'a>(nodes: &Influences<'a>, of: &str) -> BTreeSet<&'a str> {
    nodes[of].metas.iter().flat_map(Meta::names).flat_map(|name| meant(nodes, name)).collect()
}

pub fn spread(nodes: &mut Influences) {
    let (order, circular) = parts_first(nodes);
    // SpamAssassin turns off every `meta` rule that leads into a circle, so closing one can lose any of them.
    for name in &circular {
        nodes.entry(name).and_modify(|node| node.signs = Signs::BOTH);
    }
    let mut negative = BTreeSet::new();
    for &name in &order {
        if nodes[name].metas.iter().any(Meta::subtracts)
            || parts(nodes, name).iter().any(|part| negative.contains(part))
        {
            negative.insert(name);
        }
    }
    for name in circular.into_iter().chain(order.into_iter().rev()) {
        let node = &nodes[name];
        let is_flag =
            |name: &str| nodes.get(name).is_none_or(|node| node.metas.is_empty() && !node.is_multiple);
        // A sum with a negative part need not rise with the others.
        let is_erratic = negative.contains(name) && (node.is_counted || node.metas.iter().any(Meta::counts));
        let signs = if is_erratic { Signs::BOTH.through(node.signs) } else { node.signs };
        let uses: Vec<_> = node.metas.iter().flat_map(|meta| meta.uses(node.is_counted, &is_flag)).collect();
        for used in uses {
            for part in meant(nodes, used.name) {
                nodes.entry(part).and_modify(|part| {
                    part.signs |= used.signs.through(signs);
                    part.is_counted |= used.is_counted;
                    part.is_named = true;
                });
            }
        }
    }
}

/// The rules in an order in which each comes after all that it names, and those that have no place in such an order.
fn parts_first<'a>(nodes: &Influences<'a>) -> (Vec<&'a str>, Vec<&'a str>) {
    let (mut order, mut circular) = (Vec::new(), BTreeSet::new());
    // Whether each rule that has been met is finished.
    let mut met: BTreeMap<&str, bool> = BTreeMap::new();
    let mut stack: Vec<(&str, bool)> = nodes.keys().map(|name| (*name, false)).collect();
    while let Some((name, has_parts_done)) = stack.pop() {
        if has_parts_done {
            let leads_into_circle =
                parts(nodes, name).iter().any(|part| !met[part] || circular.contains(part));
            if leads_into_circle {
                _ = circular.insert(name)
            } else {
                order.push(name)
            }
            met.insert(name, true);
        } else if !met.contains_key(name) {
            met.insert(name, false);
            stack.push((name, true));
            stack.extend(
                parts(nodes, name)
                    .into_iter()
                    .filter(|part| !met.contains_key(part))
                    .map(|part| (part, false)),
            );
        }
    }
    (order, circular.into_iter().collect())
}
