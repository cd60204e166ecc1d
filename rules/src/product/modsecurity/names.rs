//! How one ModSecurity rule refers to another: by a variable, or by an id, a tag or a message.
//!
//! Where a name is a regex or holds a macro, it is taken to mean more than it may, and never less.

use std::ops::RangeInclusive;

use super::chain::Chain;

/// The collections that rules can write to.
const WRITABLE: [&str; 6] = ["tx", "ip", "global", "session", "user", "resource"];
/// Stands for `MATCHED_VAR` and its three relatives.
pub const MATCHED: &str = "matched_var";
pub const SEVERITY: &str = "highest_severity";
/// Holds the running rule's own id, message and so on.
pub const RULE: &str = "rule";

/// One variable, or some of a collection's. All is in lower case.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable {
    pub collection: String,
    pub key: Key,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Exact(String),
    /// A macro follows.
    StartingWith(String),
    Containing(String),
}

/// Text that every match of `regex` holds, in lower case. It is empty if none is plain to see.
fn sure_text(regex: &str) -> String {
    let regex = regex.trim_start_matches('^');
    let end = regex.find(|c: char| !c.is_ascii_alphanumeric() && !"_-/ ".contains(c)).unwrap_or(regex.len());
    let is_optional = regex[end..].starts_with(['*', '?', '{', '(', '\\']);
    let sure = if regex.contains('|') { "" } else { &regex[..end.saturating_sub(is_optional.into())] };
    sure.to_ascii_lowercase()
}

impl Variable {
    pub fn whole(collection: &str) -> Self {
        Self { collection: collection.to_owned(), key: Key::Containing(String::new()) }
    }

    pub fn capture(number: usize) -> Self {
        Self { collection: "tx".into(), key: Key::Exact(number.to_string()) }
    }

    /// `TX:name`, `tx.name`, `TX:/regex/` or `TX`. `None` if no rule can write to it.
    pub fn new(text: &str) -> Option<Self> {
        let text = text.trim().trim_start_matches(['!', '&']).to_ascii_lowercase();
        let (collection, key) = text.split_once([':', '.']).unwrap_or((&text, ""));
        let key = key.trim_matches('\'');
        let key = match (key.strip_prefix('/'), key.split_once("%{")) {
            _ if collection.starts_with(MATCHED) => return Some(Self::whole(MATCHED)),
            _ if [SEVERITY, RULE].contains(&collection) => return Some(Self::whole(collection)),
            _ if !WRITABLE.contains(&collection) => return None,
            // Without its closing slash, the regex was cut at a `|` or a comma of its own.
            (Some(regex), _) => Key::Containing(regex.strip_suffix('/').map(sure_text).unwrap_or_default()),
            (_, Some((start, _))) => Key::StartingWith(start.to_owned()),
            _ if key.is_empty() => Key::Containing(String::new()),
            _ => Key::Exact(key.to_owned()),
        };
        Some(Self { collection: collection.to_owned(), key })
    }

    /// The variables of the macros in `text`.
    pub fn in_macros(text: &str) -> impl Iterator<Item = Self> {
        text.split("%{").skip(1).filter_map(|rest| {
            Self::new(rest.split_once('}').map_or(&format!("{rest}%{{"), |(name, _)| name))
        })
    }

    pub fn may_be(&self, other: &Self) -> bool {
        self.collection == other.collection
            && match (&self.key, &other.key) {
                (Key::Exact(name), Key::Exact(other)) => name == other,
                (Key::Exact(name), Key::StartingWith(start))
                | (Key::StartingWith(start), Key::Exact(name)) => name.starts_with(&**start),
                (Key::Exact(name), Key::Containing(text)) | (Key::Containing(text), Key::Exact(name)) => {
                    name.contains(&**text)
                }
                _ => true,
            }
    }

    /// The number of the group whose capture it holds, if it is `TX:0` to `TX:9`.
    pub fn group(&self) -> Option<usize> {
        let Key::Exact(name) = &self.key else { return None };
        name.parse().ok().filter(|_| self.collection == "tx" && name.len() == 1)
    }
}

/// Picks rules out of a set.
#[derive(Clone, PartialEq, Eq)]
pub enum Selector {
    Ids(RangeInclusive<u64>),
    /// The name of an action, `tag` or `msg`, and text that its value must hold.
    Note(&'static str, String),
}

impl Selector {
    /// `name` ends in `ById`, `ByTag` or `ByMsg`, in lower case. Each argument may hold several ids.
    pub fn all(name: &str, arguments: &[&str]) -> Vec<Self> {
        if let Some(note) = ["tag", "msg"].into_iter().find(|note| name.ends_with(note)) {
            return arguments.iter().map(|regex| Self::Note(note, sure_text(regex))).collect();
        }
        let range = |word: &str| {
            let ids = word.split(':').next().unwrap_or(word);
            let (first, last) = ids.split_once('-').unwrap_or((ids, ids));
            Self::Ids(
                first.parse().ok().zip(last.parse().ok()).map_or(0..=u64::MAX, |(first, last)| first..=last),
            )
        };
        arguments
            .iter()
            .flat_map(|ids| ids.split([' ', '\t', ',']))
            .filter(|word| !word.is_empty())
            .map(range)
            .collect()
    }

    pub fn may_pick_note(&self, name: &str, value: &str) -> bool {
        matches!(self, Self::Note(note, text) if *note == name && (value.contains("%{") || value.to_ascii_lowercase().contains(&**text)))
    }

    pub fn may_pick_id(&self, chain: &Chain) -> bool {
        matches!(self, Self::Ids(ids) if chain.id().is_some_and(|id| id.parse().map_or(true, |id| ids.contains(&id))))
    }

    pub fn may_pick(&self, chain: &Chain) -> bool {
        match self {
            Self::Ids(_) => self.may_pick_id(chain),
            Self::Note(..) => chain.actions().any(|action| self.may_pick_note(&action.name, &action.value)),
        }
    }
}
