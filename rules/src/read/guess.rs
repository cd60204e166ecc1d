//! The format of a text whose name says nothing.

use super::csv::Header;
use super::is_filled;
use super::keys::{Role, role};
use super::spamassassin::TESTS;
use crate::{FileOptions, Format, lines};

impl Format {
    /// The format of a file or pipe whose name says nothing: [`Text`](Self::Text), unless another clearly fits.
    pub fn guess(text: &str) -> Self {
        guess(&lines::clean(text))
    }
}

fn guess(text: &str) -> Format {
    let lines = || text.lines().filter(|line| is_filled(line)).map(str::trim);
    let first = lines().next().unwrap_or_default();
    let start: String = lines().flat_map(str::chars).filter(|c| !c.is_whitespace()).take(3).collect();
    if start.starts_with("{\"") || start == "[{\"" || first == "[" || is_list_of_strings(first) {
        Format::JsonLines
    } else if lines().any(|line| line.split_whitespace().next() == Some("SecRule")) {
        Format::ModSecurity
    } else if lines().any(is_toml_pattern) && lines().any(|line| line.starts_with('[')) {
        Format::Toml
    } else if lines().any(is_yaml_pattern) {
        Format::Yaml
    } else if lines().any(is_spam_test) {
        Format::SpamAssassin
    } else if Header::find(first, &FileOptions::default())
        .is_some_and(|header| b",;\t".contains(&header.separator))
    {
        Format::Csv
    } else {
        Format::Text
    }
}

/// `["']` is a class of characters.
fn is_list_of_strings(line: &str) -> bool {
    line.starts_with("[\"") && line.ends_with("\"]") && (line.contains("\",\"") || line.contains("\", \""))
}

fn is_pattern_key(key: &str) -> bool {
    role(key, &FileOptions::default()) == Role::Pattern
}

fn is_toml_pattern(line: &str) -> bool {
    line.split_once('=')
        .is_some_and(|(key, value)| is_pattern_key(key) && value.trim_start().starts_with(['"', '\'']))
}

/// `pattern:\s+` is a pattern, since YAML wants a space after the colon.
fn is_yaml_pattern(line: &str) -> bool {
    let is_entry = |entry: &str| {
        entry.split_once(": ").map(|(key, _)| key).or(entry.strip_suffix(':')).is_some_and(is_pattern_key)
    };
    line.strip_prefix("- {").map_or_else(|| is_entry(line), |entries| entries.split(',').any(is_entry))
}

fn is_spam_test(line: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_');
    let words: Vec<&str> = line.split_whitespace().take(3).collect();
    matches!(words[..], [test, name, _] if TESTS.contains(&test) && is_name(name))
}
