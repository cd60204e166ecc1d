//! What the keys of a plain rule file usually mean. Case, spaces, `_` and `-` do not count.

use std::collections::BTreeSet;

use crepe_core::Digest;

use crate::draft::Facts;
use crate::product::is_in;
use crate::product::signs::Signs;
use crate::read::{folded, truth};
use crate::tree::{Node, Value};

/// Keys that only describe a rule.
const NOTES: &str = "author authors categories category changelog comment comments created createdat cve cwe date \
    desc description docs documentation example examples falsepositives help label labels license link links \
    maintainer message meta metadata modified msg name negativeexamples note notes owner rationale ref reference \
    references refs remediation rev revision $schema summary tag tags tests title updated updatedat ver version";
/// Keys that decide whether or where a rule fires.
const CONDITIONS: &str = "active allowlist allowlists appliesto blacklist blocklist casesensitive caseinsensitive \
    condition conditions deleted denylist disable disabled disabledrules dotall enable enabled except exception \
    exceptions excludes exclusion exclusions expires field fields filter filters flags fullmatch ignorecase inactive \
    include includes keyword keywords matchtype multiline nocase off path paths pattern patterns regex regexes regexp \
    requires scope state status stopwords target targets threshold transform transformations transforms unless when \
    whitelist wholeword";
/// Keys that say what a rule does when it matches.
const ACTIONS: &str = "action actions decision effect policy verdict";
/// Keys that may say so, or may only sort the rules.
const KINDS: &str = "kind list match matchtype mode patterntype syntax type";
/// Keys whose value is added to a score.
const SCORES: &str = "points score weight";
/// Keys that, when true, make a rule fire if its pattern does not match.
const NEGATIONS: &str = "inverse invert inverted negate negated not";
/// Keys with which the matched text, or the number of matches, decides whether the rule fires.
const MATCH_TESTS: &str = "capturegroup checksum entropy maxcount maxlength maxmatches mincount minentropy minlength \
    minmatches secretgroup validate validation validator";
/// Keys that build a rule's output from its captures.
const OUTPUTS: &str = "replace replacement substitution";
/// Keys that, when true, give a pattern a flag that Crêpe does not apply.
const FLAGS: &str = "caseinsensitive dotall ignorecase multiline nocase";
/// Keys that, when true, or values of `type` and the like, say that a pattern is not a regex to be searched for.
const READINGS: &str = "anchored contains exact exactmatch full fullmatch glob literal prefix string substring suffix \
    whole wholeword wildcard word";
/// Keys with which a match keeps later rules from running.
const STOPS: &str = "break continue final last stop terminal";

/// As an action, as a true key or as the name of a list, each of these makes a rule an exception.
const SPARING: &str = "accept allow allowed allowlist allowlists bypass except exception exceptions exclude excluded \
    excludes exclusion exclusions exempt falsepositive ignore ignored pass permit safelist skip suppress suppressions \
    whitelist whitelisted";
/// A longer name that holds one of these may be that of a list of exceptions, as `not_allowed` is not.
const SPARING_STEMS: &str = "allow benign bypass disabl except exclu exempt falsepos ignor permit safelist skip suppress trusted whitelist";
/// These add nothing to the name of a list.
const FILLERS: [&str; 8] = ["patterns", "pattern", "regexes", "regex", "rules", "rule", "lists", "list"];
const CATCHING: &str = "alert ban block catch deny detect drop error fail flag log mask match notify quarantine \
    redact refuse reject report warn warning";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Unknown,
    Note,
    Condition,
}

fn meaning(key: &str) -> Meaning {
    let conditions = [CONDITIONS, ACTIONS, SCORES, NEGATIONS, MATCH_TESTS, OUTPUTS, SPARING];
    match key {
        _ if conditions.iter().any(|list| is_in(list, key)) => Meaning::Condition,
        _ if is_in(NOTES, key) => Meaning::Note,
        _ => Meaning::Unknown,
    }
}

/// What some keys say of how a rule works.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub signs: Signs,
    pub is_inverted: bool,
    pub tests_match: bool,
    pub shapes_output: bool,
    /// Its pattern is matched against a whole text, or is no regex.
    pub is_read_otherwise: bool,
    /// Something may give a match, or the pattern, a meaning that Crêpe does not know.
    pub is_doubtful: bool,
}

impl Traits {
    /// Takes in the name of a list, a map, a file or a folder that the rule stands in.
    pub fn enter(&mut self, name: &str) {
        let name = folded(name);
        let core = FILLERS.iter().fold(&*name, |name, filler| name.strip_suffix(filler).unwrap_or(name));
        // A list of bypasses is as likely to be one of attacks.
        if (is_in(SPARING, &name) || is_in(SPARING, core) || core == "falsepositives") && core != "bypass" {
            self.signs |= Signs::LESS;
        } else {
            self.is_doubtful |= SPARING_STEMS.split(' ').any(|stem| name.contains(stem));
        }
    }

    fn note(&mut self, key: &str, value: &str) {
        let word = folded(value);
        let is_set = truth(value) != Some(false);
        let spares = (is_in(SPARING, &word) && (is_in(ACTIONS, key) || is_in(KINDS, key)))
            || (is_in(SCORES, key) && value.trim().starts_with(['-', '\u{2212}']))
            || (is_in(SPARING, key) && truth(value) == Some(true));
        if spares {
            self.signs |= Signs::LESS;
        } else if is_in(ACTIONS, key) {
            if is_in(CATCHING, &word) { self.signs |= Signs::MORE } else { self.is_doubtful = true }
        } else {
            self.is_doubtful |= is_in(SPARING, &word) || is_in(STOPS, key);
        }
        self.is_doubtful |= (is_in(FLAGS, key) && is_set) || (key == "casesensitive" && !is_set);
        self.is_read_otherwise |= (is_in(READINGS, key) && truth(value) == Some(true))
            || (is_in(KINDS, key) && is_in(READINGS, &word))
            || (key == "isregex" && !is_set);
        self.is_inverted |= is_in(NEGATIONS, key) && truth(value) == Some(true);
        self.tests_match |= is_in(MATCH_TESTS, key) && is_set;
        self.shapes_output |= is_in(OUTPUTS, key);
    }
}

/// Some keys and their values, sorted by what they mean. The order in which they came does not matter.
#[derive(Default)]
pub struct Keys {
    conditions: BTreeSet<Digest>,
    unknown: BTreeSet<Digest>,
    pub traits: Traits,
    /// The values and the inner keys that are not notes. One of them may be a rule's id.
    pub mentions: BTreeSet<String>,
    /// The texts of the notes. A setting may pick rules by one of them.
    pub notes: BTreeSet<String>,
}

impl Keys {
    pub fn with(traits: Traits) -> Self {
        Self { traits, ..Self::default() }
    }

    pub fn add(&mut self, key: &str, value: &Node) {
        self.add_below(&Facts::default(), Meaning::Unknown, key, value);
    }

    pub fn add_cell(&mut self, key: &str, text: &str) {
        let key = folded(key);
        self.add_text(Facts::default().add("key", &key), meaning(&key), &key, text);
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty() && self.unknown.is_empty()
    }

    /// Adds something that is a condition whatever it holds.
    pub fn add_condition(&mut self, name: &str, text: &str) {
        self.conditions.insert(Facts::default().add(name, text).digest());
    }

    /// A known key counts at any depth: `metadata.enabled` is a condition, and `options.description` a note.
    fn add_below(&mut self, path: &Facts, above: Meaning, key: &str, value: &Node) {
        let key = folded(key);
        let (mut path, meaning) = (path.clone(), above.max(meaning(&key)));
        path.add("key", &key);
        match &value.value {
            Value::Text(text) | Value::Word(text) => self.add_text(&path, meaning, &key, text),
            Value::Map(entries) if !entries.is_empty() => {
                self.traits.tests_match |= is_in(MATCH_TESTS, &key);
                self.traits.is_doubtful |= is_in(ACTIONS, &key);
                for (index, (inner, value)) in entries.iter().enumerate() {
                    self.mentions.extend((meaning != Meaning::Note).then(|| inner.clone()));
                    // Keys below a condition may be data, such as ids, in which case and order can matter.
                    if meaning == Meaning::Condition {
                        self.insert(meaning, path.clone().add(inner, value.canonical()));
                    } else if entries[..index].last().is_some_and(|(before, _)| before == inner) {
                        self.insert(meaning, path.clone().add("repeated", value.canonical()));
                    }
                    self.add_below(&path, meaning, inner, value);
                }
            }
            Value::List(items) if meaning != Meaning::Note => {
                // What is found in the items says how the list counts, but the list is compared whole.
                let mut inner = Self::with(self.traits);
                for item in items {
                    inner.add_below(&path, meaning, &key, item);
                }
                let meaning = if inner.conditions.is_empty() { meaning } else { Meaning::Condition };
                self.insert(meaning, path.add("list", value.canonical()));
                self.traits = inner.traits;
                self.mentions.append(&mut inner.mentions);
            }
            // Other lists of maps, such as examples, may have any keys.
            Value::List(items) if key.starts_with("meta") => {
                items.iter().for_each(|item| self.add_below(&path, meaning, &key, item))
            }
            Value::List(items) => {
                self.notes.extend(items.iter().filter_map(|item| item.text()).map(str::to_owned))
            }
            _ => self.insert(meaning, path.add("other", value.canonical())),
        }
    }

    fn add_text(&mut self, path: &Facts, meaning: Meaning, key: &str, text: &str) {
        if meaning == Meaning::Note {
            self.notes.extend(text.split([',', ';']).map(str::trim).chain([text]).map(str::to_owned));
        } else {
            self.traits.note(key, text);
            self.mentions.extend(text.split([',', ';', ' ']).chain([text]).map(str::to_owned));
        }
        // A spreadsheet writes `true` as `TRUE`.
        let lower = text.to_ascii_lowercase();
        self.insert(
            meaning,
            path.clone().add("text", if ["true", "false"].contains(&&*lower) { &lower } else { text }),
        );
    }

    fn insert(&mut self, meaning: Meaning, fact: &Facts) {
        match meaning {
            Meaning::Condition => self.conditions.insert(fact.digest()),
            Meaning::Unknown => self.unknown.insert(fact.digest()),
            Meaning::Note => false,
        };
    }

    /// Adds the conditions to the first, and the keys of unknown meaning to the second.
    pub fn write(&self, [conditions, unknown]: [&mut Facts; 2]) {
        for (facts, digests) in [(conditions, &self.conditions), (unknown, &self.unknown)] {
            digests.iter().for_each(|digest| _ = facts.add("key", digest.0));
        }
    }
}
