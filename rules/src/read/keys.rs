//! What a key or a column stands for.

use crate::FileOptions;

/// A rule's id is under the first of these that it has.
const IDS: [&str; 3] = ["id", "ruleid", "name"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// With its rank among the keys that can hold one.
    Id(usize),
    Pattern,
    Flags,
    Negated,
    Other,
}

/// `Rule ID`, `rule_id` and `ruleId` are one key.
pub fn folded(key: &str) -> String {
    key.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').flat_map(char::to_lowercase).collect()
}

pub fn role(key: &str, options: &FileOptions) -> Role {
    let key = folded(key);
    let is_chosen = |chosen: &Option<String>| {
        chosen.as_deref().is_some_and(|chosen| !key.is_empty() && folded(chosen) == key)
    };
    match key.as_str() {
        _ if is_chosen(&options.pattern_key) => Role::Pattern,
        _ if is_chosen(&options.id_key) => Role::Id(0),
        "pattern" | "regex" | "regexp" if options.pattern_key.is_none() => Role::Pattern,
        "flags" | "regexflag" => Role::Flags,
        "negated" => Role::Negated,
        _ => IDS.iter().position(|id| *id == key && options.id_key.is_none()).map_or(Role::Other, Role::Id),
    }
}

pub fn truth(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "1" => Some(true),
        "false" | "no" | "0" | "" => Some(false),
        _ => None,
    }
}
