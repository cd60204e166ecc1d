//! gitleaks: a regex for each rule, behind keywords and a path, and before an entropy test and allow-lists.
//!
//! Its keys ignore case.

use std::collections::{BTreeMap, BTreeSet};

use crepe_core::Engine;
use crepe_core::release::{Direction, Doubt};

use super::description::{Description, DocumentFiles, Files};
use super::speller::{any_word, literal};
use super::tables::{Document, add_entries, count_groups};
use crate::draft::{Draft, DraftPattern, DraftRule};
use crate::tree::{Entry, Node, Value};
use crate::written::Dialect;
use crate::{Format, Problem, Product};

pub const DESCRIPTION: Description = Description {
    engine: Some(Engine::Go),
    matches_bytes: false,
    settings: "",
    files: Files::DocumentFiles(DocumentFiles {
        format: Format::Toml,
        shows_origin: |rule| rule.dialect == Some(Dialect::Gitleaks),
        read,
        finish: |_| (),
    }),
};

const SET_NOTES: [&str; 3] = ["title", "description", "minVersion"];
/// The id of the rule that stands for the allow-lists of the whole file.
const GLOBAL: &str = "/allowlists";

fn is_among(key: &str, names: &[&str]) -> bool {
    names.iter().any(|name| key.eq_ignore_ascii_case(name))
}

/// The value of the key `name`, unless it is spelled in two ways.
fn only<'a>(map: &'a Node, name: &str) -> Option<&'a Node> {
    let mut values = map.entries().iter().filter(|(key, _)| key.eq_ignore_ascii_case(name));
    values.next().filter(|_| values.next().is_none()).map(|(_, value)| &**value)
}

fn has(map: &Node, name: &str) -> bool {
    map.entries().iter().any(|(key, _)| key.eq_ignore_ascii_case(name))
}

/// A list of strings, none of them empty.
fn texts(node: &Node) -> Option<Vec<&str>> {
    let Value::List(items) = &node.value else { return None };
    items.iter().map(|item| item.text().filter(|text| !text.is_empty())).collect()
}

/// The maps of a list, or a lone map.
fn maps(node: &Node) -> Vec<&Node> {
    match &node.value {
        Value::List(items) => items.iter().map(|item| &**item).collect(),
        _ => vec![node],
    }
}

/// gitleaks looks for words in a lower-case copy of the text. Go lowers each character alone.
fn lowered(word: &str) -> String {
    word.chars().map(|c| c.to_lowercase().next().unwrap_or(c)).collect()
}

fn read(document: Document, draft: &mut Draft) {
    let is_rule = |key: &str| match key {
        _ if is_among(key, &["rules"]) => Some(true),
        _ => is_among(key, &["allowlist", "allowlists"]).then_some(false),
    };
    let (rules, lists): (Vec<_>, Vec<_>) =
        document.rule_maps(is_rule, &SET_NOTES, draft).into_iter().partition(|(is, _)| *is);
    let [rules, lists] = [rules, lists].map(|all| all.into_iter().map(|(_, map)| map).collect::<Vec<_>>());
    let entries = document.root.entries().iter();
    entries
        .filter(|(key, _)| is_rule(key) == Some(false))
        .for_each(|(key, value)| draft.describe(key, &value.canonical()));

    let extends = has(document.root, "extend");
    draft.unread_files += u32::from(extends);
    let requirements = rules.iter().filter_map(|map| only(map, "required")).flat_map(maps);
    let required: BTreeSet<&str> = requirements.filter_map(|map| only(map, "id")?.text()).collect();
    let targets = lists.iter().filter_map(|list| texts(only(list, "targetRules")?)).flatten();
    let file = Config {
        document,
        extends,
        named: targets.chain(required.iter().copied()).collect(),
        required,
        lists,
    };

    rules.iter().for_each(|map| draft.add(file.rule(map)));
    if let Some(first) = file.lists.first() {
        let id = format!("{}{GLOBAL}", document.path);
        let mut rule = DraftRule::new(Product::Gitleaks, Some(id), document.place(first));
        rule.direction = Direction::Less;
        file.add_allowlists(&file.lists, document.root, &mut rule);
        draft.add(rule);
    }
}

struct Config<'a> {
    document: Document<'a>,
    /// Its rules are merged into those of another file, by id.
    extends: bool,
    /// The ids of the rules that another rule needs to have matched nearby.
    required: BTreeSet<&'a str>,
    named: BTreeSet<&'a str>,
    /// The allow-lists of the whole file.
    lists: Vec<&'a Node>,
}

impl Config<'_> {
    fn rule(&self, map: &Node) -> DraftRule {
        let document = self.document;
        let (id, own_id) =
            (document.id(map).map(|(_, id)| id.to_owned()), only(map, "id").and_then(Node::text));
        let mut rule = document.rule(Product::Gitleaks, id, map);
        rule.is_named = self.extends || own_id.is_some_and(|id| self.named.contains(id));
        if self.extends || own_id.is_none() {
            rule.direction = Direction::Unknown;
        }
        if own_id != rule.id.as_deref() {
            rule.conditions.add("id", own_id.unwrap_or_default());
        }
        let own_lists = map.entries().iter().filter(|(key, _)| is_among(key, &["allowlist", "allowlists"]));
        let own_lists: Vec<&Node> = own_lists.flat_map(|(_, value)| maps(value)).collect();
        let mut taken = vec!["description", "tags", "regex", "allowlist", "allowlists"];
        taken.extend(own_id.map(|_| "id"));

        if let Some(written) = document.written(map, "rules", |key| is_among(key, &["regex"])) {
            // To gitleaks an empty regex is no regex, though it would match everything.
            let is_empty = written.pattern.is_empty();
            // gitleaks loads no rule from a file in which one asks for a group that it lacks.
            let group =
                only(map, "secretGroup").and_then(Node::scalar).and_then(|text| text.parse::<usize>().ok());
            if is_empty
                || group.zip(count_groups(&written.pattern)).is_some_and(|(group, groups)| group > groups)
            {
                rule.direction = Direction::Unknown;
                rule.conditions.add("refused", "");
            }
            let mut pattern = document.speller.pattern(written, Product::Gitleaks);
            let is_zero = |entropy: &Node| entropy.scalar().and_then(|text| text.parse().ok()) == Some(0.0);
            let tests_match = (has(map, "entropy") && !only(map, "entropy").is_some_and(is_zero))
                || has(map, "required")
                || own_id.is_some_and(|id| self.required.contains(id));
            if tests_match || self.extends {
                pattern.part.direction = Direction::Unknown;
            }
            let reads_match = |list: &&Node| has(list, "regexes") || has(list, "stopwords");
            let feeds_list = has(map, "secretGroup") || own_lists.iter().chain(&self.lists).any(reads_match);
            pattern.part.doubt = feeds_list.then_some(Doubt::Captures);
            rule.add_checked(pattern, document.speller);
        }
        let has_regex = rule.patterns.iter().any(|regex| !regex.written.pattern.is_empty());
        // In a file that extends another, an absent key means what the other file says.
        if let Some(path) = only(map, "path").and_then(Node::text).filter(|path| !path.is_empty()) {
            taken.push("path");
            let mut pattern = self.union([path].into(), map, &mut rule).extra("path", Direction::More);
            pattern.part.filter = has_regex && !self.extends;
            rule.patterns.push(pattern);
        }
        if rule.patterns.is_empty() {
            rule.direction = Direction::Unknown;
        }
        if let Some(keywords) = only(map, "keywords").and_then(texts) {
            taken.push("keywords");
            if !keywords.is_empty() {
                let mut pattern = self
                    .built(any_word(keywords.into_iter().map(lowered)), map)
                    .extra("keywords", Direction::More);
                pattern.part.filter = !self.extends;
                rule.patterns.push(pattern);
            }
        }
        let others = map.entries().iter().filter(|(key, _)| !is_among(key, &taken));
        add_entries(&mut rule.conditions, others.clone());
        document.distrust_foreign_keys(others, &mut rule);
        self.add_allowlists(&own_lists, map, &mut rule);
        rule
    }

    /// Lists that excuse a finding if any one of their entries matches are merged, so that their order and their
    /// number do not matter. Any other list keeps its own patterns, and its other keys are conditions.
    fn add_allowlists(&self, lists: &[&Node], owner: &Node, rule: &mut DraftRule) {
        // gitleaks refuses a table that has both the old key and the new.
        if has(owner, "allowlist") && has(owner, "allowlists") {
            rule.conditions.add("both kinds of allow-list", "");
        }
        let (mut merged, mut apart) = (BTreeMap::<String, BTreeSet<String>>::new(), 0);
        for list in lists {
            let (parts, others) = split_allowlist(list);
            if others.is_empty() && !parts.is_empty() {
                parts
                    .into_iter()
                    .for_each(|(name, regexes)| merged.entry(name.to_owned()).or_default().extend(regexes));
                continue;
            }
            apart += 1;
            add_entries(rule.conditions.add("allow-list", ""), others);
            for (name, regexes) in parts {
                let pattern = self.union(regexes.iter().map(String::as_str).collect(), list, rule);
                rule.patterns.push(pattern.extra(&format!("list{apart}-{name}"), Direction::Less));
            }
        }
        for (name, regexes) in merged {
            let pattern = self.union(regexes.iter().map(String::as_str).collect(), lists[0], rule);
            let mut pattern = pattern.extra(&name, Direction::Less);
            pattern.part.filter = true;
            rule.patterns.push(pattern);
        }
    }

    /// One pattern for any of `regexes`.
    fn union(&self, regexes: BTreeSet<&str>, at: &Node, rule: &mut DraftRule) -> DraftPattern {
        let directive = Product::Gitleaks.reading().directive();
        // Alone, `a)|(b` is an error. Between parentheses it would pass, and `\Q` would quote them.
        let is_invalid =
            regexes.iter().any(|regex| self.document.speller.is_invalid(&format!("{directive}(?:){regex}")));
        let is_unsafe = is_invalid
            || regexes.iter().any(|regex| regex.rsplit(r"\E").next().is_some_and(|end| end.contains(r"\Q")));
        let mut pattern =
            self.built(regexes.iter().map(|regex| format!("(?:{regex})")).collect::<Vec<_>>().join("|"), at);
        if is_unsafe {
            pattern.written.mark(Problem::InList);
            pattern.sealed.is_incomplete = true;
            rule.conditions.add("unread list", &pattern.sealed.pattern);
            rule.direction = Direction::Unknown;
        }
        pattern
    }

    fn built(&self, regex: String, at: &Node) -> DraftPattern {
        self.document.speller.built_pattern(regex, Product::Gitleaks.reading(), self.document.place(at))
    }
}

type AsRegex = fn(&str) -> String;

/// An allow-list's regexes by the name of their row, and its entries that are neither patterns, notes nor defaults.
fn split_allowlist(list: &Node) -> (Vec<(&'static str, Vec<String>)>, Vec<&Entry>) {
    let setting = |name| only(list, name).and_then(Node::text);
    let (mut parts, mut taken) = (Vec::new(), vec!["description"]);
    taken.extend(setting("condition").filter(|text| is_among(text, &["", "or", "||"])).map(|_| "condition"));
    let regexes = match setting("regexTarget") {
        Some("" | "secret") => Some("allowlist"),
        Some("match") => Some("allowlist-match"),
        Some("line") => Some("allowlist-line"),
        _ => None,
    };
    taken.extend(regexes.map(|_| "regexTarget"));
    let kinds: [(_, _, AsRegex); 4] = [
        ("regexes", regexes.unwrap_or("allowlist"), str::to_owned),
        ("paths", "allowlist-paths", str::to_owned),
        ("stopwords", "stopwords", |word| literal(&lowered(word))),
        ("commits", "allowlist-commits", |commit| format!("^{}$", literal(commit))),
    ];
    for (key, name, as_regex) in kinds {
        if let Some(items) = only(list, key).and_then(texts) {
            taken.push(key);
            parts.extend((!items.is_empty()).then(|| (name, items.into_iter().map(as_regex).collect())));
        }
    }
    (parts, list.entries().iter().filter(|(key, _)| !is_among(key, &taken)).collect())
}
