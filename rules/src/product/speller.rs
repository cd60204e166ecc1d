//! Makes a rule's patterns as its product hands them to its engine.

use std::collections::BTreeSet;

use crepe_core::pattern::{self, DOLLAR_END_ONLY};
use crepe_core::release::{self, Direction, Part};
use crepe_core::{Limits, ReadOptions, Reading};

use super::description::Description;
use super::spelling::spell;
use crate::draft::{Columns, DraftPattern, DraftRule};
use crate::written::WrittenPattern;
use crate::{LoadOptions, Place, Problem, Product};

/// Turns what a file says into the text that is read, under the user's options.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub options: &'a LoadOptions,
    pub limits: &'a Limits,
}

impl Speller<'_> {
    /// A pattern of a plain file, or of version 1. It may name its own reading.
    pub fn free_pattern(self, mut written: WrittenPattern, usual: Reading) -> DraftPattern {
        let (own, _) = Reading::split(&written.pattern);
        if let Some((own, asked)) = own.engine.zip(self.options.engine).filter(|(own, asked)| own != asked) {
            written.mark(Problem::OtherEngine { own, asked });
        }
        let reading = self.reading(own, usual);
        self.finish(written, reading, "")
    }

    /// A pattern that `product` hands to its engine as it stands.
    pub fn pattern(self, mut written: WrittenPattern, product: Product) -> DraftPattern {
        let Description { engine, settings, .. } = *product.description();
        if Reading::split(&written.pattern).0 != Reading::default()
            || written.pattern.starts_with(DOLLAR_END_ONLY)
        {
            // The prefix keeps the directive in the text, so that adding one is a change.
            written.pattern.insert_str(0, "(?:)");
            written.mark(Problem::Directive);
        }
        let reading = self.reading(Reading::default(), product.reading());
        self.finish(written, reading, if reading.engine == engine { settings } else { "" })
    }

    /// A pattern that Crêpe has put together from a list, so that the user's options do not apply to it.
    pub fn built_pattern(self, text: String, reading: Reading, place: Place) -> DraftPattern {
        let mut pattern = self.finish(WrittenPattern::new(text, place), reading, "");
        (pattern.sealed.options, pattern.columns) =
            (ReadOptions { search: true, unicode: false }, Columns::none());
        pattern
    }

    /// Whether the engine itself would refuse the pattern.
    pub fn is_invalid(self, text: &str) -> bool {
        pattern::check_syntax(text, self.read_options(), self.limits).is_err_and(|error| error.is_invalid())
    }

    pub fn read_options(self) -> ReadOptions {
        ReadOptions { search: !self.options.is_whole, unicode: self.options.is_unicode }
    }

    /// A product's texts are bytes only for as long as its own engine reads them.
    fn reading(self, own: Reading, usual: Reading) -> Reading {
        let engine = own.engine.or(self.options.engine).or(usual.engine);
        Reading::new(engine, own.bytes || self.options.is_bytes || (usual.bytes && engine == usual.engine))
    }

    fn finish(self, written: WrittenPattern, reading: Reading, settings: &str) -> DraftPattern {
        let (text, columns) = spell(&written, reading, settings);
        let mut sealed = release::Rule::new(String::new(), text, self.read_options());
        (sealed.negated, sealed.is_incomplete) = (written.negated, written.problem.is_some());
        let mut part = Part::default();
        part.direction = if written.negated { Direction::Less } else { Direction::More };
        DraftPattern { written, sealed, part, columns }
    }
}

impl DraftRule {
    /// A product that cannot compile one regex loads no rule at all, so adding such a rule is no gain.
    pub fn check(&mut self, pattern: &DraftPattern, speller: Speller) {
        let is_refused = match pattern.written.problem {
            None => speller.is_invalid(&pattern.sealed.pattern),
            Some(Problem::Macro) => false,
            Some(_) => true,
        };
        if is_refused {
            self.direction = Direction::Unknown;
        }
    }

    pub fn add_checked(&mut self, pattern: DraftPattern, speller: Speller) {
        self.check(&pattern, speller);
        self.patterns.push(pattern);
    }
}

/// A regex for any one of `words`, whatever their order. It means the same to PCRE and to Go.
pub fn any_word(words: impl IntoIterator<Item = String>) -> String {
    let words: BTreeSet<String> = words.into_iter().collect();
    words.iter().map(|word| literal(word)).collect::<Vec<_>>().join("|")
}

pub fn literal(text: &str) -> String {
    let escaped = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || !c.is_ascii() => c.to_string(),
        _ => format!("\\x{:02x}", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}
