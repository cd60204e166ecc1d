//! Files of no known product. A rule is one pattern, and its other keys are judged by their names.

mod keys;
mod walk;

use std::collections::BTreeSet;

use crepe_core::release::Doubt;

use super::description::{Description, Files};
use super::speller::Speller;
use crate::RuleFile;
use crate::draft::{Draft, DraftRule, Facts};
use crate::read::Found;
use crate::tree::Entry;
use keys::Keys;

pub const DESCRIPTION: Description =
    Description { engine: None, matches_bytes: false, settings: "", files: Files::Plain };

/// The plain files of one set.
#[derive(Default)]
pub struct PlainSet {
    rules: Vec<(DraftRule, Texts)>,
    /// The keys that stand beside the rules.
    settings: Keys,
    /// The conditions and the unknown keys of the documents that hold no rule, one document after another.
    documents: [Facts; 2],
}

/// All that is kept of a rule's [`Keys`] until the whole set has been read.
#[derive(Default)]
struct Texts {
    mentions: Vec<String>,
    notes: Vec<String>,
}

impl From<Keys> for Texts {
    fn from(keys: Keys) -> Self {
        Self { mentions: Vec::from_iter(keys.mentions), notes: Vec::from_iter(keys.notes) }
    }
}

/// Whether one of these keys would make a plain rule an exception, or negate it.
pub fn may_turn_round<'a>(entries: impl Iterator<Item = &'a Entry>) -> bool {
    let mut keys = Keys::default();
    entries.for_each(|(key, value)| keys.add(key, value));
    keys.traits.signs.less || keys.traits.is_inverted
}

/// The texts by which something may pick a rule.
struct Mentions {
    exact: BTreeSet<String>,
    /// What stands before and after the `*` of each glob.
    globs: Vec<[String; 2]>,
}

impl Mentions {
    /// A set with more globs than this is taken to pick every rule.
    const MAX_GLOBS: usize = 64;

    fn new(exact: BTreeSet<String>) -> Self {
        let ends =
            |glob: &String| Some([glob.split_once('*')?.0, glob.rsplit_once('*')?.1].map(str::to_owned));
        let mut globs: Vec<_> = exact.iter().filter(|glob| *glob != "*").filter_map(ends).collect();
        if globs.len() > Self::MAX_GLOBS {
            globs = vec![Default::default()];
        }
        Self { exact, globs }
    }

    fn has(&self, text: &str) -> bool {
        self.exact.contains(text)
            || self.globs.iter().any(|[start, end]| text.starts_with(start) && text.ends_with(end))
    }
}

/// A number is more likely a priority or a limit than a rule's id.
fn is_name(text: &str) -> bool {
    !text.is_empty() && text.parse::<f64>().is_err()
}

impl PlainSet {
    /// `is_alone` says that no other file belongs to the set.
    pub fn read(&mut self, found: Found, file: &RuleFile, is_alone: bool, speller: Speller) {
        walk::file(self, found, file, is_alone, speller);
    }

    pub fn finish(self, draft: &mut Draft) {
        self.settings.write([&mut draft.conditions, &mut draft.unknown]);
        for (all, own) in [&mut draft.conditions, &mut draft.unknown].into_iter().zip(&self.documents) {
            all.add("documents", own.digest().0);
        }
        // With no pattern anywhere, these are more likely rules whose pattern has a key that was not named.
        if self.rules.iter().all(|(rule, _)| rule.patterns.is_empty()) {
            return self
                .rules
                .iter()
                .for_each(|(rule, _)| _ = draft.conditions.add("rule", rule.conditions.digest().0));
        }
        let by_settings = Mentions::new(self.settings.mentions);
        let by_rules: BTreeSet<String> =
            self.rules.iter().flat_map(|(_, keys)| keys.mentions.clone()).collect();
        let ids: BTreeSet<String> = self.rules.iter().filter_map(|(rule, _)| rule.id.clone()).collect();
        draft.rules.reserve_exact(self.rules.len());
        for (mut rule, keys) in self.rules {
            for note in keys.notes.iter().filter(|note| is_name(note) && by_settings.has(note)) {
                rule.conditions.add("picked by", note);
            }
            let id = rule.id.as_deref().filter(|id| by_settings.has(id) || by_rules.contains(*id));
            rule.is_named = id.is_some();
            // A key that names a rule may tie the two together in any way.
            let names_another = keys.mentions.iter().any(|mention| is_name(mention) && ids.contains(mention));
            if id.is_some_and(is_name) || names_another {
                rule.patterns
                    .iter_mut()
                    .for_each(|pattern| _ = pattern.part.doubt.get_or_insert(Doubt::Unknown));
            }
            draft.add(rule);
        }
    }
}
