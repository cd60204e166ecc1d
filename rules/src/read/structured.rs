//! Finds the rules in a tree: the maps that have a pattern, wherever they stand.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Sink;
use super::keys::{Role, role, truth};
use super::sink::append;
use crate::tree::{Entry, Node, Value};
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, FileOptions, Format, Problem};

const NO_PATTERN: &str = "rules without a pattern";

pub fn read(root: &Arc<Node>, format: Format, sink: &mut Sink) -> Result<(), Error> {
    let first = sink.found.rules.len();
    sink.found.roots.extend(sink.is_for_whole_rules.then(|| (first, root.clone())));
    let mut walk = Walk { sink, format, keys: Vec::new(), lists: usize::from(format == Format::JsonLines) };
    if holds_rule(root, walk.sink.options) {
        walk.visit(root)?;
    } else if let (Value::List(items), true) = (&root.value, is_list_of_texts(root)) {
        items.iter().try_for_each(|item| walk.bare(item))?;
    } else if root.text().is_some() && matches!(format, Format::Json | Format::JsonLines) {
        walk.bare(root)?;
    } else if !matches!(root.value, Value::Null) {
        walk.set_aside(root)?;
    }
    // Its keys are common ones, so one rule that shows its origin speaks for the file.
    let rules = &mut sink.found.rules[first..];
    if format == Format::Yaml && rules.iter().any(is_nosey_parker) {
        rules.iter_mut().for_each(|rule| rule.dialect = Some(Dialect::NoseyParker));
    }
    Ok(())
}

fn is_nosey_parker(rule: &WrittenPattern) -> bool {
    let has = |key| rule.others.contains_key(key);
    let is_named_so = rule.id.as_deref().is_some_and(|id| id.starts_with("np."));
    rule.group == "rules" && has("name") && (is_named_so || has("examples") || has("negative_examples"))
}

fn is_list_of_texts(node: &Node) -> bool {
    matches!(&node.value, Value::List(items) if items.iter().all(|item| item.text().is_some()))
}

/// `regex:` may also head a list of rules, or one rule.
pub fn is_pattern((key, value): &Entry, options: &FileOptions) -> bool {
    role(key, options) == Role::Pattern && !holds_rule(value, options)
}

pub fn holds_rule(node: &Node, options: &FileOptions) -> bool {
    match &node.value {
        Value::List(items) => items.iter().any(|item| holds_rule(item, options)),
        Value::Map(entries) => entries
            .iter()
            .any(|(key, value)| role(key, options) == Role::Pattern || holds_rule(value, options)),
        _ => false,
    }
}

fn count_rules(node: &Node, options: &FileOptions) -> usize {
    match &node.value {
        Value::List(items) => items.iter().map(|item| count_rules(item, options)).sum(),
        Value::Map(entries) => {
            let inner: usize = entries.iter().map(|(_, value)| count_rules(value, options)).sum();
            inner + usize::from(entries.iter().any(|entry| is_pattern(entry, options)))
        }
        _ => 0,
    }
}

/// Anything but letters makes an unknown flag, since it may change what the pattern means.
fn flag_text(node: &Node) -> String {
    node.text().map_or_else(|| node.canonical(), str::to_owned)
}

pub fn own_id<'a>(entries: &'a [Entry], options: &FileOptions) -> Option<(&'a Entry, &'a str)> {
    let ids = entries.iter().filter_map(|entry| match role(&entry.0, options) {
        Role::Id(rank) => Some((rank, entry, entry.1.scalar().filter(|id| !id.trim().is_empty())?)),
        _ => None,
    });
    ids.min_by_key(|&(rank, ..)| rank).map(|(_, entry, id)| (entry, id))
}

struct Walk<'a, 'b> {
    sink: &'a mut Sink<'b>,
    format: Format,
    /// The way from the root.
    keys: Vec<&'a str>,
    /// How many lists are on that way.
    lists: usize,
}

impl<'a> Walk<'a, '_> {
    fn visit(&mut self, node: &'a Node) -> Result<(), Error> {
        let options = self.sink.options;
        match &node.value {
            _ if !holds_rule(node, options) => self.set_aside(node),
            Value::Map(entries) if entries.iter().any(|entry| is_pattern(entry, options)) => {
                self.rule(node, entries)
            }
            Value::Map(entries) => entries.iter().try_for_each(|(key, value)| {
                self.keys.push(key);
                self.visit(value)?;
                self.keys.pop();
                Ok(())
            }),
            Value::List(items) => {
                self.lists += 1;
                items.iter().try_for_each(|item| self.visit(item))?;
                self.lists -= 1;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn path(&mut self, node: &Node) -> Result<String, Error> {
        let path = self.keys.join(".");
        self.sink.bounds.charge(node.mark, path.len())?;
        Ok(path)
    }

    fn set_aside(&mut self, node: &Node) -> Result<(), Error> {
        let path = self.path(node)?;
        let (what, id) = match &node.value {
            Value::Map(entries) if self.lists > 0 => (NO_PATTERN, own_id(entries, self.sink.options)),
            _ => ("settings outside the rules", None),
        };
        let name = id.map_or(if path.is_empty() { "top level" } else { &path }, |(_, id)| id);
        self.sink.set_aside(what, name, &node.canonical());
        Ok(())
    }

    fn bare(&mut self, node: &Node) -> Result<(), Error> {
        self.sink.push(WrittenPattern::new(node.text().unwrap_or_default(), self.sink.place(node.mark)))
    }

    fn rule(&mut self, node: &Node, entries: &[Entry]) -> Result<(), Error> {
        let options = self.sink.options;
        let patterns: Vec<&Entry> = entries.iter().filter(|entry| is_pattern(entry, options)).collect();
        let texts: Vec<&Entry> =
            patterns.iter().copied().filter(|(_, value)| value.text().is_some()).collect();
        let pattern = texts.first().unwrap_or(&patterns[0]);
        let mut rule = WrittenPattern::new(
            pattern.1.text().map_or_else(|| pattern.1.canonical(), str::to_owned),
            self.sink.place(node.mark),
        );
        if texts.is_empty() {
            rule.mark(Problem::NotAString);
        } else if texts.len() > 1 {
            rule.mark(Problem::Unreadable {
                cause: "it has more than one key that could hold its pattern".into(),
            });
        }

        let id = own_id(entries, options);
        rule.id = id.map(|(_, id)| id.to_owned());
        rule.group = self.path(node)?;
        if rule.id.is_none() && self.lists == 0 && !self.keys.is_empty() {
            let path = &rule.group;
            rule.id = Some(
                ["rules.", "patterns."]
                    .iter()
                    .find_map(|head| path.strip_prefix(head))
                    .unwrap_or(path)
                    .to_owned(),
            );
        }
        rule.dialect = match (self.format, rule.group.as_str(), pattern.0.as_str()) {
            (Format::Toml, "rules", "regex") => Some(Dialect::Gitleaks),
            (_, "user_agent_parsers" | "os_parsers" | "device_parsers", "regex") => Some(Dialect::Uap),
            _ => None,
        };

        let (mut others, mut flags) = (BTreeMap::new(), String::new());
        let is_taken = |entry: &Entry| {
            std::ptr::eq(entry, *pattern) || id.is_some_and(|(id, _)| std::ptr::eq(entry, id))
        };
        for (key, value) in entries.iter().filter(|entry| !is_taken(entry)) {
            match (role(key, options), &value.value) {
                (Role::Flags | Role::Negated, Value::Null) => {}
                (Role::Flags, Value::List(items)) => flags.extend(items.iter().map(|item| flag_text(item))),
                (Role::Flags, _) => flags.push_str(&flag_text(value)),
                (Role::Negated, _) => rule.set_negated(value.scalar().and_then(truth)),
                _ => {
                    (0..count_rules(value, options))
                        .for_each(|_| self.sink.skip("rules inside another rule"));
                    append(&mut others, key, &value.canonical());
                }
            }
        }
        rule.set_flags(&flags);
        rule.others = others;
        self.sink.push(rule)
    }
}
