//! Gives ids to rules that have none, so that a rule keeps its id from one version to the next.

mod align;
mod likeness;

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt;
use std::hash::Hash;

use crate::written::WrittenPattern;

/// A rule of the version before that had no id of its own, and the id that it was given.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Earlier<'a> {
    /// The id that it was given.
    pub id: &'a str,
    /// The list that it stood in.
    pub group: &'a str,
    /// Its pattern, as its file had it.
    pub pattern: &'a str,
    /// The flags that its file set outside the pattern.
    pub flags: &'a str,
}

impl<'a> Earlier<'a> {
    /// Takes the fields in their order.
    pub fn new(id: &'a str, group: &'a str, pattern: &'a str, flags: &'a str) -> Self {
        Self { id, group, pattern, flags }
    }
}

impl fmt::Debug for Earlier<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Earlier").field("id", &self.id).field("group", &self.group).finish_non_exhaustive()
    }
}

/// One id for each of `rules`: its own; else that of the earlier rule that it is paired with; else a new one
/// that no rule in `rules`, `earlier` or `taken` has.
///
/// Give `earlier` in the order of its files. A new id is the rule's group and its position there, as in
/// `os_parsers#17`, with `-2`, `-3` and so on after it if that is in use.
pub fn assign_ids(rules: &[&WrittenPattern], earlier: &[Earlier], taken: &[&str]) -> Vec<String> {
    let mut used: HashSet<&str> = rules.iter().filter_map(|rule| rule.id.as_deref()).collect();
    // An id that a rule now has as its own cannot be handed on.
    let old: Vec<Earlier> = earlier.iter().copied().filter(|rule| used.insert(rule.id)).collect();
    used.extend(taken);
    let new: Vec<&WrittenPattern> = rules.iter().copied().filter(|rule| rule.id.is_none()).collect();
    let mut partners = pair(&old, &new).into_iter();

    let mut positions: HashMap<&str, usize> = HashMap::new();
    let id_of = |rule: &'_ WrittenPattern, position: usize, partner: Option<usize>| match partner {
        Some(partner) => old[partner].id.to_owned(),
        None => unused_id(&rule.group, position, &used),
    };
    let mut ids = Vec::with_capacity(rules.len());
    for rule in rules {
        let position = positions.entry(&rule.group).or_default();
        *position += 1;
        ids.push(rule.id.clone().unwrap_or_else(|| id_of(rule, *position, partners.next().flatten())));
    }
    ids
}

/// Two new ids cannot meet, as each spells out its own group and position.
fn unused_id(group: &str, position: usize, used: &HashSet<&str>) -> String {
    let mut id = format!("{group}#{position}");
    let mut attempt = 1;
    while used.contains(id.as_str()) {
        attempt += 1;
        id = format!("{group}#{position}-{attempt}");
    }
    id
}

/// For each new rule, the index of its old one.
fn pair<'a>(old: &[Earlier<'a>], new: &[&'a WrittenPattern]) -> Vec<Option<usize>> {
    let as_earlier = |rule: &&'a WrittenPattern| Earlier::new("", &rule.group, &rule.pattern, &rule.flags);
    let new: Vec<Earlier> = new.iter().map(as_earlier).collect();
    let mut pairs = Pairs { old, new: &new, partners: vec![None; new.len()], spent: vec![false; old.len()] };
    pairs.join_equal(|rule| (rule.group, rule.pattern, rule.flags));
    pairs.join_equal(|rule| (rule.group, rule.pattern));
    pairs.join_equal(|rule| (rule.pattern, rule.flags));

    let mut groups: HashMap<&str, (Vec<usize>, Vec<usize>)> = HashMap::new();
    for (index, rule) in old.iter().enumerate() {
        groups.entry(rule.group).or_default().0.push(index);
    }
    for (index, rule) in new.iter().enumerate() {
        groups.entry(rule.group).or_default().1.push(index);
    }
    let reach = align::reach(pairs.partners.iter().filter(|partner| partner.is_none()).count());
    for (olds, news) in groups.values() {
        align::join_changed(&mut pairs, olds, news, reach);
    }
    pairs.partners
}

struct Pairs<'a> {
    old: &'a [Earlier<'a>],
    new: &'a [Earlier<'a>],
    partners: Vec<Option<usize>>,
    /// Which old rules have a partner.
    spent: Vec<bool>,
}

impl<'a> Pairs<'a> {
    fn join(&mut self, old: usize, new: usize) {
        self.partners[new] = Some(old);
        self.spent[old] = true;
    }

    fn join_equal<K: Eq + Hash>(&mut self, key: impl Fn(&Earlier<'a>) -> K) {
        let mut waiting: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (index, rule) in self.old.iter().enumerate().filter(|&(index, _)| !self.spent[index]) {
            waiting.entry(key(rule)).or_default().push_back(index);
        }
        for (new, rule) in self.new.iter().enumerate() {
            if self.partners[new].is_none()
                && let Some(old) = waiting.get_mut(&key(rule)).and_then(VecDeque::pop_front)
            {
                self.join(old, new);
            }
        }
    }
}
