//! Holds a release's secrets, and so its manifest, to the rules that it should stand for.

use std::collections::{HashMap, HashSet};

use super::secrets::{EarlierSecret, Seal, Secret};
use super::{Change, Fault, Outline, Rule, SET_ROW, Secrets, WholeRule, rivals};
use crate::limits::{Limits, Stopped};
use crate::pattern;
use crate::work::{Stage, Work};

impl Secrets {
    /// Every way in which the manifest does not stand for exactly these patterns, with the pattern's id.
    /// Secrets of version 2 pass only with the `outline` that they were sealed with.
    pub fn audit_set(
        &self,
        patterns: &[Rule],
        outline: Option<&Outline>,
        work: &Work,
    ) -> Vec<(String, Fault)> {
        let sealed = self.by_own_id();
        let mut seen = HashSet::new();
        let jobs: Vec<_> = patterns
            .iter()
            .map(|rule| (rule, sealed.get(&*rule.id).filter(|_| seen.insert(&*rule.id))))
            .collect();
        let check = |&(rule, secret): &(&Rule, Option<&&Secret>)| {
            let checked = secret.map_or(Err(Fault::NotSealed), |secret| check(secret, rule, &work.limits));
            Some((rule.id.clone(), checked.err()?))
        };
        let mut faults: Vec<_> = work.map(Stage::Auditing, &jobs, check).into_iter().flatten().collect();
        let extra = self.rules().filter(|rule| !seen.contains(&*rule.id));
        faults.extend(extra.map(|rule| (rule.id.clone(), Fault::NotInFiles)));

        let of_rules = match (self.outline(), outline) {
            (Some(sealed), Some(found)) => outline_faults(sealed, found),
            (Some(_), None) => vec![(SET_ROW.to_owned(), Fault::OtherConditions)],
            (None, _) => Vec::new(),
        };
        let named: HashSet<String> = faults.iter().map(|(id, _)| id.clone()).collect();
        faults.extend(of_rules.into_iter().filter(|(id, _)| !named.contains(id)));
        faults
    }
}

fn check(secret: &Secret, rule: &Rule, limits: &Limits) -> Result<(), Fault> {
    let is_whole = secret.rule.part.is_some();
    if !secret.rule.has_pattern_of(rule) || (is_whole && secret.rule.rivals != rule.rivals) {
        return Err(Fault::OtherText);
    }
    if (secret.rule.negated, &secret.rule.link_of) != (rule.negated, &rule.link_of) {
        return Err(Fault::OtherNegation);
    }
    if is_whole && secret.rule.part != rule.part {
        return Err(Fault::OtherDirection);
    }
    opens(&secret.seal, rule, limits)?;
    secret.earlier.as_deref().map_or(Ok(()), |earlier| check_earlier(earlier, rule, limits))
}

/// The text beside an opening is only its owner's note. What is proved is the opening.
fn opens(seal: &Seal, rule: &Rule, limits: &Limits) -> Result<(), Fault> {
    match seal.opening() {
        Some(opening) if !opening.matches(&rule.read(limits)?.regex) => Err(Fault::OtherTerm),
        _ => Ok(()),
    }
}

fn check_earlier(earlier: &EarlierSecret, rule: &Rule, limits: &Limits) -> Result<(), Fault> {
    let old = &earlier.rule;
    opens(&earlier.seal, old, limits)
        .map_err(|fault| if fault.is_limit() { fault } else { Fault::OtherHistory })?;
    let holds = if earlier.change == Change::Unchanged {
        rule.has_text_of(old)
    } else {
        // The old manifest fixes the other readings of a disputed pattern by their hash. Otherwise they must be alike.
        let rivals: Option<Vec<&str>> = old.rivals.iter().map(Option::as_deref).collect();
        let are_alike =
            |rivals: Vec<&str>| pattern::are_read_alike(&old.pattern, &rivals, old.options, limits);
        let agreed = match rivals::agreed_relation([old, rule], limits) {
            Err(Stopped::Limit(exceeded)) => return Err(exceeded.into()),
            outcome => outcome.ok().flatten(),
        };
        (old.part.as_ref().is_some_and(|part| part.disputed) || rivals.is_some_and(are_alike))
            && agreed.map(Change::from) == Some(earlier.change)
    };
    if holds { Ok(()) } else { Err(Fault::OtherHistory) }
}

fn outline_faults(sealed: &Outline, found: &Outline) -> Vec<(String, Fault)> {
    let mut unmatched: HashMap<&str, &WholeRule> =
        sealed.rules.iter().map(|rule| (&*rule.id, rule)).collect();
    let mut faults = Vec::new();
    for rule in &found.rules {
        // An earlier id is only a hint at which rules to compare, and the files cannot confirm it.
        let fault = match unmatched.remove(&*rule.id) {
            None => Fault::NotSealed,
            Some(sealed) if *rule == (WholeRule { was: rule.was.clone(), ..sealed.clone() }) => continue,
            Some(_) => Fault::OtherConditions,
        };
        faults.push((rule.id.clone(), fault));
    }
    let extra = sealed.rules.iter().filter(|rule| unmatched.contains_key(&*rule.id));
    faults.extend(extra.map(|rule| (rule.id.clone(), Fault::NotInFiles)));
    let own = |set: &Outline| (set.products.clone(), set.unread_files, set.conditions, set.unknown);
    faults.extend((own(sealed) != own(found)).then(|| (SET_ROW.to_owned(), Fault::OtherConditions)));
    faults
}
