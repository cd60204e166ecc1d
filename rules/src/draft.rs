//! What a product's reader makes of its files: rules, each split into patterns and conditions. Notes are left out.

use std::collections::{BTreeMap, BTreeSet};

use crepe_core::limits::Limits;
use crepe_core::pattern::{self, DOLLAR_END_ONLY, ReadOptions, Reading};
use crepe_core::release::{self, Direction, Order, Part};
use crepe_core::statement::Digest;

use crate::spelling::{Columns, spell};
use crate::{LoadOptions, Place, Problem, Product, Rule};

/// A running hash of named facts, in the order in which they were added.
#[derive(Clone, Default)]
pub struct Facts(blake3::Hasher);

impl Facts {
    pub fn add(&mut self, name: &str, value: impl AsRef<[u8]>) -> &mut Self {
        for field in [name.as_bytes(), value.as_ref()] {
            self.0.update(&(field.len() as u64).to_le_bytes()).update(field);
        }
        self
    }

    pub fn digest(&self) -> Digest {
        Digest(self.0.finalize().into())
    }
}

/// One pattern, ready to be read.
#[derive(Clone)]
pub struct DraftPattern {
    /// As its file has it.
    pub written: Rule,
    /// As it is sealed. Its id, and the id in its part, are filled in when the set is compared or sealed.
    pub sealed: release::Rule,
    pub part: Part,
    pub columns: Columns,
}

impl DraftPattern {
    /// Makes it a pattern that version 1 has no row for, and that gets the row `ID/NAME`.
    pub fn extra(mut self, name: &str, direction: Direction) -> Self {
        (self.part.name, self.part.direction, self.part.extra) = (format!("/{name}"), direction, true);
        self
    }

    /// Whether its line or row makes no sense, so that not even its text is known.
    pub fn is_garbled(&self) -> bool {
        matches!(self.written.problem, Some(Problem::Unreadable { .. }))
    }
}

/// One whole rule.
pub struct DraftRule {
    /// Without one, it takes the id that its first pattern is given.
    pub id: Option<String>,
    pub place: Place,
    pub patterns: Vec<DraftPattern>,
    pub conditions: Facts,
    pub unknown: Facts,
    pub direction: Direction,
    pub order: Order,
    pub section: u32,
    pub is_named: bool,
}

impl DraftRule {
    /// The same text means something else to another product, so the product is the first condition.
    pub fn new(product: Product, id: Option<String>, place: Place) -> Self {
        let mut conditions = Facts::default();
        conditions.add("product", product.name());
        Self {
            id,
            place,
            patterns: Vec::new(),
            conditions,
            unknown: Facts::default(),
            direction: Direction::More,
            order: Order::Free,
            section: 0,
            is_named: false,
        }
    }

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

/// A whole set, as far as it has been read.
#[derive(Default)]
pub struct Draft {
    pub rules: Vec<DraftRule>,
    /// The set's own directives and settings.
    pub conditions: Facts,
    pub unknown: Facts,
    /// The same by name, notes included, so that a comparison can say which have changed.
    pub others: BTreeMap<String, String>,
    /// What has no meaning for the set: a plural noun phrase, and how many.
    pub skipped: BTreeMap<String, usize>,
    pub products: BTreeSet<Product>,
    pub unread_files: u32,
}

impl Draft {
    pub fn skip(&mut self, what: &str, count: usize) {
        *self.skipped.entry(what.to_owned()).or_default() += count;
    }

    /// Adds a directive or a setting that decides what the set catches.
    pub fn add_setting(&mut self, name: &str, text: &str) {
        self.conditions.add(name, text);
        self.describe(name, text);
    }

    /// Keeps a setting's text only to name it when it changes.
    pub fn describe(&mut self, name: &str, text: &str) {
        self.others.entry(name.to_owned()).or_default().extend([text, "\n"]);
    }
}

/// Turns what a file says into the text that is read, under the user's options.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub options: &'a LoadOptions,
    pub limits: &'a Limits,
}

impl Speller<'_> {
    /// A pattern of a plain file, or of version 1. It may name its own reading.
    pub fn free_pattern(self, mut written: Rule, usual: Reading) -> DraftPattern {
        let (own, _) = Reading::split(&written.pattern);
        if let Some((own, asked)) = own.engine.zip(self.options.engine).filter(|(own, asked)| own != asked) {
            written.mark(Problem::OtherEngine { own, asked });
        }
        let reading = self.reading(own, usual);
        self.finish(written, reading, "")
    }

    /// A pattern that `product` hands to its engine as it stands.
    pub fn pattern(self, mut written: Rule, product: Product) -> DraftPattern {
        let profile = product.profile();
        if Reading::split(&written.pattern).0 != Reading::default()
            || written.pattern.starts_with(DOLLAR_END_ONLY)
        {
            // The prefix keeps the directive in the text, so that adding one is a change.
            written.pattern.insert_str(0, "(?:)");
            written.mark(Problem::Directive);
        }
        let reading = self.reading(Reading::default(), profile.reading());
        self.finish(written, reading, if reading.engine == profile.engine { profile.settings } else { "" })
    }

    /// A pattern that Crêpe has put together from a list, so that the user's options do not apply to it.
    pub fn built_pattern(self, text: String, reading: Reading, place: Place) -> DraftPattern {
        let mut pattern = self.finish(Rule::new(text, place), reading, "");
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

    fn finish(self, written: Rule, reading: Reading, settings: &str) -> DraftPattern {
        let (text, columns) = spell(&written, reading, settings);
        let mut sealed = release::Rule::new(String::new(), text, self.read_options());
        (sealed.negated, sealed.is_incomplete) = (written.negated, written.problem.is_some());
        let mut part = Part::default();
        part.direction = if written.negated { Direction::Less } else { Direction::More };
        DraftPattern { written, sealed, part, columns }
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
