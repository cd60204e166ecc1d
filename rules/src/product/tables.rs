//! What the products that keep their rules in JSON, YAML or TOML share.

use std::collections::BTreeMap;

use crepe_core::release::Direction;

use super::plain;
use super::speller::Speller;
use crate::draft::{Draft, DraftRule, Facts};
use crate::read::{append, own_id};
use crate::tree::{Entry, Node, Value};
use crate::written::WrittenPattern;
use crate::{Place, Problem, Product};

/// A file of a product, parsed.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub file: &'a str,
    /// Its path within its folder, or `""`.
    pub path: &'a str,
    pub root: &'a Node,
    pub speller: Speller<'a>,
}

impl<'a> Document<'a> {
    pub fn place(&self, node: &Node) -> Place {
        Place { file: self.file.to_owned(), line: Some(node.mark.line), column: None }
    }

    /// A product loads one such file, so a rule that moves to another file leaves it.
    pub fn rule(&self, product: Product, id: Option<String>, map: &Node) -> DraftRule {
        let mut rule = DraftRule::new(product, id, self.place(map));
        rule.conditions.add("file", self.path);
        rule
    }

    /// A file that only looks like the product's may be for a program in which some key makes the rule an exception.
    pub fn distrust_foreign_keys<'e>(&self, entries: impl Iterator<Item = &'e Entry>, rule: &mut DraftRule) {
        if self.speller.options.product.is_none() && plain::may_turn_round(entries) {
            rule.direction = Direction::Unknown;
            rule.patterns.iter_mut().for_each(|pattern| pattern.part.direction = Direction::Unknown);
        }
    }

    /// The maps in each list that `list_of` knows by its key. All else but the `notes` is a setting of the set.
    pub fn rule_maps<T: Copy>(
        &self,
        list_of: impl Fn(&str) -> Option<T>,
        notes: &[&str],
        draft: &mut Draft,
    ) -> Vec<(T, &'a Node)> {
        let mut maps = Vec::new();
        let mut entries: Vec<&Entry> = self.root.entries().iter().collect();
        entries.sort_by_cached_key(|(key, _)| key.to_ascii_lowercase());
        if entries.is_empty() && !matches!(self.root.value, Value::Null | Value::Map(_)) {
            draft.add_setting("top level", &self.root.canonical());
        }
        for (index, (key, value)) in entries.iter().enumerate() {
            // Which of two lists under one key counts is up to the product's parser.
            if index > 0 && entries[index - 1].0.eq_ignore_ascii_case(key) {
                draft.add_setting(key, &value.canonical());
            }
            match (list_of(key), &value.value) {
                (Some(list), Value::List(items))
                    if items.iter().all(|item| matches!(item.value, Value::Map(_))) =>
                {
                    maps.extend(items.iter().map(|item| (list, &**item)));
                }
                (Some(list), Value::Map(_)) => maps.push((list, &**value)),
                _ if notes.iter().any(|note| key.eq_ignore_ascii_case(note)) => {
                    draft.describe(key, &value.canonical())
                }
                _ => draft.add_setting(key, &value.canonical()),
            }
        }
        maps
    }

    /// The entry that gives a rule its id, and that id.
    pub fn id(&self, map: &'a Node) -> Option<(&'a Entry, &'a str)> {
        own_id(map.entries(), &self.speller.options.files)
    }

    /// The rule of `map` whose pattern is under the key that `is_key` picks, if it has that key.
    pub fn written(
        &self,
        map: &'a Node,
        list: &str,
        is_key: impl Fn(&str) -> bool,
    ) -> Option<WrittenPattern> {
        let (patterns, others): (Vec<&Entry>, Vec<_>) =
            map.entries().iter().partition(|(key, _)| is_key(key));
        let node = &patterns.first()?.1;
        let mut rule =
            WrittenPattern::new(node.text().map_or_else(|| node.canonical(), str::to_owned), self.place(map));
        if patterns.len() > 1 {
            rule.mark(Problem::Unreadable {
                cause: "it has more than one key that could hold its pattern".into(),
            });
        } else if node.text().is_none() {
            rule.mark(Problem::NotAString);
        }
        let id = self.id(map);
        rule.id = id.map(|(_, id)| id.to_owned());
        rule.group = if self.path.is_empty() { list.to_owned() } else { format!("{}:{list}", self.path) };
        rule.others = BTreeMap::new();
        for (key, value) in
            others.into_iter().filter(|entry| !id.is_some_and(|(id, _)| std::ptr::eq(*entry, id)))
        {
            append(&mut rule.others, key, &value.canonical());
        }
        Some(rule)
    }
}

/// How many groups of `pattern` capture, if Rust's parser can tell.
pub fn count_groups(pattern: &str) -> Option<usize> {
    let mut parser = regex_syntax::ParserBuilder::new().unicode(false).utf8(false).build();
    Some(parser.parse(pattern).ok()?.properties().explicit_captures_len())
}

/// Adds each entry as a fact, whatever the order of the keys.
pub fn add_entries<'a>(facts: &mut Facts, entries: impl IntoIterator<Item = &'a Entry>) {
    let mut entries: Vec<&Entry> = entries.into_iter().collect();
    entries.sort_by_key(|(key, _)| key);
    for (key, value) in entries {
        facts.add(key, value.canonical());
    }
}
