//! Finds the rules that a new release has under another id.

use std::collections::{HashMap, HashSet, VecDeque};

use super::{Outline, Rule, Secrets, WholeRule};
use crate::pattern::ReadOptions;
use crate::statement::Digest;

/// A rule without its id: its conditions, and each pattern's name, text, options and negation.
type Substance<'a> = (Digest, Vec<(&'a str, &'a str, ReadOptions, bool)>);

/// The rules of `outline` whose ids are not among the `others`, in order.
fn substances<'a>(
    outline: &'a Outline,
    patterns: impl Iterator<Item = &'a Rule>,
    others: &Outline,
) -> Vec<(&'a WholeRule, Substance<'a>)> {
    let others: HashSet<&str> = others.rules.iter().map(|rule| &*rule.id).collect();
    let mut by_rule: HashMap<&str, Vec<_>> = HashMap::new();
    for (pattern, part) in patterns.filter_map(|pattern| Some((pattern, pattern.part.as_ref()?))) {
        if !others.contains(&*part.rule) {
            let text = (&*part.name, &*pattern.pattern, pattern.options, pattern.negated);
            by_rule.entry(&part.rule).or_default().push(text);
        }
    }
    let lone = outline.rules.iter().filter(|rule| !others.contains(&*rule.id));
    lone.map(|rule| (rule, (rule.conditions, by_rule.remove(&*rule.id).unwrap_or_default()))).collect()
}

/// Gives each rule of `outline` the first id that it ever had. Returns the id that each newly renamed one had in the
/// release `after` which this one comes.
pub(super) fn trace(outline: &mut Outline, patterns: &[Rule], after: &Secrets) -> HashMap<String, String> {
    let Some(before) = after.outline() else { return HashMap::new() };
    let mut removed: HashMap<Substance, VecDeque<&WholeRule>> = HashMap::new();
    for (rule, substance) in substances(before, after.rules(), outline) {
        removed.entry(substance).or_default().push_back(rule);
    }
    let old_ids: HashMap<String, String> = substances(outline, patterns.iter(), before)
        .into_iter()
        .filter_map(|(rule, substance)| {
            Some((rule.id.clone(), removed.get_mut(&substance)?.pop_front()?.id.clone()))
        })
        .collect();
    let first_ids: HashMap<&str, &str> =
        before.rules.iter().map(|rule| (&*rule.id, rule.first_id())).collect();
    for rule in &mut outline.rules {
        let first_id = first_ids.get(&**old_ids.get(&rule.id).unwrap_or(&rule.id));
        rule.was = first_id.filter(|first_id| **first_id != rule.id).map(|first_id| first_id.to_string());
    }
    old_ids
}
