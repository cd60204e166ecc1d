//! What a product's reader makes of its files: rules, each split into patterns and conditions. Notes are left out.

mod facts;
mod pattern;

use std::collections::{BTreeMap, BTreeSet};

use crepe_core::Digest;
use crepe_core::release::{Direction, Order};

use crate::{Place, Product};
pub use facts::Facts;
pub use pattern::{Columns, DraftPattern};

/// One whole rule. Once it is in a [`Draft`], only the digests of its facts are kept.
pub struct DraftRule<F = Facts> {
    /// Without one, it takes the id that its first pattern is given.
    pub id: Option<String>,
    pub place: Place,
    pub patterns: Vec<DraftPattern>,
    pub conditions: F,
    pub unknown: F,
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
            // Most rules have one pattern, and an empty list would grow to room for four.
            patterns: Vec::with_capacity(1),
            conditions,
            unknown: Facts::default(),
            direction: Direction::More,
            order: Order::Free,
            section: 0,
            is_named: false,
        }
    }
}

/// A whole set, as far as it has been read.
#[derive(Default)]
pub struct Draft {
    pub rules: Vec<DraftRule<Digest>>,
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
    pub fn add(&mut self, rule: DraftRule) {
        let DraftRule { id, place, mut patterns, conditions, unknown, direction, order, section, is_named } =
            rule;
        let (conditions, unknown) = (conditions.digest(), unknown.digest());
        patterns.shrink_to_fit();
        self.rules.push(DraftRule {
            id,
            place,
            patterns,
            conditions,
            unknown,
            direction,
            order,
            section,
            is_named,
        });
    }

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
