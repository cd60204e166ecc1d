//! A rule set that has been read, and the ids that its rules get.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use crepe_core::release::{self, Order, Outline, Unnamed, WholeRule};

use crate::draft::{Draft, DraftPattern};
use crate::pairing::{Earlier, assign_ids};
use crate::written::WrittenPattern;
use crate::{Error, Place, Product};

/// One version of a rule set, as [`load`](crate::load) reads it. It is as private as its files.
pub struct LoadedSet {
    pub(crate) draft: Draft,
    /// Whether it was read as whole rules, and not for version 1 of the manifest.
    pub(crate) is_whole: bool,
    pub(crate) guessed_as_text: Vec<String>,
    pub(crate) has_content: bool,
}

/// A set whose rules and patterns all have ids. The patterns are in the order of [`LoadedSet::drafts`].
pub(crate) struct Named {
    pub patterns: Vec<release::Rule>,
    pub outline: Option<Outline>,
}

impl LoadedSet {
    /// Whether it has neither a pattern nor a rule without one.
    pub fn is_empty(&self) -> bool {
        self.draft.rules.is_empty()
    }

    /// How many patterns its rules have.
    pub fn pattern_count(&self) -> usize {
        self.drafts().count()
    }

    /// Whether its files hold anything but white space.
    pub fn has_content(&self) -> bool {
        self.has_content
    }

    /// The products that its files were read for.
    pub fn products(&self) -> impl Iterator<Item = Product> {
        self.draft.products.iter().copied()
    }

    /// What was left out because it has no meaning for the set: a plural noun phrase, and how many.
    pub fn skipped(&self) -> &BTreeMap<String, usize> {
        &self.draft.skipped
    }

    /// The files that were read as one pattern a line only because nothing showed their format.
    pub fn guessed_as_text(&self) -> &[String] {
        &self.guessed_as_text
    }

    pub(crate) fn drafts(&self) -> impl Iterator<Item = &DraftPattern> {
        self.draft.rules.iter().flat_map(|rule| &rule.patterns)
    }

    /// A pattern with no id of its own takes that of its partner among the `earlier` ones.
    pub(crate) fn named<'a>(&self, earlier: impl Iterator<Item = &'a release::Rule>) -> Result<Named, Error> {
        let (mut unnamed, mut taken) = (Vec::new(), Vec::new());
        for rule in earlier {
            taken.push(rule.id.as_str());
            unnamed.extend(
                rule.unnamed.iter().map(|old| Earlier::new(&rule.id, &old.group, &old.pattern, &old.flags)),
            );
        }
        let regexes: Vec<_> =
            self.drafts().filter(|draft| !draft.part.extra).map(|draft| &draft.written).collect();
        let mut ids = assign_ids(&regexes, &unnamed, &taken).into_iter();

        let mut patterns = Vec::with_capacity(self.pattern_count());
        let mut rules = Vec::with_capacity(self.draft.rules.len());
        let (mut pattern_ids, mut rule_ids) = (Ids::default(), Ids::default());
        let (mut rank, mut nameless) = (0, 0);
        for rule in &self.draft.rules {
            let own: Vec<_> =
                rule.patterns.iter().map(|draft| if draft.part.extra { None } else { ids.next() }).collect();
            let rule_id =
                rule.id.clone().or_else(|| own.iter().flatten().next().cloned()).unwrap_or_else(|| {
                    nameless += 1;
                    format!("/rule#{nameless}")
                });
            for (draft, id) in rule.patterns.iter().zip(own) {
                let (mut pattern, WrittenPattern { group, pattern: text, flags, .. }) =
                    (draft.sealed.clone(), &draft.written);
                if draft.written.id.is_none() && !draft.part.extra {
                    pattern.unnamed = Some(Unnamed::new(group.clone(), text.clone(), flags.clone()));
                }
                pattern.id = id.unwrap_or_else(|| format!("{rule_id}{}", draft.part.name));
                pattern_ids.claim(&pattern.id, &draft.written.place)?;
                pattern.part = self.is_whole.then(|| draft.part.clone());
                pattern.part.iter_mut().for_each(|part| part.rule.clone_from(&rule_id));
                patterns.push(pattern);
            }
            rule_ids.claim(&rule_id, &rule.place)?;
            let mut whole = WholeRule::new(rule_id, rule.direction, rule.conditions, rule.unknown);
            (whole.named, whole.order, whole.rank, whole.section) =
                (rule.is_named, rule.order, rank, rule.section);
            rank += u32::from(rule.order != Order::Free);
            rules.push(whole);
        }
        let mut outline = Outline::new(self.draft.conditions.digest(), self.draft.unknown.digest(), rules);
        outline.products = self.products().map(|product| product.name().to_owned()).collect();
        outline.unread_files = self.draft.unread_files;
        Ok(Named { patterns, outline: self.is_whole.then_some(outline) })
    }
}

/// The ids that are in use, and where.
#[derive(Default)]
struct Ids<'a>(HashMap<String, &'a Place>);

impl<'a> Ids<'a> {
    fn claim(&mut self, id: &str, place: &'a Place) -> Result<(), Error> {
        match self.0.insert(id.to_owned(), place) {
            Some(first) => {
                Err(Error::RepeatedId { id: id.to_owned(), first: first.clone(), second: place.clone() })
            }
            None => Ok(()),
        }
    }
}

impl fmt::Debug for LoadedSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LoadedSet").field("products", &self.draft.products).finish_non_exhaustive()
    }
}
