//! Compares a pattern's two versions as each product that might run it would read them.
//!
//! A release proves one reading of each pattern. Where the vendor names no product and the candidates read the
//! pattern in different ways, the vendor compares the other readings here, and an audit repeats the comparison.

use super::{Relation, Rule};
use crate::calculus::Edition;
use crate::generator::{Verdict, settle_silently};
use crate::limits::{Budget, Limits, Stopped};
use crate::pattern::{self, Reading};
use crate::statement::Encoding;

/// The closest relation that holds in every product, if there is one.
pub(super) fn agreed_relation(rules: [&Rule; 2], limits: &Limits) -> Result<Option<Relation>, Stopped> {
    let Some(pairs) = readings(rules, limits)? else { return Ok(None) };
    let mut open = vec![Relation::Equal, Relation::Wider, Relation::Narrower];
    for pair in &pairs {
        let mut held = Vec::new();
        for &relation in &open {
            let problem = relation.problem(pair.each_ref());
            // Equal patterns have every relation.
            if held.first() == Some(&Relation::Equal)
                || settle_silently(Edition::NEWEST, &problem, &Budget::new(*limits))? == Verdict::Holds(())
            {
                held.push(relation);
            }
        }
        open = held;
    }
    Ok(open.first().copied())
}

/// The distinct pairs of terms that the products read, or `None` if one of them cannot be compared.
fn readings([old, new]: [&Rule; 2], limits: &Limits) -> Result<Option<Vec<[Encoding; 2]>>, Stopped> {
    if old.rivals.len() != new.rivals.len() || new.rivals.is_empty() {
        return Ok(None);
    }
    let mut pairs = Vec::new();
    for texts in old.rivals.iter().zip(&new.rivals) {
        let (Some(before), Some(after)) = texts else { return Ok(None) };
        if before == after && old.options == new.options {
            continue;
        }
        let is_comparable = Reading::split(before).0.bytes == Reading::split(after).0.bytes;
        match (pattern::read(before, old.options, limits), pattern::read(after, new.options, limits)) {
            // This product could not load the old release, so no customer runs the rules on it.
            (Err(error), _) if error.is_invalid() => {}
            (Ok(before), Ok(after)) if is_comparable => {
                let pair = [before, after].map(|parsed| Encoding::new(&parsed.regex, None));
                if !pairs.contains(&pair) {
                    pairs.push(pair);
                }
            }
            (before, after) => {
                let exceeded = [before, after].into_iter().find_map(|read| read.err()?.limit());
                return exceeded.map_or(Ok(None), |exceeded| Err(exceeded.into()));
            }
        }
    }
    Ok(Some(pairs))
}
