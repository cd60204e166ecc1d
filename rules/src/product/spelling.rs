//! Writes a rule's engine and flags into its pattern, where the reader looks for them.

use crepe_core::{Engine, Reading};

use crate::draft::Columns;
use crate::written::{Dialect, WrittenPattern};

#[derive(Default)]
struct Spelling {
    text: String,
    length: usize,
    columns: Columns,
}

impl Spelling {
    fn copy(&mut self, written: &str) {
        self.text += written;
        self.length += written.chars().count();
    }

    fn add(&mut self, ascii: &str) {
        self.columns.added.extend(self.length + 1..=self.length + ascii.len());
        self.copy(ascii);
    }

    /// JavaScript has no other place for flags than a literal's end.
    fn literal(&mut self, pattern: &str, flags: &str) {
        self.add(if pattern.is_empty() { "/(?:)" } else { "/" });
        let (mut is_escaped, mut in_class) = (false, false);
        for character in pattern.chars() {
            match character {
                '[' | ']' if !is_escaped => in_class = character == '[',
                '/' if !is_escaped && !in_class => self.add("\\"),
                _ => {}
            }
            is_escaped = character == '\\' && !is_escaped;
            self.copy(character.encode_utf8(&mut [0; 4]));
        }
        self.add(&format!("/{flags}"));
    }
}

/// `settings` are what the rule's product sets for its engine.
pub fn spell(rule: &WrittenPattern, reading: Reading, settings: &str) -> (String, Columns) {
    let (pattern, mut spelling) = (Reading::split(&rule.pattern).1, Spelling::default());
    spelling.columns.dropped = rule.pattern.len() - pattern.len();
    spelling.add(&(reading.directive() + settings));
    if reading.engine == Some(Engine::JavaScript) {
        // The slashes of a uap-core pattern are its own, though they may look like a literal's.
        let needs_literal = !rule.flags.is_empty() || rule.dialect == Some(Dialect::Uap);
        // These are errors as they stand, and a slash beside them would make them patterns.
        let is_broken = pattern.starts_with('*')
            || pattern.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        if needs_literal && !is_broken {
            spelling.literal(pattern, &rule.flags);
        } else {
            spelling.copy(pattern);
        }
    } else {
        let (settings, rest) = pattern.split_at(settings_length(pattern));
        spelling.copy(settings);
        if !rule.flags.is_empty() {
            spelling.add(&format!("(?{})", rule.flags));
        }
        spelling.copy(rest);
    }
    (spelling.text, spelling.columns)
}

/// PCRE's settings, such as `(*UTF)`, must stay first.
fn settings_length(pattern: &str) -> usize {
    let is_setting =
        |name: &str| name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'='));
    let mut rest = pattern;
    while let Some((name, after)) = rest.strip_prefix("(*").and_then(|rest| rest.split_once(')'))
        && is_setting(name)
    {
        rest = after;
    }
    pattern.len() - rest.len()
}
