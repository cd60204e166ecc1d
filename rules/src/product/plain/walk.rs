//! Goes through a plain file, and gives each rule its own keys and those of whatever it stands in.

use std::collections::HashMap;
use std::vec;

use crepe_core::Reading;
use crepe_core::release::{Direction, Doubt, Order};

use super::keys::{Keys, Traits};
use super::{PlainSet, Texts};
use crate::draft::{DraftRule, Facts};
use crate::product::folder_of;
use crate::product::signs::Signs;
use crate::product::speller::Speller;
use crate::read::{Found, holds_rule, is_pattern, own_id};
use crate::tree::{Entry, Node, Value};
use crate::written::WrittenPattern;
use crate::{Place, Product, RuleFile};

/// What a rule takes from the file, the lists and the maps that it stands in.
#[derive(Clone, Default)]
struct Surroundings {
    conditions: Facts,
    unknown: Facts,
    traits: Traits,
}

pub fn file(set: &mut PlainSet, found: Found, file: &RuleFile, is_alone: bool, speller: Speller) {
    let path = &*file.path;
    let mut around = Surroundings::default();
    path.split(['/', '.']).for_each(|name| around.traits.enter(name));
    // A rule may move to the next file. Whether another folder is loaded at all is not known.
    around.unknown.add("folder", folder_of(path)).add("doubtful name", [u8::from(around.traits.is_doubtful)]);

    let (all, is_alone) = (found.rules.len(), is_alone && found.roots.len() == 1);
    let mut walk = Walk { set, file: &file.name, rules: found.rules.into_iter(), speller };
    for (first, root) in &found.roots {
        walk.bare_rules(first - (all - walk.rules.len()), &around);
        walk.root(root, is_alone, &around);
    }
    for (first, row) in &found.other_rows {
        walk.bare_rules(first - (all - walk.rules.len()), &around);
        let mut keys = cells(row, &around);
        row.id.iter().for_each(|id| keys.add_cell("id", id));
        walk.add_without_pattern(row.place.clone(), keys, &around);
    }
    walk.bare_rules(walk.rules.len(), &around);
}

fn cells(row: &WrittenPattern, around: &Surroundings) -> Keys {
    let mut keys = Keys::with(around.traits);
    row.others.iter().for_each(|(key, cell)| keys.add_cell(key, cell.trim_end()));
    keys
}

fn entries(map: &Node, around: &Surroundings) -> Keys {
    let mut keys = Keys::with(around.traits);
    map.entries().iter().for_each(|(key, value)| keys.add(key, value));
    keys
}

/// Visits a tree in the order in which its rules were found.
struct Walk<'a> {
    set: &'a mut PlainSet,
    file: &'a str,
    rules: vec::IntoIter<WrittenPattern>,
    speller: Speller<'a>,
}

impl Walk<'_> {
    /// Rules that are no map: the lines of a list, or the rows of a table.
    fn bare_rules(&mut self, count: usize, around: &Surroundings) {
        for _ in 0..count {
            let Some(written) = self.rules.next() else { return };
            let keys = cells(&written, around);
            self.add(written, keys, around);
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
    fn root(&mut self, root: &Node, is_alone: bool, around: &Surroundings) {
        if !self.holds_rule(root) {
            self.without_rules(root, around);
        } else if self.is_rule(root) || root.entries().is_empty() {
            self.visit(root, around);
        } else {
            for (key, value) in root.entries() {
                if !self.holds_rule(value) {
                    self.set.settings.add(key, value);
                }
            }
            self.group(root.entries(), around, !is_alone);
        }
    }

    /// A document with no pattern under a key is a bare list of patterns, a rule of another kind, or settings.
    fn without_rules(&mut self, root: &Node, around: &Surroundings) {
        match &root.value {
            Value::Null | Value::Text(_) => {}
            Value::List(items) if items.iter().all(|item| item.text().is_some()) => {}
            Value::List(items) => items.iter().for_each(|item| self.visit(item, around)),
            Value::Map(all) if own_id(all, &self.speller.options.files).is_none() => {
                let mut keys = entries(root, around);
                keys.write(self.set.documents.each_mut());
                self.set.settings.mentions.append(&mut keys.mentions);
            }
            _ => self.visit(root, around),
        }
    }

    fn visit(&mut self, node: &Node, around: &Surroundings) {
        match &node.value {
            Value::Null => {}
            _ if !self.holds_rule(node) => {
                let mut keys = entries(node, around);
                if node.entries().is_empty() {
                    keys.add("item", node);
                }
                let place = Place { file: self.file.to_owned(), line: Some(node.mark.line), column: None };
                self.add_without_pattern(place, keys, around);
            }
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
            let is_id = || {
                self.rules
                    .as_slice()
                    .first()
                    .and_then(|next| next.id.as_ref())
                    .is_some_and(|id| id.ends_with(key))
            };
            // These two keys only say that rules follow.
            if !(["rules", "patterns"].contains(&&**key) || (self.is_rule(value) && is_id())) {
                inner.conditions.add("within", key);
            }
            inner.traits.enter(key);
            self.visit(value, &inner);
        }
    }

    fn rule(&mut self, map: &Node, around: &Surroundings) {
        let Some(written) = self.rules.next() else { return };
        let mut values: HashMap<&str, Vec<&Node>> = HashMap::new();
        map.entries().iter().for_each(|(key, value)| values.entry(key).or_default().push(value));
        let mut keys = Keys::with(around.traits);
        for (key, text) in &written.others {
            match values.get(&**key).map(Vec::as_slice) {
                Some([value]) => keys.add(key, value),
                // Which of two values counts depends on their order.
                _ => keys.add_condition(key, text),
            }
        }
        self.add(written, keys, around);
    }

    fn start(id: Option<String>, place: Place, keys: &Keys, around: &Surroundings) -> DraftRule {
        let (mut rule, signs) = (DraftRule::new(Product::Plain, id, place), keys.traits.signs);
        rule.conditions.add("surroundings", around.conditions.digest().0);
        rule.conditions.add("is an exception", [u8::from(signs.less)]);
        rule.unknown.add("surroundings", around.unknown.digest().0);
        rule.direction = signs.direction();
        rule.order = if signs.less { Order::Fixed } else { Order::Free };
        rule
    }

    /// Its keys of unknown meaning may be what it matches, so they are conditions. Its id is one too, and is not its
    /// row's, because it may be there to change the rule that has the same id.
    fn add_without_pattern(&mut self, place: Place, mut keys: Keys, around: &Surroundings) {
        if keys.is_empty() {
            return;
        }
        let mut rule = Self::start(None, place, &keys, around);
        let mut unknown = Facts::default();
        keys.write([&mut rule.conditions, &mut unknown]);
        rule.conditions.add("other keys", unknown.digest().0);
        if keys.traits.signs != Signs::LESS {
            rule.direction = Direction::Unknown;
        }
        self.set.settings.mentions.append(&mut keys.mentions);
        self.set.rules.push((rule, Texts::default()));
    }

    fn add(&mut self, mut written: WrittenPattern, mut keys: Keys, around: &Surroundings) {
        written.dialect = None;
        let mut rule = Self::start(written.id.clone(), written.place.clone(), &keys, around);
        keys.write([&mut rule.conditions, &mut rule.unknown]);

        let Traits { is_inverted, tests_match, shapes_output, is_read_otherwise, is_doubtful, .. } =
            keys.traits;
        let direction = if written.negated == is_inverted { rule.direction } else { !rule.direction };
        let is_misread = is_read_otherwise && !self.speller.options.is_whole;
        keys.mentions.retain(|mention| Some(mention) != written.id.as_ref());
        let mut pattern = self.speller.free_pattern(written, Reading::default());
        pattern.part.direction = if tests_match || is_misread { Direction::Unknown } else { direction };
        pattern.part.doubt = (is_doubtful || is_read_otherwise)
            .then_some(Doubt::Unknown)
            .or(shapes_output.then_some(Doubt::Captures));
        rule.patterns.push(pattern);
        self.set.rules.push((rule, keys.into()));
    }
}
