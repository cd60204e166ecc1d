//! Judges one rule.

use std::collections::HashSet;

use crepe_core::advice::{self, Source};
use crepe_core::limits::{Budget, Limits};
use crepe_core::owner::compare;
use crepe_core::pattern::{self, Parsed};
use crepe_core::statement::{Claim, Encoding, Which};
use serde::Serialize;

use super::{Kind, changed_parts};
use crate::failure::{Failure, Result};
use crate::rules::Rule;

pub enum Pair<'a> {
    Both([&'a Rule; 2]),
    Added(&'a Rule),
    Removed(&'a Rule),
}

#[derive(Serialize)]
pub struct Finding<'a> {
    pub id: &'a str,
    pub change: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gained: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost: Option<String>,
    #[serde(flatten)]
    pub error: Option<Failure>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub negated: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub flipped: bool,
    /// It was added to, or removed from, a chain that both versions have.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub link: bool,
    /// The names of the rule's other parts that have changed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_parts: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<Caution>,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
}

#[derive(Serialize)]
pub struct Caution {
    pub message: String,
}

impl<'a> Pair<'a> {
    pub fn of(old: Option<&'a Rule>, new: &'a Rule) -> Self {
        old.map_or(Self::Added(new), |old| Self::Both([old, new]))
    }

    /// `chains` are those that both versions have.
    pub fn judge(&self, chains: &HashSet<&String>, limits: &Limits) -> Finding<'a> {
        let (change, [old, new]) = match *self {
            Self::Both(rules) => (Kind::Unchanged, rules),
            Self::Added(rule) => (Kind::Added, [rule; 2]),
            Self::Removed(rule) => (Kind::Removed, [rule; 2]),
        };
        let mut finding = Finding {
            id: new.id(),
            change,
            gained: None,
            lost: None,
            error: None,
            negated: new.core.negated,
            flipped: old.core.negated != new.core.negated,
            link: change != Kind::Unchanged
                && new.core.link_of.as_ref().is_some_and(|head| chains.contains(head)),
            other_parts: changed_parts(&old.others, &new.others),
            warnings: Vec::new(),
            file: &new.place.file,
            line: new.place.line,
        };
        let needs_reading = old.is_garbled || new.is_garbled || !old.core.has_pattern_of(&new.core);
        if needs_reading && let Err(failure) = finding.compare([old, new], limits) {
            (finding.change, finding.error) = (Kind::Error, Some(failure));
        } else if change == Kind::Added {
            finding
                .warnings
                .extend(read(new, limits).err().map(|failure| Caution { message: failure.message }));
        }
        finding
    }
}

fn read(rule: &Rule, limits: &Limits) -> Result<Parsed> {
    let read = || Ok(pattern::read(&rule.core.pattern, rule.core.options, limits)?);
    rule.problem.clone().map_or_else(read, Err).map_err(|failure| rule.locate(failure))
}

impl Finding<'_> {
    fn compare(&mut self, [old, new]: [&Rule; 2], limits: &Limits) -> Result<()> {
        let budget = Budget::new(*limits);
        let (new_read, old_read) = (read(new, limits)?, read(old, limits)?);
        if old.core.reading().bytes != new.core.reading().bytes {
            let cause =
                "one version is about bytes and the other about characters; --bytes reads both as bytes";
            return Err(new.locate(Failure::bad_input(cause)));
        }
        let [before, after] = [&old_read, &new_read].map(|parsed| Encoding::new(&parsed.regex, None));
        let difference = compare(&before, &after, &budget).map_err(|stopped| new.locate(stopped.into()))?;
        [self.gained, self.lost] =
            [difference.gained, difference.lost].map(|found| found.map(|found| found.witness));

        let [old, new] = [(old, &old_read), (new, &new_read)]
            .map(|(rule, parsed)| (rule, Source::new(&rule.core.pattern, rule.core.options, parsed)));
        let (change, claim, sides) = match (&self.gained, &self.lost) {
            (None, None) => (Kind::Equal, Some(Claim::Equal), [old, new]),
            (Some(_), None) => (Kind::Wider, Some(Claim::Subset), [old, new]),
            (None, Some(_)) => (Kind::Narrower, Some(Claim::Subset), [new, old]),
            (Some(_), Some(_)) => (Kind::Different, None, [old, new]),
        };
        self.change = change;
        let slips =
            advice::about_side(Claim::Equal, Which::Right, &new.1).into_iter().map(|slip| (new.0, slip));
        let doubts =
            claim.iter().flat_map(|&claim| advice::about_engines(claim, [&sides[0].1, &sides[1].1], limits));
        let doubts = doubts.map(|doubt| {
            (doubt.side.map_or(new.0, |side| sides[usize::from(side == Which::Right)].0), doubt)
        });
        for (rule, mut advice) in slips.chain(doubts) {
            rule.columns.locate(&mut advice.message, &mut advice.column);
            self.warnings.push(Caution { message: format!("{}: {advice}", rule.place) });
        }
        Ok(())
    }
}
