//! Files of no known product. A rule is one pattern, and its other keys are judged by their names.

mod keys;

use std::collections::BTreeSet;
use std::vec;

use crepe_core::pattern::Reading;
use crepe_core::release::{Direction, Doubt, Order};

use crate::draft::{Draft, DraftRule, Facts, Speller};
use crate::read::{Found, holds_rule, is_pattern, own_id};
use crate::tree::{Entry, Node, Value};
use crate::{Product, Rule};
use keys::{Keys, Traits};

/// The plain files of one set.
#[derive(Default)]
pub struct PlainSet {
    rules: Vec<(DraftRule, BTreeSet<String>)>,
    settings: Keys,
}

/// What a rule takes from the lists and the maps that it stands in.
#[derive(Clone, Default)]
struct Surroundings {
    conditions: Facts,
    unknown: Facts,
    traits: Traits,
}

impl PlainSet {
    /// `is_alone` says that no other file belongs to the set.
    pub fn read(&mut self, found: Found, is_alone: bool, speller: Speller) {
        let (all, mut rules) = (found.rules.len(), found.rules.into_iter());
        let is_alone = is_alone && found.roots.len() == 1;
        let mut walk = Walk { set: self, rules: &mut rules, speller };
        for (first, root) in &found.roots {
            walk.bare_rules(first - (all - walk.rules.len()));
            walk.root(root, is_alone);
        }
        walk.bare_rules(walk.rules.len());
    }

    pub fn finish(self, draft: &mut Draft) {
        self.settings.write([&mut draft.conditions, &mut draft.unknown]);
        let (rules, mentions): (Vec<_>, Vec<_>) = self.rules.into_iter().unzip();
        let mentions: BTreeSet<String> =
            mentions.into_iter().flatten().chain(self.settings.mentions).collect();
        for mut rule in rules {
            let id = rule.id.as_ref().filter(|id| mentions.contains(*id));
            rule.is_named = id.is_some();
            // Another key may use this rule in any way. A number, though, is more likely a priority or a limit.
            if id.is_some_and(|id| id.parse::<f64>().is_err()) {
                rule.patterns
                    .iter_mut()
                    .for_each(|pattern| _ = pattern.part.doubt.get_or_insert(Doubt::Unknown));
            }
            draft.rules.push(rule);
        }
    }
}

/// Visits a tree in the order in which its rules were found.
struct Walk<'a> {
    set: &'a mut PlainSet,
    rules: &'a mut vec::IntoIter<Rule>,
    speller: Speller<'a>,
}

impl Walk<'_> {
    /// Rules that are no map: the lines of a list, or the rows of a table.
    fn bare_rules(&mut self, count: usize) {
        for written in self.rules.by_ref().take(count).collect::<Vec<_>>() {
            let mut keys = Keys::default();
            written.others.iter().for_each(|(key, cell)| keys.add_cell(key, cell.trim_end()));
            self.add(written, keys, &Surroundings::default());
        }
    }

    fn holds_rule(&self, node: &Node) -> bool {
        holds_rule(node, &self.speller.options.files)
    }

    fn is_rule(&self, node: &Node) -> bool {
        node.entries().iter().any(|entry| is_pattern(entry, &self.speller.options.files))
    }

    /// A document's own settings belong to the set. Where there are several documents they may also be meant for
    /// this one's rules alone, so a rule that moves to another document is compared by them.
    fn root(&mut self, root: &Node, is_alone: bool) {
        let is_list_of_patterns =
            matches!(&root.value, Value::List(items) if items.iter().all(|item| item.text().is_some()));
        if !self.holds_rule(root) {
            if !is_list_of_patterns && root.text().is_none() {
                self.setting(root);
            }
        } else if self.is_rule(root) || root.entries().is_empty() {
            self.visit(root, &Surroundings::default());
        } else {
            for (key, value) in root.entries() {
                if !self.holds_rule(value) {
                    self.set.settings.add(key, value);
                }
            }
            self.group(root.entries(), &Surroundings::default(), !is_alone);
        }
    }

    /// A value that stands among the rules, and has no pattern.
    fn setting(&mut self, node: &Node) {
        let id = own_id(node.entries(), &self.speller.options.files);
        if matches!(node.value, Value::Map(_)) && id.is_none_or(|((key, _), _)| key == "name") {
            node.entries().iter().for_each(|(key, value)| self.set.settings.add(key, value));
        } else if !matches!(node.value, Value::Null) {
            self.set.settings.add_condition("rule without a pattern", &node.canonical());
        }
    }

    fn visit(&mut self, node: &Node, around: &Surroundings) {
        match &node.value {
            _ if !self.holds_rule(node) => self.setting(node),
            Value::List(items) => items.iter().for_each(|item| self.visit(item, around)),
            _ if self.is_rule(node) => self.rule(node, around),
            _ => self.group(node.entries(), around, true),
        }
    }

    fn group(&mut self, entries: &[Entry], around: &Surroundings, hands_down_settings: bool) {
        let (lists, settings): (Vec<&Entry>, Vec<_>) =
            entries.iter().partition(|(_, value)| self.holds_rule(value));
        let (mut around, mut keys) = (around.clone(), Keys::with(around.traits));
        settings.iter().for_each(|(key, value)| keys.add(key, value));
        if hands_down_settings {
            keys.write([&mut around.conditions, &mut around.unknown]);
        }
        around.traits = keys.traits;
        self.set.settings.mentions.append(&mut keys.mentions);
        for (key, value) in lists {
            let mut inner = around.clone();
            // The key of a rule is its id, and these two only say that rules follow.
            if !self.is_rule(value) && !["rules", "patterns"].contains(&&**key) {
                inner.conditions.add("within", key);
            }
            inner.traits.enter(key);
            self.visit(value, &inner);
        }
    }

    fn rule(&mut self, map: &Node, around: &Surroundings) {
        let Some(written) = self.rules.next() else { return };
        let mut keys = Keys::with(around.traits);
        for (key, text) in &written.others {
            let mut values = map.entries().iter().filter(|(own, _)| own == key);
            match (values.next(), values.next()) {
                (Some((_, value)), None) => keys.add(key, value),
                // Which of two values counts depends on their order.
                _ => keys.add_condition(key, text),
            }
        }
        self.add(written, keys, around);
    }

    fn add(&mut self, mut written: Rule, mut keys: Keys, around: &Surroundings) {
        written.dialect = None;
        let mut rule = DraftRule::new(Product::Plain, written.id.clone(), written.place.clone());
        rule.conditions.add("surroundings", around.conditions.digest().0);
        rule.unknown.add("surroundings", around.unknown.digest().0);
        keys.write([&mut rule.conditions, &mut rule.unknown]);

        let Traits { signs, is_inverted, tests_match, shapes_output, has_unknown_action } = keys.traits;
        rule.direction = signs.direction();
        rule.conditions.add("is an exception", [u8::from(signs.less)]);
        rule.order = if signs.less { Order::Fixed } else { Order::Free };
        let direction = if written.negated == is_inverted { rule.direction } else { !rule.direction };
        keys.mentions.retain(|mention| Some(mention) != written.id.as_ref());
        let mut pattern = self.speller.free_pattern(written, Reading::default());
        pattern.part.direction = if tests_match { Direction::Unknown } else { direction };
        pattern.part.doubt =
            shapes_output.then_some(Doubt::Captures).or(has_unknown_action.then_some(Doubt::Unknown));
        rule.patterns.push(pattern);
        self.set.rules.push((rule, keys.mentions));
    }
}
